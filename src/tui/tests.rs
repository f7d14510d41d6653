//! The pages, driven by keys. Whole screens are compared in `tests/cli/screens.rs`.

mod doubts;
mod habits;
mod holding;

use super::event::{Event, Input, Screen};
use super::*;
use crate::book::{Key, parse_notes};
use crate::datum::GeoidShelf;
use crate::import::tests::fuzz_runs;
use crate::reduce::simulate::{Dice, job};
use crossterm::event::KeyCode;

const DEMO: &str = include_str!("../../fixtures/traverse.notes");
const SET_UP: &str = "control A n=0 e=0 elev=0\n\
     control B n=100 e=0 elev=0\n\
     setup A hi=1.5\n\
     bs B hr=1.5 ha=0\n\
     ss 101 hr=1.8 ha=90 za=90 sd=10 code=GND";

fn app(notes: &str) -> App {
    App::new(
        Session::scratch(parse_notes(notes).unwrap(), GeoidShelf::default()).unwrap(),
        Look::Dark,
    )
}

fn keys(app: &mut App, script: &str) -> String {
    play(app, script, (80, 24)).unwrap().screens.pop().unwrap()
}

fn last(app: &App) -> String {
    app.book.session.job.book.entries().last().unwrap().brief()
}

#[test]
fn a_loop_typed_key_by_key_gives_the_points_of_its_notes() {
    let mut typed = app("");
    let notes = job(include_str!("../../fixtures/loop.notes"));
    assert!(
        keys(&mut typed, include_str!("../../fixtures/loop.keys")).contains("Closure on K-785")
    );
    let points = |job| {
        serde_json::to_string(
            &crate::report::json::points(&crate::report::Reporter::of(job, None)).unwrap(),
        )
        .unwrap()
    };
    assert_eq!(
        (
            typed.book.session.job.survey.coordinates.len(),
            points(&typed.book.session.job)
        ),
        (8, points(&notes))
    );
}

#[test]
fn a_routine_sideshot_takes_only_its_readings_and_enter() {
    let mut app = app(SET_UP);
    let press = |app: &mut App, key| {
        app.update(Event::Input(Input::Key(key)));
    };
    press(&mut app, KeyCode::Enter);
    for name in [102, 103] {
        let entries = app.book.session.job.book.len();
        for reading in ["45.3015", "91", "25.5"] {
            reading
                .chars()
                .for_each(|c| press(&mut app, KeyCode::Char(c)));
            press(&mut app, KeyCode::Enter);
        }
        let mut more_keys = 0;
        while app.book.session.job.book.len() == entries && more_keys < 9 {
            press(&mut app, KeyCode::Enter);
            more_keys += 1;
        }
        assert_eq!(more_keys, 1);
        assert_eq!(
            last(&app),
            format!("ss {name} hr=1.8 ha=45.3015 za=91 sd=25.5 code=GND")
        );
    }
}

#[test]
fn the_line_of_notes_and_a_correction_get_the_checks_that_a_form_does() {
    let mut app = app(SET_UP);
    assert!(keys(&mut app, ":setup A hi=15.5<Enter><Enter>").contains("HI of 15.500 m is unusual"));
    assert_eq!(app.book.session.job.book.len(), 5);
    keys(&mut app, "y");
    assert_eq!(last(&app), "setup A hi=15.5");
    assert!(keys(&mut app, ":correct 5 hr=18<Enter>").contains("HR of 18.000 m is unusual"));
    assert!(keys(&mut app, "<Esc><Esc>e5.1<Down><Down>x<PageDown>").contains("is it in feet?"));
}

#[test]
fn an_accepted_adjustment_remembers_that_it_was_scaled() {
    let mut app = app(DEMO);
    keys(&mut app, "jo<Down><Down><Down>s<PageDown>y");
    assert!(last(&app).contains("sigmas=scaled"), "{}", last(&app));
    assert!(app.book.session.accepted.unwrap().options.scale);
}

#[test]
fn hi_and_the_first_hr_must_be_typed_and_zero_is_a_value() {
    let mut app = app(SET_UP);
    assert!(keys(&mut app, "sB<PageDown>").contains("HI must be typed"));
    assert!(keys(&mut app, "0<PageDown>A<Down><Down>0<PageDown>").contains("HR must be typed"));
    assert_eq!(last(&app), "setup B hi=0");
    keys(&mut app, "0<PageDown>");
    assert_eq!(last(&app), "bs A hr=0 ha=0");
}

#[test]
fn the_panes_follow_each_key_and_the_book_does_not() {
    let mut app = app(SET_UP);
    assert!(
        keys(&mut app, "d45<Enter>90<Enter>2").contains("HD           2.000")
            && keys(&mut app, "5").contains("HD          25.000")
    );
    assert_eq!(app.book.session.job.book.len(), 5);
}

#[test]
fn bad_input_stays_in_the_form_and_the_book_is_unchanged() {
    let mut app = app(SET_UP);
    let screen = keys(&mut app, "d10.75<Enter>");
    assert!(
        screen.contains("75 minutes is over 59") && screen.contains("│10.75"),
        "{screen}"
    );
    let screen = keys(&mut app, "<Delete>10.5<Enter>90<Enter>-4<PageDown>");
    assert!(
        screen.contains("more than zero")
            && screen.contains("10°50'00\"")
            && screen.contains("│-4"),
        "{screen}"
    );
    assert!(
        keys(&mut app, "<Esc>:ss 9 ha=0<Enter>").contains("needs its HR")
            && app.book.session.job.book.len() == 5
    );
}

#[test]
fn a_full_disk_or_a_read_only_file_says_not_saved_and_keeps_the_line() {
    for (obstacle, relief, cause) in [
        (
            "max_page_count = 1",
            "max_page_count = 99999",
            "disk is full",
        ),
        ("query_only = ON", "query_only = OFF", "read-only"),
    ] {
        let mut app = app(SET_UP);
        app.book.session.store.obstruct(obstacle);
        keys(&mut app, "d45<Enter>91<Enter>25.5<Enter>");
        // So long that the entry needs a new page of the file.
        for _ in 0..3 {
            app.update(Event::Input(Input::Paste("long".repeat(400))));
        }
        let screen = keys(&mut app, "<Enter>");
        assert!(
            screen.contains("NOT SAVED")
                && screen.contains(cause)
                && screen.contains("25.500")
                && app.book.session.job.book.len() == 5,
            "{screen}"
        );
        app.book.session.store.obstruct(relief);
        assert!(
            !keys(&mut app, "<Enter>").contains("NOT SAVED") && last(&app).starts_with("ss 102")
        );
    }
}

#[test]
fn an_unusual_height_is_questioned_and_enter_does_not_answer() {
    let mut app = app(SET_UP);
    assert!(keys(&mut app, "sB<Enter>5.12<PageDown><Enter>12<Enter>").contains("is it in feet?"));
    keys(&mut app, "<Esc>1.56<PageDown>");
    assert_eq!(last(&app), "setup B hi=1.56");
}

#[test]
fn a_reused_name_is_a_check_a_new_name_or_a_replacement() {
    let again = "sB<Enter>1.5<PageDown>A<Enter>1.\
                 8<Enter>0<PageDown>d<Up><Up>101<Down><Down>354<Enter>90<Enter>100.6<PageDown>";
    for (answer, entries, points, north) in [
        ("c<Esc>", 8, 3, 0.0),
        ("n201<PageDown>", 8, 4, 0.0),
        ("r<Enter>", 9, 3, -0.049),
    ] {
        let mut app = app(SET_UP);
        assert!(keys(&mut app, again).contains("101 is already in the book"));
        keys(&mut app, answer);
        let job = &app.book.session.job;
        assert_eq!(
            (job.book.len(), job.survey.coordinates.len()),
            (entries, points),
            "{answer}"
        );
        assert!(
            (job.view().point("101").unwrap().plane().unwrap().n.metres() - north).abs() < 1e-3,
            "{answer}"
        );
    }
}

#[test]
fn a_range_is_corrected_after_showing_what_moves_and_undo_is_one_more_entry() {
    let mut app = app(SET_UP);
    let screen = keys(&mut app, "<Up>v<Up>e2<Enter><Enter>rod was up<Enter>");
    assert!(
        screen.contains("101    +0.000  +0.000  -0.200") && app.book.session.job.book.len() == 5,
        "{screen}"
    );
    assert!(keys(&mut app, "<Enter>").contains("(see 6: rod was up)"));
    assert_eq!(last(&app), "correct 4..5 hr=2 why=\"rod was up\"");
    keys(&mut app, "u<Enter>u<Enter>");
    let texts: Vec<_> = app.book.session.job.book.entries()[6..]
        .iter()
        .map(|entry| entry.brief())
        .collect();
    assert_eq!(texts, ["strike 6 why=undo", "strike 5 why=undo"]);
}

#[test]
fn a_correction_form_keeps_the_unit_of_the_old_line() {
    let mut app = app(&format!("set length=ft\n{SET_UP}\nset length=m"));
    assert!(
        keys(&mut app, "").contains("Setup on A: HI 0.457")
            && keys(&mut app, "<Up><Up>e").contains("1.8ft")
    );
}

#[test]
fn sets_refuse_the_wrong_face() {
    let mut app = app(SET_UP);
    assert!(
        keys(&mut app, "r<Enter>C<PageDown>0<Enter>270<PageDown>")
            .contains("this pointing is face 1")
    );
}

#[test]
fn an_accepted_adjustment_goes_stale_and_a_suspect_leads_to_its_line() {
    let mut app = app(DEMO);
    assert!(keys(&mut app, "jy").contains("ADJUSTED"));
    assert!(keys(&mut app, "<Esc>:correct 18..20 hr=1.57<Enter>").contains("adjustment STALE"));
    keys(&mut app, ":correct 13 hi=1.718<Enter>j");
    assert!(keys(&mut app, "e").contains("Correct 13: Setup on T1"));
}

#[test]
fn an_adjustment_with_a_blunder_says_so_on_whatever_is_made_from_it() {
    let mut app = app(&format!("{DEMO}correct 23..24 sd=193.541"));
    assert!(
        keys(&mut app, "jy<Enter>").contains("Accept it all the same?")
            && app.book.session.accepted.is_none()
    );
    assert!(keys(&mut app, "a<Esc>ap<Enter>T1 T2 T3<PageDown>").contains("DO NOT CERTIFY"));
    assert!(app.book.reporter().frame()[1].contains("FAILS its test"));
    assert!(keys(&mut app, "<Esc>joc<PageDown>").contains("It FAILS its closure standard"));
}

#[test]
fn an_undone_entry_leaves_an_adjustment_as_it_was() {
    let mut app = app(DEMO);
    assert!(keys(&mut app, "jy<Esc>:correct 13 hi=1.7<Enter>").contains("STALE"));
    assert!(!keys(&mut app, "u<Enter>").contains("STALE"));
}

#[test]
fn a_shot_goes_only_on_the_setup_that_heads_its_page() {
    let moved = format!("{SET_UP}\nsetup B hi=1.6\nbs A hr=1.5 ha=0\n");
    let screen = keys(
        &mut app(&format!("{moved}strike 6..7")),
        "d10<Enter>90<Enter>20<PageDown>",
    );
    assert!(
        screen.contains("Setup on A  HI 1.500") && screen.contains("Inverse A → 102"),
        "{screen}"
    );
    let mut orphaned = app(&format!("{moved}strike 6"));
    assert!(keys(&mut orphaned, "d").contains("Set up first"));
    keys(&mut orphaned, ":ss 102 hr=1 ha=10 za=90 sd=20<Enter>");
    assert!(
        orphaned.book.session.job.book.len() == 9
            && orphaned.book.session.job.view().point("102").is_err()
    );
}

#[test]
fn a_resection_shows_its_residuals_and_an_unknown_backsight_is_remarked_on() {
    let mut app = app(SET_UP);
    let screen = keys(
        &mut app,
        "sR<Enter>1.5<PageDown>A<Enter>1.5<Enter>0<Enter>90<Enter>70.\
         711<PageDown>B<Enter><Enter>90<Enter>90<Enter>70.711<PageDown>",
    );
    assert!(
        screen.contains("Resected ±0.00") && screen.contains("│ B "),
        "{screen}"
    );
    assert!(keys(&mut app, "bBB<Enter><Enter>10<PageDown>").contains("BB has no position yet"));
}

#[test]
fn placing_a_book_moves_nothing_and_says_what_changes() {
    let screen = keys(
        &mut app(SET_UP),
        "P42-15-17N<Enter>121-47-00W<Enter>0<Enter>0<Enter>0<PageDown>",
    );
    assert!(
        screen.contains("No point moves")
            && screen.contains("After it, N, E: site, at ground about the origin"),
        "{screen}"
    );
}

#[test]
fn an_angle_offset_is_a_reading_and_a_stakes_code_is_not_carried() {
    let mut app = app(SET_UP);
    assert!(
        keys(&mut app, ":ss 9 hr=1 ha=170 za=90 sd=40 off-ha=0.30<Enter>")
            .contains("not the difference")
    );
    keys(
        &mut app,
        "<Esc>kB<PageDown>0<Enter>90<Enter>100<PageDown><Esc>d1<Enter>90<Enter>5<PageDown>",
    );
    assert!(
        last(&app).starts_with("ss 103") && last(&app).ends_with("code=GND"),
        "{}",
        last(&app)
    );
}

#[test]
fn the_import_page_asks_for_what_is_missing_and_the_export_page_asks_before_replacing() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = app(SET_UP);
    let list = folder.path().join("list.csv");
    let drawing = folder.path().join("out.dxf");
    std::fs::write(&list, "7,10,20,30,IP").unwrap();
    assert!(keys(&mut app, &format!("I{}<PageDown>", list.display())).contains("Order or Lengths"));
    assert!(
        keys(&mut app, "m<Down><Down>p<PageDown>").contains("Preview of list.csv")
            && app.book.session.job.book.len() == 5
    );
    keys(&mut app, "<Enter>");
    assert!(app.book.session.job.book.entries().iter().any(|entry| {
        entry
            .get(Key::Src)
            .is_some_and(|source| source == "list.csv:1")
    }));
    let export = format!("E{}<PageDown>", drawing.display());
    assert!(
        keys(&mut app, &export).contains("Wrote")
            && keys(&mut app, &export).contains("r replace it")
            && drawing.exists()
    );
}

#[test]
fn a_grid_is_found_by_words_or_by_position() {
    let mut app = app(DEMO);
    assert!(keys(&mut app, "G<Enter>").contains("Oregon Bend-Klamath Falls"));
    keys(&mut app, "Goregon south<Enter><Enter><Enter>");
    assert_eq!(last(&app), "set crs=EPSG:6560");
}

#[test]
fn the_ascii_look_is_ascii_and_a_small_terminal_gets_a_message() {
    let mut app = App::new(app(DEMO).into_session(), Look::Ascii);
    let screens = play(
        &mut app,
        "<screen>p<Tab><Tab><screen>z<screen>M<screen>?<screen><Esc><Esc><Esc>d",
        (132, 43),
    )
    .unwrap()
    .screens
    .concat();
    assert!(
        screens.is_ascii() && screens.matches('?').count() <= 2,
        "{screens}"
    );
    assert!(play(&mut app, "1<Enter>", (60, 20)).unwrap().screens[0].contains("needs 80x24"));
    assert!(!keys(&mut app, "").contains("1°00'00\""));
}

#[test]
fn fuzz_the_pages_with_random_keys() {
    use KeyCode::*;
    // No slash and no E, so that nothing is written outside the book.
    let letters: Vec<char> =
        "sbfdmrokcglB=n:exvuwipzjaMhCtTSGPLXNKYJOQU(FWVHtl#*?yyy+-.0011223345678 9é世"
            .chars()
            .collect();
    let others = [
        Enter,
        Enter,
        Enter,
        Enter,
        PageDown,
        Esc,
        Esc,
        Up,
        Down,
        Left,
        Right,
        Tab,
        Home,
        End,
        PageUp,
        Backspace,
        Delete,
        F(3),
    ];
    let mut stored = 0;
    for seed in 0..30.max(fuzz_runs() / 20) {
        let mut dice = Dice(seed);
        let mut app = app([DEMO, SET_UP, ""][seed as usize % 3]);
        let before = app.book.session.job.book.len();
        for _ in 0..300 {
            app.update(Event::Input(Input::Key(if dice.below(2) == 0 {
                Char(letters[dice.below(letters.len())])
            } else {
                others[dice.below(others.len())]
            })));
            if dice.below(6) == 0 {
                play(
                    &mut app,
                    "",
                    [(80, 24), (81, 25), (116, 24), (132, 43)][dice.below(4)],
                )
                .unwrap();
            }
        }
        assert_eq!(
            app.book.session.store.load().unwrap().0,
            app.book.session.job.book.entries(),
            "seed {seed}"
        );
        stored += app.book.session.job.book.len() - before;
    }
    assert!(stored > 10);
}
