//! Timing whole commands.

use crate::FIELDBOOK;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    /// Its standard error.
    pub said: String,
}

impl Run {
    pub fn against(&self, other: &Self) -> String {
        let time = self.seconds / other.seconds;
        let memory = self.megabytes / other.megabytes;
        format!("{time:.1} times the time, {memory:.1} times the memory")
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:.3} s, {:.0} MB", self.seconds, self.megabytes)
    }
}

/// The median run of each of some commands. They take turns, so that a change in the machine's
/// speed falls on all alike.
pub fn in_turns<const N: usize>(turns: usize, commands: [&dyn Fn() -> Run; N]) -> [Run; N] {
    let mut runs = [const { Vec::new() }; N];
    for _ in 0..turns {
        for (own, command) in runs.iter_mut().zip(commands) {
            own.push(command());
        }
    }
    runs.map(|mut own| {
        own.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        own.swap_remove(turns / 2)
    })
}

/// Where the commands run, and their home.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, text: String) {
        std::fs::write(self.path().join(name), text).unwrap();
    }

    pub fn remove(&self, name: &str) {
        let _ = std::fs::remove_file(self.path().join(name));
    }

    /// What the last command printed.
    pub fn output(&self) -> String {
        std::fs::read_to_string(self.path().join("output")).unwrap()
    }

    pub fn run(&self, program: &str, words: &str) -> Run {
        self.remove("output");
        let output = std::fs::File::create(self.path().join("output")).unwrap();
        let mut command = Command::new("/usr/bin/time");
        command
            .args(["-f", "%M", program])
            .args(words.split(' '))
            .current_dir(self.path())
            .env("FIELDBOOK_HOME", self.path().join("home"))
            .stdin(Stdio::null())
            .stdout(output);
        let begun = Instant::now();
        let done = command.output().expect("GNU time is needed");
        let seconds = begun.elapsed().as_secs_f64();
        let said = String::from_utf8_lossy(&done.stderr).into_owned();
        assert!(done.status.success(), "{words}: {said}");
        let kibibytes: f64 = said.lines().last().unwrap().parse().unwrap();
        Run {
            seconds,
            megabytes: kibibytes * 1024.0 / 1e6,
            said,
        }
    }

    pub fn fieldbook(&self, words: &str) -> Run {
        self.run(FIELDBOOK, words)
    }
}
