//! An accepted adjustment holds.

use super::{app, keys};
use crate::tui::App;

const LOT: &str = include_str!("../../../fixtures/pages/lot.notes");

/// The lot, balanced by the compass rule. It missed by 0.060 ft to the west over four equal sides,
/// so 2 goes 0.015 east and 3 goes 0.030.
fn balanced() -> App {
    let mut app = app(LOT);
    keys(&mut app, "joc<PageDown>y<Esc>");
    app
}

fn east(app: &App, name: &str) -> f64 {
    let point = app.book.reporter().view.point(name).unwrap();
    (point.plane().unwrap().e.metres() / 0.3048 * 1000.0).round() / 1000.0
}

#[test]
fn later_setups_and_stakes_build_on_it_and_so_does_the_book_reopened() {
    let mut app = balanced();
    keys(
        &mut app,
        "s2<Enter>5<PageDown>1<Enter>5<Enter>0<PageDown>d180<Enter>90<Enter>100<PageDown><Esc>",
    );
    assert_eq!(east(&app, "11"), 5300.015);
    let screen = keys(&mut app, "k1<PageDown>");
    assert!(
        screen.contains("ADJUSTED") && screen.contains("200.015 ground"),
        "{screen}"
    );
    let entries = app.book.book().entries().iter().map(|entry| entry.text());
    let mut reopened = super::app(&entries.collect::<Vec<_>>().join("\n"));
    assert_eq!(east(&reopened, "11"), 5300.015);
    assert!(keys(&mut reopened, "<Home><Right><Up><Up>").contains("HD         200.015"));
}

#[test]
fn only_a_change_to_what_was_adjusted_makes_it_stale() {
    for (line, is_stale) in [
        ("correct 7 code=ELM without=desc", false),
        ("control 50 n=1 e=2", false),
        ("set length=m sig-ha=2 directions=bearings", false),
        ("ss 50 hr=5 ha=10 za=90 sd=20 setup=4", false),
        ("same 9 10", false),
        ("strike 1", false),
        ("correct 6 sd=200.1", true),
        ("strike 7", true),
        ("control 1 n=0 e=0 elev=0", true),
        ("set geoid-height=-20", true),
        ("benchmark 2 elev=5", true),
    ] {
        let mut app = balanced();
        let entry = crate::book::Entry::parse(line).unwrap().unwrap();
        app.book.session.save(&[entry]).unwrap();
        assert_eq!(app.book.session.holding.is_err(), is_stale, "{line}");
        assert!(is_stale || east(&app, "3") == 5200.030, "{line}");
    }
}

#[test]
fn a_later_check_is_against_the_adjusted_coordinates_and_its_miss_is_a_doubt() {
    let mut app = balanced();
    let screen = keys(
        &mut app,
        "s2<Enter>5<PageDown>1<Enter>5<Enter>0<Enter>90<Enter>200.015<PageDown>",
    );
    assert!(
        screen.contains("ΔHD +0.000") && !screen.contains("DOUBT"),
        "{screen}"
    );
    keys(
        &mut app,
        "s2<Enter>5<PageDown>1<Enter>5<Enter>0<Enter>90<Enter>201<PageDown><Esc>",
    );
    assert!(keys(&mut app, "").contains("1 DOUBT (!) · ft · DMS · unplaced · ADJUSTED"));
}

#[test]
fn an_acceptance_that_the_entries_do_not_give_holds_nothing() {
    let mut app = app(&format!("{LOT}accept dof=3 variance-factor=9"));
    let screen = keys(&mut app, "");
    assert!(
        screen.contains("STALE") && screen.contains("no longer give"),
        "{screen}"
    );
    assert_eq!(east(&app, "3"), 5200.0);
}

#[test]
fn a_result_on_trial_is_shown_in_the_pane_and_is_never_built_on() {
    let mut app = app(LOT);
    let screen = keys(&mut app, "joc<PageDown>v<Esc><Home><Right><Up><Up>");
    assert!(
        screen.contains("ADJUSTED, not accepted") && screen.contains("200.015"),
        "{screen}"
    );
    assert!(!keys(&mut app, "<End>d").contains("ADJUSTED"));
}
