//! "saved" is true, whatever becomes of the file.

use crate::pty::Pty;
use crate::terminal::SHOT;
use crate::{FIELDBOOK, Sandbox};
use std::path::PathBuf;
use std::time::{Duration, Instant};

fn with_a_saved_shot(sandbox: &Sandbox) -> Pty {
    let mut pty = sandbox.open();
    pty.send(SHOT);
    pty.wait_for("saved 49");
    pty
}

/// Waits until the idle book has folded its log.
fn wait_until_idle(sandbox: &Sandbox, pty: &mut Pty) {
    let begun = Instant::now();
    while sandbox
        .path("job.fieldbook-wal")
        .metadata()
        .is_ok_and(|log| log.len() > 0)
    {
        assert!(begun.elapsed() < Duration::from_secs(60));
        pty.read(Duration::from_millis(50));
    }
}

fn quit(mut pty: Pty) {
    pty.send("\x03q");
    pty.child.wait().unwrap();
}

fn backups(sandbox: &Sandbox) -> Vec<PathBuf> {
    let folders = std::fs::read_dir(sandbox.path("home/backups")).unwrap();
    let copies = folders.flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap());
    let mut copies: Vec<_> = copies.map(|copy| copy.unwrap().path()).collect();
    copies.sort();
    copies
}

fn add_remark(sandbox: &Sandbox, number: usize) {
    sandbox.write("more.notes", format!("remark \"number {number}\""));
    sandbox.run("import job.fieldbook more.notes");
}

/// Turns 215.830 into 235.830, which is one bit.
fn flip_a_bit(sandbox: &Sandbox) {
    let mut bytes = sandbox.read("job.fieldbook");
    let wanted = b"sd=215.830";
    for at in 0..bytes.len() - wanted.len() {
        if bytes[at..].starts_with(wanted) {
            bytes[at + 4] ^= 2;
        }
    }
    sandbox.write("job.fieldbook", bytes);
}

#[test]
fn a_book_that_is_deleted_renamed_or_replaced_says_so_and_is_saved_again() {
    for (program, words, refuge) in [
        ("rm", "job.fieldbook", "job.fieldbook"),
        ("mv", "job.fieldbook moved.fieldbook", "job.fieldbook"),
        (
            "mv",
            "other.fieldbook job.fieldbook",
            "job-rescued-1.fieldbook",
        ),
        (
            "cp",
            "other.fieldbook job.fieldbook",
            "job-rescued-1.fieldbook",
        ),
    ] {
        let sandbox = Sandbox::with_book();
        sandbox.write("other.notes", "remark \"another job\"");
        sandbox.run("import other.fieldbook other.notes");
        let mut pty = with_a_saved_shot(&sandbox);
        pty.send("46\r92\r31.25");
        pty.wait_for("31.25");
        pty.settle(Duration::from_millis(1500));
        wait_until_idle(&sandbox, &mut pty);
        sandbox.tool(program, words);
        pty.wait_for("The book is NOT SAVED");
        pty.send("s");
        pty.wait_for("Saved as");
        pty.send("\r\r");
        pty.wait_for("saved 50");
        quit(pty);
        let entries = sandbox.entries(refuge);
        assert!(
            entries[48].contains("sd=25.5") && entries[49].contains("sd=31.25"),
            "{words}"
        );
        sandbox.run(&format!("check {refuge}"));
        if refuge != "job.fieldbook" {
            assert!(
                sandbox
                    .entries("job.fieldbook")
                    .concat()
                    .contains("another job"),
                "{words}"
            );
        }
    }
}

#[test]
fn a_copy_of_an_idle_book_has_every_saved_entry_and_an_empty_one_is_not_sound() {
    let sandbox = Sandbox::with_book();
    let mut pty = with_a_saved_shot(&sandbox);
    wait_until_idle(&sandbox, &mut pty);
    sandbox.tool("cp", "job.fieldbook lunch.fieldbook");
    assert_eq!(sandbox.json("check lunch.fieldbook")["entries"], 49);
    sandbox.write("empty.fieldbook", "");
    sandbox.refuses("check empty.fieldbook", 1, "empty");
}

#[test]
fn a_flipped_bit_is_refused_by_every_reader_and_reaches_no_backup() {
    let sandbox = Sandbox::with_book();
    let before = backups(&sandbox);
    flip_a_bit(&sandbox);
    sandbox.write("more.notes", "remark more");
    for words in [
        "points job.fieldbook",
        "shots job.fieldbook",
        "export job.fieldbook -o job.pdf",
        "import job.fieldbook more.notes",
    ] {
        sandbox.refuses(words, 1, "entry 8 breaks the hash chain");
    }
    assert_eq!(backups(&sandbox), before);
    sandbox.run(&format!("check {}", before[0].display()));
    // What is left can still be read, with the fault named.
    sandbox.refuses("export job.fieldbook -o left.notes", 0, "entry 8");
}

#[test]
fn neither_a_wrong_clock_nor_another_book_displaces_a_good_backup() {
    let sandbox = Sandbox::with_book();
    for number in 0..4 {
        add_remark(&sandbox, number);
    }
    // As if those five were made while the clock was a thousand years fast.
    for copy in backups(&sandbox) {
        let name = copy
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .replacen("-2", "-3", 1);
        std::fs::rename(&copy, copy.with_file_name(name)).unwrap();
    }
    add_remark(&sandbox, 4);
    let lengths = || -> Vec<usize> {
        let copies = backups(&sandbox).into_iter();
        copies
            .map(|copy| sandbox.entries(copy.to_str().unwrap()).len())
            .collect()
    };
    let newest = sandbox.entries("job.fieldbook").len();
    assert!(lengths().is_sorted() && lengths().len() == 5 && lengths()[4] == newest);
    std::fs::remove_file(sandbox.path("job.fieldbook")).unwrap();
    for number in 0..6 {
        add_remark(&sandbox, number);
    }
    assert!(lengths().contains(&newest));
}

#[test]
fn why_then_x_strikes_the_failing_shot_and_undo_spares_another_writer() {
    let sandbox = Sandbox::with_book();
    let mut pty = sandbox.open();
    pty.send(":setup T1 hi=1.618\r:bs K-785 hr=1.8 ha=0 za=90-46-34 sd=216.828\r");
    pty.wait_for("saved 50");
    pty.kill_9();
    let mut pty = sandbox.open();
    pty.send(":ss 300 hr=1.8 ha=9 za=90 sd=9\r");
    pty.wait_for("saved 51");
    pty.send("wxmisread\ry");
    pty.wait_for("saved 52");
    assert!(sandbox.entries("job.fieldbook")[51].starts_with("strike 50 "));

    add_remark(&sandbox, 1);
    let length = sandbox.entries("job.fieldbook").len();
    pty.wait_for(&format!("saved {length}"));
    pty.send("uy");
    pty.wait_for(&format!("saved {}", length + 1));
    assert!(sandbox.entries("job.fieldbook")[length].starts_with("strike 52 "));
}

#[test]
fn an_export_spares_a_log_and_reports_a_full_device() {
    let sandbox = Sandbox::with_book();
    let _open = with_a_saved_shot(&sandbox);
    for log in ["job.fieldbook-wal", "job.fieldbook-shm"] {
        let words = format!("export traverse.notes --force --format notes -o {log}");
        sandbox.refuses(&words, 1, "never replaced");
    }
    #[cfg(target_os = "linux")]
    sandbox.refuses(
        "export traverse.notes --format pnezd -o /dev/full",
        1,
        "space",
    );
}

#[test]
fn a_book_opened_with_no_room_to_grow_stays_readable() {
    let sandbox = Sandbox::with_book();
    // No file may pass 8 blocks, which leaves no room for a log's index.
    let cramped = |words: &str| format!("trap '' XFSZ; ulimit -f 8; exec '{FIELDBOOK}' {words}");
    let words = ["sh", "-c", &cramped("job.fieldbook")];
    let mut pty = Pty::start(sandbox.0.path(), &words, (80, 24));
    pty.wait_for("saved 48");
    pty.send(SHOT);
    pty.wait_for("NOT SAVED");
    pty.kill_9();
    let read = sandbox
        .command("sh", "-c")
        .arg(cramped("points job.fieldbook"))
        .output()
        .unwrap();
    assert!(
        read.status.success(),
        "{}",
        String::from_utf8_lossy(&read.stderr)
    );
    assert_eq!(sandbox.json("check job.fieldbook")["entries"], 48);
}
