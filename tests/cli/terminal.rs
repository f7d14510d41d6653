//! The real terminal book, on a pseudo-terminal.

use crate::pty::Pty;
use crate::{FIELDBOOK, Sandbox};
use std::time::Duration;

/// A sideshot after the traverse's last setup, from the key that opens the ruled line.
pub const SHOT: &str = "d45.3015\r91\r25.5\r\r";

fn signal(sandbox: &Sandbox, name: &str, process: u32) {
    assert!(
        sandbox
            .command("sh", "-c")
            .arg(format!("kill -{name} {process}"))
            .status()
            .unwrap()
            .success()
    );
}

fn is_restored(pty: &mut Pty) -> bool {
    pty.child.wait().unwrap();
    pty.settle(Duration::from_millis(500));
    let cooked = format!("{:?}", pty.master.get_termios().unwrap().local_flags).contains("ICANON");
    let screen = pty.screen.screen();
    cooked && !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
}

#[test]
fn idle_is_silent_keys_are_cheap_and_a_saved_shot_survives_kill_9() {
    let sandbox = Sandbox::with_book();
    let mut pty = sandbox.open();
    pty.settle(Duration::from_millis(400));
    assert!(
        !pty.read(Duration::from_secs(1)),
        "an idle book writes nothing"
    );
    let (typed, store) = SHOT.split_at(SHOT.len() - 1);
    assert!(pty.type_slowly(typed) / typed.len() < 200);
    let before = pty.received;
    pty.send(store);
    pty.wait_for("saved 49");
    assert!(pty.received - before < 2000);
    pty.kill_9();
    assert!(
        sandbox.entries("job.fieldbook")[48].starts_with("ss 112 hr=1.8 ha=45.3015 za=91 sd=25.5 ")
    );
}

#[test]
fn every_way_out_restores_the_terminal_and_leaves_one_file() {
    let sandbox = Sandbox::with_book();
    for way in ["q", "\x03", "TERM", "INT", "HUP"] {
        let mut pty = sandbox.open();
        assert!(pty.screen.screen().alternate_screen() && sandbox.path("job.fieldbook").exists());
        if way.len() == 1 {
            pty.send(way)
        } else {
            signal(&sandbox, way, pty.child.process_id().unwrap())
        }
        assert!(is_restored(&mut pty), "{way:?}");
        assert!(
            !sandbox.path("job.fieldbook-wal").exists()
                && !sandbox.path("job.fieldbook-shm").exists(),
            "{way:?}"
        );
    }
}

#[test]
fn a_split_escape_sequence_is_one_key_and_a_paste_is_only_text() {
    let sandbox = Sandbox::with_book();
    let mut pty = sandbox.open();
    pty.send("d");
    pty.wait_for("▸│SS");
    // Up, to the HR, in three pieces. Read as Esc, it would close the line.
    for piece in ["\x1b", "[", "A"] {
        pty.send(piece);
        pty.settle(Duration::from_millis(30));
    }
    pty.send("2.15\r10\r90\r5\r\x1b[200~PIN\rq\x1b[201~");
    pty.wait_for("Several lines do not fit");
    pty.send("\x1b[200~PIN q\r\x1b[201~");
    pty.wait_for("PIN q");
    assert_eq!(
        sandbox.entries("job.fieldbook").len(),
        48,
        "a line end in a paste stores nothing"
    );
    pty.send("\r");
    pty.wait_for("saved 49");
    assert!(
        sandbox.entries("job.fieldbook")[48]
            .starts_with("ss 112 hr=2.15 ha=10 za=90 sd=5 code=PIN desc=\"PIN q")
    );
}

#[test]
fn resizing_unfolds_the_right_page_and_too_small_gets_a_message() {
    let sandbox = Sandbox::with_book();
    let mut pty = sandbox.open();
    for (size, reporter) in [
        ((132, 43), "Crew: party 2"),
        ((50, 15), "needs 80x24"),
        ((80, 24), "saved 48"),
    ] {
        pty.resize(size);
        pty.wait_for(reporter);
    }
}

#[test]
fn a_stale_process_neither_locks_the_surveyor_out_nor_corrupts_the_book() {
    let sandbox = Sandbox::with_book();
    let mut stale = sandbox.open();
    stale.send(SHOT);
    stale.wait_for("saved 49");
    stale.settle(Duration::from_millis(700));
    signal(&sandbox, "STOP", stale.child.process_id().unwrap());
    let mut fresh = sandbox.open();
    fresh.send("nfresh\r");
    fresh.wait_for("saved 50");
    assert_eq!(
        sandbox.json("check job.fieldbook")["entries"],
        50,
        "a reader works meanwhile"
    );
    signal(&sandbox, "CONT", stale.child.process_id().unwrap());
    stale.wait_for("Another fieldbook");
    stale.send("10\r90\r5\r\r");
    stale.wait_for("saved 51");
    fresh.wait_for("saved 51");
    let entries = sandbox.entries("job.fieldbook");
    assert!(
        entries[49].starts_with("remark fresh") && entries[50].starts_with("ss 113 "),
        "{entries:?}"
    );
    sandbox.run("check job.fieldbook");
}

#[test]
fn the_log_of_a_killed_process_is_not_played_into_a_copy() {
    let sandbox = Sandbox::with_book();
    let copy = sandbox.read("job.fieldbook");
    let mut pty = sandbox.open();
    pty.send(SHOT);
    pty.wait_for("saved 49");
    pty.kill_9();
    sandbox.write("job.fieldbook", copy);
    sandbox.refuses(
        "points job.fieldbook",
        1,
        "job.fieldbook-wal is the log of a file that this one replaced",
    );
}

#[test]
fn the_cover_starts_a_book_and_lists_it_next_time() {
    let sandbox = Sandbox::new();
    for (keys, reporter) in [("nlot 7\rLot seven\x1b[6~", "Lot seven"), ("", "▸ lot 7")] {
        let mut pty = Pty::start(sandbox.0.path(), &[FIELDBOOK], (80, 24));
        pty.wait_for("demo");
        pty.send(keys);
        pty.wait_for(reporter);
        pty.send("q");
        assert!(pty.child.wait().unwrap().success());
    }
}
