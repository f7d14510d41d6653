//! The built program, used as its users use it. Tests marked `ignore` need other programs;
//! `.ci/run` installs them and runs those too.

mod boundary;
mod commands;
mod doubts;
mod habits;
#[path = "../support/jobs.rs"]
#[allow(dead_code)]
mod jobs;
mod networks;
mod plan;
mod read_back;
mod screens;
#[path = "../support/shapes.rs"]
mod shapes;
mod storage;

#[cfg(unix)]
mod kills;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
#[path = "../support/pty.rs"]
mod pty;
#[cfg(unix)]
mod rover;
#[cfg(unix)]
mod saved;
#[cfg(unix)]
mod ssh;
#[cfg(unix)]
mod terminal;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const FIELDBOOK: &str = env!("CARGO_BIN_EXE_fieldbook");

/// A scratch folder with a copy of the fixtures at the top of `fixtures/`, and a home of its own.
struct Sandbox(tempfile::TempDir);

impl Sandbox {
    fn new() -> Self {
        Self::with_fixtures("")
    }

    /// With those of a folder under `fixtures/` instead.
    fn with_fixtures(folder: &str) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
        for file in fixtures
            .join(folder)
            .read_dir()
            .unwrap()
            .map(Result::unwrap)
        {
            if file.path().is_file() {
                sandbox.write(
                    file.file_name().to_str().unwrap(),
                    std::fs::read(file.path()).unwrap(),
                );
            }
        }
        sandbox
    }

    /// With `traverse.notes` in `job.fieldbook`: 48 entries, the last setup on K-785.
    fn with_book() -> Self {
        let sandbox = Self::new();
        sandbox.run("import job.fieldbook traverse.notes");
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(words.split_whitespace())
            .current_dir(self.0.path())
            .env("FIELDBOOK_HOME", self.path("home"));
        command
    }

    /// The output of a program that must succeed.
    fn tool(&self, program: &str, words: &str) -> String {
        let done = self
            .command(program, words)
            .output()
            .unwrap_or_else(|error| panic!("{program}: {error}"));
        assert!(
            done.status.success(),
            "{program} {words}: {}",
            String::from_utf8_lossy(&done.stderr)
        );
        String::from_utf8(done.stdout).unwrap()
    }

    fn run(&self, words: &str) -> String {
        self.tool(FIELDBOOK, words)
    }

    fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{words} --json"))).unwrap()
    }

    /// Runs a command that must end with this status, and say this on standard error.
    fn refuses(&self, words: &str, status: i32, cause: &str) {
        let done = self.command(FIELDBOOK, words).output().unwrap();
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(
            done.status.code() == Some(status) && said.contains(cause),
            "{words}: {}: {said}",
            done.status
        );
    }

    fn entries(&self, book: &str) -> Vec<String> {
        let history = self.json(&format!("history {book}"));
        history["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["text"].as_str().unwrap().to_owned())
            .collect()
    }

    fn point(&self, source: &str, id: &str) -> Value {
        self.json(&format!("points {source}"))["points"]
            .as_array()
            .unwrap()
            .iter()
            .find(|point| point["id"] == id)
            .unwrap()
            .clone()
    }

    /// The terminal book on `job.fieldbook`, once its first page is up.
    #[cfg(unix)]
    fn open(&self) -> pty::Pty {
        let mut pty = pty::Pty::start(self.0.path(), &[FIELDBOOK, "job.fieldbook"], (80, 24));
        pty.wait_for("saved ");
        pty
    }
}

#[track_caller]
fn near(found: &Value, wanted: &[f64], within: f64) {
    let found: Vec<f64> = found
        .as_array()
        .map_or(std::slice::from_ref(found), Vec::as_slice)
        .iter()
        .map(|value| value.as_f64().unwrap())
        .collect();
    assert!(
        found.len() == wanted.len()
            && found
                .iter()
                .zip(wanted)
                .all(|(found, wanted)| (found - wanted).abs() <= within),
        "{found:?} is not {wanted:?}"
    );
}
