//! kill -9 at random moments. `FIELDBOOK_KILLS` says how many; `.ci/soak` asks for 1,000.

use crate::jobs::{self, Dice};
use crate::{FIELDBOOK, Sandbox};
use std::process::Stdio;
use std::time::{Duration, Instant};

/// Feeds keys and kills the book within `window`. Each batch stores one entry, which starts with
/// the text beside it.
fn typing(sandbox: &Sandbox, window: Duration, batch: impl Fn(usize) -> (String, String)) -> bool {
    let mut pty = sandbox.open();
    let mut wanted = Vec::new();
    let begun = Instant::now();
    while begun.elapsed() < window {
        if wanted.is_empty() || pty.text().contains(&format!("saved {}", 48 + wanted.len())) {
            let (keys, text) = batch(wanted.len());
            pty.send(&keys);
            wanted.push(text);
        }
        pty.read(Duration::from_micros(200));
    }
    pty.kill_9();
    let stored = sandbox.entries("job.fieldbook").split_off(48);
    // Every batch but the last was shown as saved before the next was typed.
    assert!(
        (wanted.len().saturating_sub(1)..=wanted.len()).contains(&stored.len()),
        "{stored:?} of {wanted:?}"
    );
    assert!(
        stored
            .iter()
            .zip(&wanted)
            .all(|(stored, wanted)| stored.starts_with(wanted)),
        "{stored:?} is not {wanted:?}"
    );
    pty.settle(Duration::from_millis(50));
    assert!(
        stored.len() == wanted.len()
            || !pty.text().contains(&format!("saved {}", 48 + wanted.len()))
    );
    stored.len() == wanted.len()
}

fn importing(sandbox: &Sandbox, window: Duration, whole: usize) -> bool {
    let mut child = sandbox
        .command(FIELDBOOK, "import job.fieldbook large.notes")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    std::thread::sleep(window);
    child.kill().unwrap();
    let finished = child.wait().unwrap().success();
    let count = sandbox.entries("job.fieldbook").len();
    assert!(
        count == whole || (count == 48 && !finished),
        "{count} entries"
    );
    count == whole
}

#[test]
fn no_acknowledged_entry_is_lost_and_no_import_is_half_there() {
    let kills = std::env::var("FIELDBOOK_KILLS").map_or(12, |kills| kills.parse().unwrap());
    let sandbox = Sandbox::with_book();
    let mut dice = Dice(9);
    let mut landed = [[0; 2]; 3];
    let fresh = sandbox.read("job.fieldbook");
    sandbox.write("large.notes", jobs::traverse(20, 100).replace(" T", " U"));
    let begun = Instant::now();
    sandbox.run("import job.fieldbook large.notes");
    let import_time = begun.elapsed();
    let whole = sandbox.entries("job.fieldbook").len();
    for kill in 0..kills {
        for log in [
            "job.fieldbook-wal",
            "job.fieldbook-shm",
            "job.fieldbook-journal",
        ] {
            let _ = std::fs::remove_file(sandbox.path(log));
        }
        sandbox.write("job.fieldbook", &fresh);
        let window = if kill % 3 == 2 {
            import_time.mul_f64(1.2)
        } else {
            Duration::from_millis(200)
        }
        .mul_f64(dice.roll());
        let was_stored = match kill % 3 {
            0 => typing(&sandbox, window, |n| {
                (
                    format!("{}10\r90\r{}\r\r", if n == 0 { "d" } else { "" }, n + 1),
                    format!("ss {} hr=1.8 ha=10 za=90 sd={} ", 112 + n, n + 1),
                )
            }),
            1 => typing(&sandbox, window, |n| {
                (
                    format!(":correct 6 hi=1.6{n} why=x\r\r"),
                    format!("correct 6 hi=1.6{n} "),
                )
            }),
            _ => importing(&sandbox, window, whole),
        };
        landed[kill % 3][usize::from(was_stored)] += 1;
        sandbox.run("check job.fieldbook");
    }
    println!("kills [before, after] the last commit, in entry, correction and import: {landed:?}");
}
