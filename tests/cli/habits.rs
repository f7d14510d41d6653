//! Daily habits on the command line, and opening a raw file.

use crate::{Sandbox, near};

const FOOT: f64 = 0.3048;

/// The lot, with its compass adjustment accepted and one more setup, in `job.notes`.
fn built_on() -> Sandbox {
    let sandbox = Sandbox::with_fixtures("pages");
    let later =
        "accept method=compass\nsetup 2 hi=5\nbs 1 hr=5 ha=0\nss 11 hr=5 ha=180 za=90 sd=100";
    sandbox.write(
        "job.notes",
        [sandbox.read("lot.notes"), later.into()].concat(),
    );
    sandbox
}

#[test]
fn the_commands_keep_their_meaning_and_one_flag_gives_what_the_pages_show() {
    let sandbox = built_on();
    near(
        &sandbox.point("job.notes", "11")["e"],
        &[5300.0 * FOOT],
        1e-4,
    );
    near(
        &sandbox.point("job.notes --accepted", "11")["e"],
        &[5300.015 * FOOT],
        1e-4,
    );
    near(
        &sandbox.json("stake job.notes 1 --accepted")["hd"],
        &[200.015 * FOOT],
        1e-4,
    );
    sandbox.refuses("stake job.notes 1", 0, "--accepted takes");
    sandbox.refuses(
        "points job.notes --adjusted",
        0,
        "3 observations since; it is run again",
    );
    sandbox.refuses("points lot.notes --accepted", 1, "no accepted adjustment");
}

#[test]
fn a_bare_list_has_no_heading_and_can_be_in_natural_order() {
    let sandbox = built_on();
    let list = sandbox.run("export job.notes -o - --format bare --sort name");
    let names: Vec<_> = list
        .lines()
        .map(|line| line.split(',').next().unwrap())
        .collect();
    assert_eq!(names, ["1", "2", "3", "4", "9", "10", "11"]);
    assert!(list.starts_with("1,5000.0000,5000.0000,100.0000,assumed\n"));
}

#[test]
fn runs_bearings_and_traverse_lines() {
    let sandbox = built_on();
    near(
        &sandbox.json("area lot.notes 1-4")["area"],
        &[40_000.0 * FOOT * FOOT],
        0.01,
    );
    let inverse = sandbox.run("inverse lot.notes 1 3 --directions bearings");
    assert!(
        inverse.contains("Site bearing") && inverse.contains("N45°00'00.0\"E"),
        "{inverse}"
    );
    // 1 to 4, 1 to 2 and 2 to 3 run between stations, or to a backsight.
    let drawing = sandbox.run("export lot.notes -o - --format dxf");
    assert_eq!(drawing.matches("LINE\n  8\n2D-TRAVERSE\n").count(), 3);
}

#[cfg(unix)]
#[test]
fn a_raw_file_opens_into_a_new_book_from_the_command_line_and_from_the_cover() {
    let sandbox = Sandbox::with_fixtures("station");
    let raw = sandbox.read("carlson.rw5");
    let session = |words: &[&str], steps: &[(&str, &str)]| {
        let words = [&[crate::FIELDBOOK], words].concat();
        let mut pty = crate::pty::Pty::start(sandbox.0.path(), &words, (80, 24));
        for (wanted, keys) in steps {
            pty.wait_for(wanted);
            pty.send(keys);
        }
        assert!(pty.child.wait().unwrap().success());
    };
    // A preview that is left leaves no book behind.
    session(&["carlson.rw5"], &[("Preview of carlson.rw5", "\x03\x03q")]);
    assert!(!sandbox.path("carlson.fieldbook").exists());
    session(
        &[],
        &[
            ("demo", "ocarl\t\r"),
            ("Preview of", "\r"),
            ("Imported", "q"),
        ],
    );
    let entries = sandbox.entries("carlson.fieldbook");
    session(&["carlson.rw5"], &[("holds carlson.rw5 already", "q")]);
    assert_eq!(sandbox.entries("carlson.fieldbook"), entries);
    assert_eq!(sandbox.read("carlson.rw5"), raw);
}
