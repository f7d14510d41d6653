//! Whole screens, from key scripts and stored books. After a wanted change: `INSTA_UPDATE=always
//! cargo test`.

use crate::Sandbox;

#[test]
fn a_whole_day_with_a_wrong_rod_height() {
    let sandbox = Sandbox::new();
    for size in ["80x24", "132x43"] {
        let screens = sandbox.run(&format!(
            "replay demo.notes --until 0 --keys day.keys --size {size}"
        ));
        assert!(
            screens.contains("HR on T2 (#16) is 0.148 too low") && screens.contains("PASS"),
            "{screens}"
        );
        insta::assert_snapshot!(format!("day-{size}"), screens);
    }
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
