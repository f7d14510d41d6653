//! Offers, stray letters, files and the shape of the page.

use super::{DEMO, SET_UP, app, keys, last};
use crate::tui::event::Screen;
use crate::tui::play;
use skrifa::MetadataProvider;

const FORESIGHT: &str = "f<Enter><Enter>200<Enter>90<Enter>40<Enter><Enter>";

#[test]
fn an_offer_that_is_not_taken_changes_no_key() {
    let mut app = app("set length=m");
    keys(
        &mut app,
        "sA<Enter>1.5<PageDown>B<Enter>1.5<Enter>0<PageDown><Esc>nhello<Enter>",
    );
    let texts: Vec<_> = app
        .book
        .book()
        .entries()
        .iter()
        .map(|entry| entry.brief())
        .collect();
    assert_eq!(
        texts[1..],
        ["setup A hi=1.5", "bs B hr=1.5 ha=0", "remark hello"]
    );
}

#[test]
fn any_word_after_an_enter_too_many_is_the_description() {
    for word in [
        "iron pin",
        "HUB",
        "fence",
        "quarter corner",
        "Nail",
        "stone",
        "IP",
        "LINE",
        "yew",
        "Ä",
    ] {
        let mut app = app(SET_UP);
        keys(&mut app, &format!("{FORESIGHT}{word}<Enter>"));
        let fields = app.book.book().fields(crate::book::EntryNo(6));
        assert_eq!(crate::report::description(&fields), word);
        assert!(!app.is_done() && app.book.book().len() == 7, "{word}");
    }
    let mut app = app(SET_UP);
    keys(
        &mut app,
        "d45<Enter>90<Enter>9<Enter><Enter>pin<Enter>46<Enter>90<Enter>9<PageDown>",
    );
    assert_eq!(last(&app), "ss 103 hr=1.8 ha=46 za=90 sd=9 code=pin");
}

#[test]
fn a_letter_that_begins_no_word_is_still_a_command() {
    for (typed, shown) in [
        ("p", "North (site)"),
        ("fB", "FS│B"),
        ("mnone", "none"),
        ("d45", "SS│102"),
    ] {
        let screen = keys(&mut app(SET_UP), &format!("{FORESIGHT}{typed}"));
        assert!(
            screen.contains(shown) && !screen.contains("Description of"),
            "{screen}"
        );
    }
    let mut app = app(SET_UP);
    keys(&mut app, &format!("{FORESIGHT}q"));
    assert!(app.is_done());
}

#[test]
fn the_same_keys_reach_the_same_fields_in_every_kind_of_line() {
    let lines = ["b", "f", "d", "o", "r<Enter>C<PageDown>", "kB<PageDown>"];
    for line in lines {
        for (setting, start) in [("usual", "<PageUp>"), ("point", "")] {
            let mut app = app(&format!("{SET_UP}\nset line-start={setting}"));
            keys(
                &mut app,
                &format!("{line}{start}B<Enter>1,5<Enter>0 00 00<Enter>90<Enter>100 m<PageDown>"),
            );
            assert!(
                last(&app).contains(" B hr=1.5 ha=0-00-00 za=90 sd=100m"),
                "{line}: {}",
                last(&app)
            );
        }
        let mut app = app(SET_UP);
        keys(&mut app, &format!("{line}<PageUp>B+"));
        assert!(keys(&mut app, "").contains("B+"), "{line}");
        keys(
            &mut app,
            "<Backspace><Down><PageUp>+1.5<Enter>*0<Enter>90<Enter>100<PageDown>",
        );
        assert!(
            last(&app).contains(" B hr=1.5 ha=0 za=90 sd=100"),
            "{line}: {}",
            last(&app)
        );
    }
}

#[test]
fn a_book_with_no_set_line_is_reread_in_the_right_unit_value_by_value() {
    let mut app = app(SET_UP);
    keys(&mut app, ":set length=ft<Enter>y<Enter>");
    let east = app
        .book
        .job()
        .view()
        .point("101")
        .unwrap()
        .plane()
        .unwrap()
        .e;
    assert!((east.metres() - 3.048).abs() < 1e-4);
}

#[test]
fn a_range_gets_its_description_whole() {
    let mut app = app(&format!("{SET_UP}\nss 102 hr=1.8 ha=80 za=90 sd=10"));
    keys(
        &mut app,
        "<Up>v<Up>e<Down>24\" OAK<Enter>trees<Enter><Enter>",
    );
    let reporter = app.book.reporter();
    for name in ["101", "102"] {
        assert_eq!(
            reporter.description(reporter.view.point(name).unwrap().id),
            "24\" OAK"
        );
    }
}

#[test]
fn the_pinned_inverse_lets_go_at_the_next_setup() {
    let mut app = app(SET_UP);
    assert!(keys(&mut app, "iB<Enter>101<Enter><Esc>").contains("Inverse B → 101"));
    assert!(!keys(&mut app, "sB<Enter>1.5<PageDown>").contains("B → 101"));
}

#[test]
fn the_next_stake_on_a_line_is_as_far_on_again() {
    let mut app = app(SET_UP);
    let screen = keys(
        &mut app,
        "kA<Enter>B<Enter>0+25<PageDown>0<Enter>90<Enter>25<PageDown>",
    );
    assert!(
        screen.contains("stake A-B at 50.000 offset 0.000"),
        "{screen}"
    );
}

#[test]
fn tab_completes_a_path_and_lists_the_choices() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["day10.rw5", "day2.rw5", "other.csv"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    let mut app = app(SET_UP);
    let listed = keys(&mut app, &format!("I{}/D<Tab>", folder.path().display()));
    let place = |name| listed.find(name);
    assert!(
        place("day2.rw5").is_some() && place("day2.rw5") < place("day10.rw5"),
        "{listed}"
    );
    assert!(
        listed.contains("/day\n") && !listed.contains("other.csv"),
        "{listed}"
    );
    assert!(keys(&mut app, "<Tab><Tab>").contains("/day10.rw5"));
    assert!(keys(&mut app, "<End><Tab>").contains("▸ HI"));
}

#[test]
fn a_grid_that_an_assumed_job_is_not_on_asks_for_two_of_its_points() {
    let screen = keys(&mut app(SET_UP), "Goregon south<Enter><Enter>");
    assert!(
        screen.contains("Onto the grid") && screen.contains("EPSG:6560"),
        "{screen}"
    );
}

#[test]
fn every_glyph_but_the_sketchs_dots_is_in_dejavu_sans_mono() {
    let font = skrifa::FontRef::new(dejavu::sans_mono::regular())
        .unwrap()
        .charmap();
    let tour = "<screen><Home><Down><screen><End><Left><screen>p<screen>z<screen>M<screen>?<screen>\
                t<screen><Esc><Esc><Esc><Esc><Esc><End>d<screen><Esc>T";
    let screens = play(&mut app(DEMO), tour, (132, 43))
        .unwrap()
        .screens
        .concat();
    let is_dots = |c: &char| ('\u{2800}'..='\u{28ff}').contains(c);
    let glyphs = screens.chars().filter(|c| *c != '\n' && !is_dots(c));
    assert_eq!(
        glyphs
            .filter(|c| font.map(*c).is_none())
            .collect::<String>(),
        ""
    );
}
