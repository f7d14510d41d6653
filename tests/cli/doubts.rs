//! A doubt reaches every command and every export.

use crate::Sandbox;

/// The traverse with a parcel in `sound.notes`, and with the third setup's backsight two metres long in
/// the book.
fn doubtful() -> Sandbox {
    let sandbox = Sandbox::new();
    let notes =
        String::from_utf8(sandbox.read("traverse.notes")).unwrap() + "parcel Lot T1 T2 T3\n";
    sandbox.write("sound.notes", &notes);
    let notes = notes
        .replace("sd=185.394", "sd=187.394")
        .replace("sd=185.390", "sd=187.390");
    sandbox.write("bad.notes", notes);
    sandbox.run("import job.fieldbook bad.notes");
    sandbox
}

/// The words that follow `prefix` in a help text, as far as `end`.
fn listed(help: &str, prefix: &str, end: &str) -> String {
    let (_, rest) = help.split_once(prefix).unwrap();
    rest.split_once(end).unwrap().0.to_owned()
}

#[test]
fn every_command_that_gives_figures_warns_and_lists_the_doubt() {
    let sandbox = doubtful();
    let commands = listed(&sandbox.run("--help"), "Commands:\n", "\n\n");
    for command in commands
        .lines()
        .filter_map(|line| line.split_whitespace().next())
    {
        let operands = match command {
            // These give no figure from a job, or are tested below.
            "demo" | "crs" | "completions" | "man" | "help" | "history" | "check" => continue,
            "import" | "export" | "doubts" | "curve" => continue,
            "inverse" => "T1 T3",
            "describe" => "Lot",
            "offset" => "T1 T2 T3",
            "area" | "alta" => "T1 T2 T3",
            "volume" => "T1 T2 T3 --base 1300",
            "stake" => "T2",
            _ => "",
        };
        let words = format!("{command} job.fieldbook {operands}");
        sandbox.refuses(&words, 0, "DOUBT (backsight)");
        // A description is prose, and is tested with the exports.
        if command == "describe" {
            continue;
        }
        let doubts = &sandbox.json(&words)["doubts"];
        assert_eq!(doubts[0]["kind"], "backsight", "{words}");
        assert_eq!(doubts[0]["entry"], 22, "{words}");
        let sound = sandbox.json(&words.replace("job.fieldbook", "sound.notes"));
        assert_eq!(sound["doubts"], serde_json::json!([]), "{words}");
    }
    sandbox.refuses("import other.fieldbook bad.notes", 0, "DOUBT (backsight)");
}

#[test]
fn every_export_warns_and_carries_the_doubt() {
    let sandbox = doubtful();
    let formats = listed(&sandbox.run("export --help"), "[possible values: ", "]");
    for format in formats.split(',').map(str::trim) {
        let words = format!("export job.fieldbook -o out --force --format {format}");
        sandbox.refuses(&words, 0, "DOUBT (backsight)");
        // The PDF's text is packed, and takes another program to read. A bare list has no room.
        let text = String::from_utf8_lossy(&sandbox.read("out")).into_owned();
        assert!(
            ["pdf", "bare"].contains(&format) || text.contains("DOUBT (backsight)"),
            "{format}"
        );
    }
}

#[test]
#[ignore = "needs pdftotext"]
fn the_printed_title_page_has_the_doubt_and_then_the_reason_for_accepting_it() {
    let sandbox = doubtful();
    let title_page = || {
        sandbox.run("export job.fieldbook -o job.pdf --force");
        sandbox.tool("pdftotext", "-l 1 job.pdf -")
    };
    assert!(title_page().contains("the backsight on T1 from T2 misses"));
    sandbox.run("doubts job.fieldbook --accept 1 --why windblown");
    assert!(title_page().contains("windblown"));
}

#[test]
fn what_an_import_assumed_stays_with_the_book_until_it_is_accepted() {
    let sandbox = Sandbox::new();
    sandbox.write("job.dat", ".3D\n.UNITS METERS\nC A 1000 2000 50 ! ! !\n");
    sandbox.run("import job.fieldbook job.dat");
    assert_eq!(
        sandbox.json("points job.fieldbook")["doubts"][0]["kind"],
        "assumed"
    );
    sandbox.refuses("doubts job.fieldbook --accept 2 --why x", 1, "no doubt 2");
    sandbox.run("doubts job.fieldbook --accept 1 --why checked");
    let listed = sandbox.json("doubts job.fieldbook");
    assert_eq!(listed["doubts"], serde_json::json!([]));
    assert_eq!(listed["waived"][0]["why"], "checked");
}
