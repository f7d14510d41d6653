//! The book's file: what other programs see in it, what `check` finds, and what is refused.

use crate::{Sandbox, near};
use rusqlite::Connection;

fn sql(sandbox: &Sandbox, statements: &str) {
    Connection::open(sandbox.path("job.fieldbook"))
        .unwrap()
        .execute_batch(statements)
        .unwrap();
}

/// The fixture is never made again: every release must open it as it is.
#[test]
fn a_book_of_format_1_opens_whole_and_takes_more() {
    let sandbox = Sandbox::new();
    let before = sandbox.read("format-1.fieldbook");
    let checked = sandbox.json("check format-1.fieldbook");
    let public = sandbox.point("format-1.fieldbook", "Pub");
    assert_eq!(
        (&checked["entries"], &checked["points"]),
        (&52.into(), &18.into())
    );
    // Burkholder's printed position.
    near(
        &public["xyz"],
        &[-2490534.8631, -4019658.1959, 4267850.8381],
        1.5e-4,
    );
    assert_eq!(
        sandbox.read("format-1.fieldbook"),
        before,
        "reading changes nothing"
    );
    assert_eq!(format_of(&sandbox, "format-1.fieldbook"), 1);
    sandbox.write(
        "more.notes",
        "leg Pub Later de=0 dn=0 du=1\ncontrol BM elev=9",
    );
    sandbox.run("import format-1.fieldbook more.notes");
    assert_eq!(sandbox.json("check format-1.fieldbook")["points"], 20);
    assert_eq!(format_of(&sandbox, "format-1.fieldbook"), 2);
    let book = Connection::open(sandbox.path("format-1.fieldbook")).unwrap();
    let old_head: String = book
        .query_row(
            "SELECT lower(hex(hash)) FROM entries WHERE number = 52",
            [],
            |row| row.get(0),
        )
        .unwrap();
    assert_eq!(checked["head"], old_head);
}

fn format_of(sandbox: &Sandbox, book: &str) -> i32 {
    i32::from_be_bytes(sandbox.read(book)[60..64].try_into().unwrap())
}

/// Format 1 put this book's PEG 0.2 m from where its low backsight truly sends it.
#[test]
fn corrected_site_coordinates_are_not_taken_for_damage() {
    let sandbox = Sandbox::new();
    let checked = sandbox.json("check format-1-site.fieldbook");
    assert_eq!(
        (&checked["points_outdated"], &checked["faults"]),
        (&1.into(), &serde_json::json!([]))
    );
    sandbox.write("more.notes", "remark later");
    sandbox.run("import format-1-site.fieldbook more.notes");
    assert_eq!(
        sandbox.json("check format-1-site.fieldbook")["points_outdated"],
        0
    );
}

#[test]
fn a_book_of_format_2_opens_whole() {
    let sandbox = Sandbox::new();
    assert_eq!(format_of(&sandbox, "format-2.fieldbook"), 2);
    assert_eq!(sandbox.json("check format-2.fieldbook")["entries"], 19);
    near(
        &sandbox.point("format-2.fieldbook", "A")["elev"],
        &[50.012],
        1e-4,
    );
    assert!(sandbox.point("format-2.fieldbook", "FAR")["n"].is_null());
}

#[test]
fn any_sqlite_client_reads_the_points_but_cannot_rewrite_an_entry() {
    let sandbox = Sandbox::with_book();
    let book = Connection::open(sandbox.path("job.fieldbook")).unwrap();
    let (x, cov_yy): (f64, f64) = book
        .query_row(
            "SELECT x, cov_yy FROM points WHERE id = 'Trimble'",
            [],
            |row| row.try_into(),
        )
        .unwrap();
    assert!((x - (-2490977.049 + 122.5471)).abs() < 1e-8 && (cov_yy - 0.004 * 0.004).abs() < 1e-15);
    assert!(
        book.execute("DELETE FROM entries", []).is_err()
            && book.execute("UPDATE entries SET text = ''", []).is_err()
    );
}

#[test]
fn check_finds_what_was_done_behind_the_books_back() {
    let edits = [
        (
            "UPDATE entries SET text = replace(text, '1.618', '1.681')",
            "entry 13 breaks the hash chain",
        ),
        (
            "DELETE FROM entries WHERE number = 43",
            "entry 44 breaks the hash chain",
        ),
        (
            "DELETE FROM entries WHERE number = 48",
            "removed from the end",
        ),
        ("UPDATE points SET z = z + 0.001 WHERE id = 'T2'", "\"T2\""),
    ];
    for (edit, found) in edits {
        let sandbox = Sandbox::with_book();
        sandbox.run("check job.fieldbook");
        sql(
            &sandbox,
            &format!(
                "DROP TRIGGER entries_are_never_changed; DROP TRIGGER entries_are_never_erased; \
                 {edit}"
            ),
        );
        sandbox.refuses("check job.fieldbook", 1, found);
    }
}

#[test]
fn a_newer_format_and_another_programs_database_are_refused_untouched() {
    for (edit, cause) in [
        ("PRAGMA user_version = 3", "format 3"),
        (
            "PRAGMA application_id = 7; PRAGMA journal_mode = WAL",
            "another program",
        ),
    ] {
        let sandbox = Sandbox::with_book();
        sql(&sandbox, edit);
        let before = sandbox.read("job.fieldbook");
        for words in [
            "points job.fieldbook",
            "check job.fieldbook",
            "import job.fieldbook loop.notes",
        ] {
            sandbox.refuses(words, 1, cause);
        }
        assert!(
            sandbox.read("job.fieldbook") == before && !sandbox.path("job.fieldbook-wal").exists()
        );
    }
}

#[test]
fn backups_rotate_and_a_damaged_book_is_led_to_them() {
    let sandbox = Sandbox::with_book();
    for day in 0..6 {
        sandbox.write("day.notes", format!("leg T1 day-{day} de=1 dn=1 du=1"));
        sandbox.run("import job.fieldbook day.notes");
    }
    let folder = std::fs::read_dir(sandbox.path("home/backups"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let mut copies: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|copy| copy.unwrap().path())
        .collect();
    copies.sort();
    assert_eq!(copies.len(), 5);
    sandbox.write("job.fieldbook", &sandbox.read("job.fieldbook")[..9000]);
    sandbox.refuses(
        "check job.fieldbook",
        1,
        copies[4].file_name().unwrap().to_str().unwrap(),
    );
    std::fs::copy(&copies[4], sandbox.path("job.fieldbook")).unwrap();
    assert_eq!(sandbox.json("check job.fieldbook")["points"], 23);
}

#[test]
fn a_book_gives_the_same_elevations_without_its_geoid_file() {
    let sandbox = Sandbox::new();
    // A .gtx grid from 42 N, 122 W, a tenth of a degree apart, on which N is -22 m and rises 1 m a
    // degree northward.
    let head = [42.0_f64, 238.0, 0.1, 0.1].map(f64::to_be_bytes).concat();
    let nodes = (0..64).flat_map(|node| (-22.0 + 0.1 * (node / 8) as f32).to_be_bytes());
    sandbox.write(
        "slope.gtx",
        [
            head,
            [8_u32, 8].map(u32::to_be_bytes).concat(),
            nodes.collect(),
        ]
        .concat(),
    );
    sandbox.write(
        "job.notes",
        "set angle=deg geoid=slope.gtx\ncontrol A lat=42.25 lon=-121.75 h=1000",
    );
    sandbox.run("import job.fieldbook job.notes");
    std::fs::remove_file(sandbox.path("slope.gtx")).unwrap();
    near(
        &sandbox.point("job.fieldbook", "A")["elev"],
        &[1021.75],
        1e-5,
    );
    sandbox.refuses("points job.notes", 1, "slope.gtx");
}

#[test]
fn an_import_that_moves_points_and_brings_a_doubt_rewrites_their_rows() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "site.notes",
        "set length=usft\ncontrol A n=0 e=0 elev=0\nleg A B de=10 dn=0 du=0\n",
    );
    sandbox.write("moved.notes", "control A n=0 e=0 elev=0.1\n");
    sandbox.run("import job.fieldbook site.notes");
    sandbox.run("import job.fieldbook moved.notes");
    assert_eq!(
        sandbox.json("check job.fieldbook")["faults"],
        serde_json::json!([])
    );
}
