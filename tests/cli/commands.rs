//! Answers, exit statuses, help, and care for the user's files.

use crate::{FIELDBOOK, Sandbox, jobs, near};
use std::process::Stdio;

#[test]
fn burkholders_printed_answers() {
    let sandbox = Sandbox::new();
    near(
        &sandbox.point("oregon-tech.notes", "Pub")["xyz"],
        &[-2490534.8631, -4019658.1959, 4267850.8381],
        1.5e-4,
    );
    let inverse = sandbox.json("inverse oregon-tech.notes Trimble Pub");
    near(&inverse["denu"], &[259.5635, 318.4072, 35.3415], 1.5e-4);
    near(&inverse["hd"], &[410.7997], 1.5e-4);
    near(&inverse["delev_cr"], &[35.3529], 1.5e-4);
}

#[test]
fn bad_input_is_status_1_with_its_place_and_bad_usage_is_2() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "bad.notes",
        "# a comment\ncontrol A n=0 e=0 elev=0\nsetup A\n",
    );
    sandbox.refuses("points bad.notes", 1, "bad.notes: line 3: ");
    sandbox.refuses("points absent.notes", 1, "absent.notes: ");
    sandbox.refuses("inverse traverse.notes T1 T9", 1, "T9");
    sandbox.refuses("inverse traverse.notes T1", 2, "<TO>");
    sandbox.refuses("export traverse.notes -o out.what", 2, "--format");
    sandbox.refuses("new.fieldbook", 2, "needs a terminal");
    assert!(!sandbox.path("new.fieldbook").exists());
}

#[test]
fn every_command_has_an_example_in_its_help_and_a_man_page() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 13, "{help}");
    let completions = sandbox.run("completions fish");
    for command in commands {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .contains(&format!("\n  fieldbook {command} ")),
            "{command}"
        );
        assert!(
            sandbox.run(&format!("man {command}")).contains(".TH")
                && completions.contains(&format!("\"{command}\"")),
            "{command}"
        );
    }
}

#[test]
fn an_import_is_all_or_nothing_and_a_second_one_is_noticed() {
    let sandbox = Sandbox::with_book();
    sandbox.write("good.notes", "remark one");
    sandbox.write("bad.notes", "remark two\nss 9 ha=0");
    sandbox.refuses(
        "import job.fieldbook good.notes bad.notes",
        1,
        "bad.notes: line 2: ",
    );
    sandbox.refuses(
        "import other.fieldbook good.notes bad.notes",
        1,
        "bad.notes: line 2: ",
    );
    sandbox.refuses("import job.fieldbook traverse.notes", 1, "--again");
    sandbox.refuses("import job.fieldbook ./job.fieldbook", 2, "into itself");
    sandbox.run("import job.fieldbook good.notes --dry-run");
    assert!(
        sandbox.entries("job.fieldbook").len() == 48 && !sandbox.path("other.fieldbook").exists()
    );
}

#[test]
fn an_export_replaces_only_when_asked_and_never_a_source_or_a_book() {
    let sandbox = Sandbox::with_book();
    sandbox.write("out.csv", "precious");
    sandbox.write("site.notes", "control A n=0 e=0 elev=0");
    sandbox.refuses("export traverse.notes -o out.csv", 1, "--force");
    sandbox.refuses(
        "export site.notes -o out.csv --format kml --force",
        1,
        "unplaced",
    );
    sandbox.refuses("export site.notes -o ./site.notes --force", 1, "never");
    sandbox.refuses(
        "export site.notes -o job.fieldbook --format notes --force",
        1,
        "never",
    );
    assert_eq!(
        (
            sandbox.read("out.csv"),
            sandbox.entries("job.fieldbook").len()
        ),
        (b"precious".to_vec(), 48)
    );
    sandbox.run("export traverse.notes -o out.csv --force");
    assert!(
        String::from_utf8(sandbox.read("out.csv"))
            .unwrap()
            .contains("\nK-785,0.0000,0.0000,1320.0000,")
    );
    assert!(
        !std::fs::read_dir(sandbox.path("")).unwrap().any(|file| file
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with('.'))
    );
}

#[test]
fn a_broken_pipe_is_quiet() {
    let sandbox = Sandbox::new();
    sandbox.write("large.notes", jobs::traverse(30, 100));
    for words in [
        "points large.notes --csv",
        "points large.notes --json",
        "history large.notes",
        "export large.notes -o - --format dxf",
        "export large.notes -o - --format geojson",
    ] {
        let mut child = sandbox
            .command(FIELDBOOK, words)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let done = child.wait_with_output().unwrap();
        assert!(
            done.status.success() && done.stderr.is_empty(),
            "{words}: {done:?}"
        );
    }
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    let name = r#""\u{1b}[2J\u{9b}\u{202e}""#;
    sandbox.write(
        "odd.notes",
        format!(
            "job name={name}\n\
                 control {name} n=0 e=0 elev=0 desc={name}\n\
                 control {name} n=0 e=0 elev=1\n\
                 setup {name} hi=1\n\
                 bs B hr=1 ha=0"
        ),
    );
    sandbox.write("odd.keys", "<screen>p<screen>h<screen>t");
    for words in [
        "points odd.notes",
        "shots odd.notes",
        "history odd.notes",
        "closure odd.notes",
        "adjust odd.notes",
        "replay odd.notes --keys odd.keys",
        "import odd.fieldbook odd.notes",
    ] {
        let done = sandbox.command(FIELDBOOK, words).output().unwrap();
        let said = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert!(
            said.contains("[2J") && !said.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{words}: {said:?}"
        );
    }
}

#[test]
fn a_geoid_grid_with_overviews_is_read_at_full_size() {
    let notes = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/fixtures/dialects/geotiff-overviews.notes"
    );
    let listed = Sandbox::new()
        .command(crate::FIELDBOOK, "points --json")
        .arg(notes)
        .output();
    let listed: serde_json::Value = serde_json::from_slice(&listed.unwrap().stdout).unwrap();
    crate::near(&listed["points"][0]["elev"], &[120.5], 0.001);
}

#[test]
fn an_ellipsoid_height_beside_grid_coordinates_needs_the_books_grid() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "grid.notes",
        "set length=m crs=EPSG:6558 geoid-height=-20\n",
    );
    sandbox.write(
        "ch.dat",
        ".3D\n.UNITS Meters\n.ORDER NE\nCH 1 200000 2300000 100 ! ! !\n",
    );
    sandbox.refuses("points ch.dat", 0, "DOUBT (height)");
    sandbox.run("import job.fieldbook grid.notes ch.dat");
    crate::near(
        &sandbox.point("job.fieldbook", "1")["elev"],
        &[120.0],
        0.001,
    );
}
