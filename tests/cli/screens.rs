//! Whole screens, from key scripts and stored books. After a wanted change: `INSTA_UPDATE=always
//! cargo test`.

use crate::Sandbox;

#[test]
fn a_whole_day_with_a_wrong_rod_height() {
    let sandbox = Sandbox::new();
    for size in ["80x24", "132x43"] {
        let screens = sandbox.run(&format!(
            "replay traverse.notes --until 0 --keys day.keys --size {size}"
        ));
        assert!(
            screens.contains("HR on T2 (#16) is 0.148 too low") && screens.contains("PASS"),
            "{screens}"
        );
        insta::assert_snapshot!(format!("day-{size}"), screens);
    }
}

/// Each script of `fixtures/pages`, with its book and some words that its screens must show.
#[test]
fn the_pages_off_the_beaten_path() {
    let sandbox = Sandbox::with_fixtures("pages");
    for (script, book, shown) in [
        ("farm", "lot.notes --until 0", "5 legs; angles -11.0\""),
        ("paper", "paper.notes", "F2 270°30'01\""),
        ("waiting", "lot.notes --until 0", "booked in the wrong unit"),
        ("holding", "lot.notes", "adjustment STALE"),
        ("mending", "lot.notes", "30\" RED OAK"),
        ("rhythm", "lot.notes", "Description of 6: iron pin"),
        ("habits", "lot.notes", "Stake 10"),
        ("grid", "lot.notes", "with no observation changed"),
        ("fixes", "site.notes", "Fix on NEW"),
        ("calls", "lot.notes --until 0", "wrong quadrant"),
        ("deed", "lot.notes --until 0", "Beginning at corner D1"),
        (
            "levels",
            "lot.notes --until 0",
            "FAIL: a rod misread by 1 decimetre",
        ),
        (
            "wires",
            "lot.notes --until 0",
            "The sight falls 0.60 mm a metre",
        ),
    ] {
        let screens = sandbox.run(&format!("replay {book} --keys {script}.keys"));
        assert!(screens.contains(shown), "{screens}");
        insta::assert_snapshot!(script, screens);
    }
}

#[test]
fn the_demo_has_a_level_loop_and_a_parcel_and_no_doubt() {
    let sandbox = Sandbox::new();
    sandbox.write("tour.keys", "<screen><Left><screen>Q<screen><Esc>M");
    let screens = sandbox.run("replay demo.notes --keys tour.keys");
    assert!(screens.contains("Loop 1") && screens.contains("Description of North parcel"));
    assert!(!screens.contains("DOUBT"), "{screens}");
    insta::assert_snapshot!("demo", screens);
}

#[test]
fn the_pages_of_a_stored_book() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "tour.keys",
        "<screen><Left><screen><Home><screen>C<screen><Esc>/\
         BLDG<Enter><screen><Esc>iT1<Enter>Pub<screen><Enter><screen><Esc>t<screen><Esc>?",
    );
    insta::assert_snapshot!(
        "stored-book",
        sandbox.run("replay format-1.fieldbook --keys tour.keys")
    );
}
