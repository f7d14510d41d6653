//! Doubts on the pages, and typing with an eye on the instrument.

use super::{app, keys, last};
use crate::tui::event::Screen;

const SETUP: &str = "control A n=1000 e=1000 elev=100\ncontrol B n=1100 e=1000 elev=100\n\
                     setup A hi=1.5\nbs B hr=1.5 ha=0 za=90 sd=100\n";
/// The rod went up by 0.450 after the backsight: atan(0.45 / 100) is 15'28".
const RAISED: &str = "ss 1 hr=1.5 ha=90 za=90 sd=50\nss 2 hr=1.5 ha=95 za=90 sd=50\n\
                      ss B hr=1.5 ha=0 za=89-44-32 sd=100.001\n";

#[test]
fn the_heading_counts_doubts_and_the_list_leads_to_the_mend_of_a_whole_run() {
    let mut app = app(&format!("{SETUP}{RAISED}"));
    assert!(keys(&mut app, "").contains("1 DOUBT (!)"));
    let offer = keys(&mut app, "!<Enter>");
    assert!(offer.contains("#5 to #7 is 0.45"), "{offer}");
    let page = keys(&mut app, "ay");
    assert!(last(&app).starts_with("correct 5..7 hr=1.95"), "{page}");
    assert!(!page.contains("DOUBT"), "{page}");
}

#[test]
fn a_doubt_is_accepted_only_with_a_reason() {
    let mut app = app(&format!("{SETUP}{RAISED}"));
    keys(&mut app, "!y<Enter>");
    assert!(last(&app).starts_with("ss B"));
    let page = keys(&mut app, "soft ground<Enter><Esc>");
    assert!(
        last(&app).starts_with("waive 7 kind=") && last(&app).contains("soft ground"),
        "{page}"
    );
    assert!(!page.contains("DOUBT"), "{page}");
}

#[test]
fn a_refused_field_rings_and_holds_so_that_no_reading_slides() {
    let mut app = app(SETUP);
    keys(&mut app, "d45.7015<Enter>");
    assert!(app.take_ring());
    keys(
        &mut app,
        "91<Enter>25.5<Enter><Enter>46<Enter>92<Enter>30<Enter><Enter>",
    );
    assert!(last(&app).starts_with("bs B"), "{}", last(&app));
    keys(
        &mut app,
        "<Delete>45.3015<Enter>91<Enter>25.5<Enter><Enter>",
    );
    assert!(
        last(&app).contains("ha=45.3015 za=91 sd=25.5"),
        "{}",
        last(&app)
    );
}

#[test]
fn an_angle_in_the_description_or_the_hr_is_questioned() {
    for (script, question) in [
        (
            "d45<Enter>91<Enter>25.5<Enter>46.1520<Enter>",
            "looks like a reading",
        ),
        (
            "d<Up>2.1520<Enter>45<Enter>91<Enter>25.5<Enter><Enter>",
            "looks like an angle",
        ),
    ] {
        let mut app = app(SETUP);
        let page = keys(&mut app, script);
        assert!(page.contains(question) && app.take_ring(), "{page}");
        assert!(last(&app).starts_with("bs B"));
    }
}

#[test]
fn a_far_stake_is_questioned_and_keeps_its_miss_and_fill() {
    let mut app = app(&format!("control T n=1000 e=1050 elev=100.3\n{SETUP}"));
    let page = keys(&mut app, "kT<PageDown>90<Enter>90<Enter>48<PageDown>");
    assert!(
        page.contains("the stake is 2.000 m from its target"),
        "{page}"
    );
    keys(&mut app, "y");
    assert!(
        last(&app).contains("miss=2.000 fill=0.300"),
        "{}",
        last(&app)
    );
}
