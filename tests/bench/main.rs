//! The figures of docs/speed.md: `cargo bench`, or `cargo bench -- NAME` for one of points, pages,
//! adjust and networks. It needs GNU time at /usr/bin/time for memory, and PROJ's `cct` for the
//! comparison.

#[path = "../support/jobs.rs"]
mod jobs;
#[path = "../support/pty.rs"]
#[allow(dead_code)]
mod pty;

#[path = "../support/shapes.rs"]
mod shapes;

use pty::Pty;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const FIELDBOOK: &str = env!("CARGO_BIN_EXE_fieldbook");

struct Run {
    seconds: f64,
    megabytes: f64,
    said: String,
}

impl std::fmt::Display for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:.3} s, {:.0} MB", self.seconds, self.megabytes)
    }
}

/// The median of some runs of a command, with its output going to a file.
fn run(folder: &Path, runs: usize, words: &[&str]) -> Run {
    let once = || {
        let output = std::fs::File::create(folder.join("output")).unwrap();
        let mut command = Command::new("/usr/bin/time");
        command
            .args(["-f", "%M"])
            .args(words)
            .current_dir(folder)
            .env("FIELDBOOK_HOME", folder.join("home"))
            .stdin(Stdio::null())
            .stdout(output);
        let begun = Instant::now();
        let done = command.output().expect("GNU time is needed");
        let seconds = begun.elapsed().as_secs_f64();
        let said = String::from_utf8_lossy(&done.stderr).into_owned();
        assert!(done.status.success(), "{words:?}: {said}");
        Run {
            seconds,
            megabytes: said.lines().last().unwrap().parse::<f64>().unwrap() * 1024.0 / 1e6,
            said,
        }
    };
    median((0..runs).map(|_| once()).collect())
}

fn median(mut runs: Vec<Run>) -> Run {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

fn points(folder: &Path) {
    let csv = |name| run(folder, 1, &[FIELDBOOK, "points", name, "--csv"]);
    std::fs::write(folder.join("million.notes"), jobs::traverse(10_000, 100)).unwrap();
    csv("large.notes");
    let listed = std::fs::read_to_string(folder.join("output")).unwrap();
    let xyz = listed
        .lines()
        .filter(|line| !line.starts_with(['#', 'p']))
        .map(|line| {
            line.split(',')
                .skip(10)
                .take(3)
                .collect::<Vec<_>>()
                .join(" ")
                + "\n"
        });
    std::fs::write(
        folder.join("xyz"),
        xyz.cycle().take(100_000).collect::<String>(),
    )
    .unwrap();
    // In turns, so that a change in the machine's speed falls on all three alike.
    let mut runs = [const { Vec::new() }; 3];
    for _ in 0..7 {
        runs[0].push(csv("large.notes"));
        runs[1].push(run(
            folder,
            1,
            &["cct", "-I", "+proj=cart", "+ellps=GRS80", "xyz"],
        ));
        runs[2].push(csv("million.notes"));
    }
    let [large, cct, million] = runs.map(median);
    println!(
        "points --csv, 100,000 shots: {large}; cct: {:.3} s; ratio {:.2}",
        cct.seconds,
        large.seconds / cct.seconds
    );
    println!(
        "points --csv, 1,000,000 shots: {million}; {:.1} times the time, {:.1} times the memory",
        million.seconds / large.seconds,
        million.megabytes / large.megabytes
    );
}

fn levels(folder: &Path) {
    std::fs::write(folder.join("levels.notes"), jobs::levels(100_000)).unwrap();
    let [levels, shots] = ["levels.notes", "large.notes"]
        .map(|name| run(folder, 5, &[FIELDBOOK, "points", name, "--csv"]));
    println!(
        "points --csv, 100,000 level setups: {levels}; {:.1} times the time of as many shots, \
         {:.1} times the memory",
        levels.seconds / shots.seconds,
        levels.megabytes / shots.megabytes
    );
}

fn networks(folder: &Path) {
    for shape in shapes::SHAPES {
        for side in [30, 100] {
            let network = shapes::Network::new(shape, side, 1);
            std::fs::write(folder.join("shape.notes"), &network.notes).unwrap();
            let taken = run(folder, 1, &[FIELDBOOK, "adjust", "shape.notes", "--json"]);
            let adjusted: serde_json::Value =
                serde_json::from_slice(&std::fs::read(folder.join("output")).unwrap()).unwrap();
            println!(
                "adjust, {shape:?} of {side}, {} points: {taken}; {} iterations; variance factor \
                 {}; worst miss {:.1} sigmas",
                network.truth.len(),
                adjusted["iterations"],
                adjusted["variance_factor"],
                network.worst_miss(&adjusted)
            );
        }
    }
}

fn timed(pty: &mut Pty, keys: &str, wanted: &str) -> f64 {
    let begun = Instant::now();
    pty.send(keys);
    pty.wait_for(wanted);
    begun.elapsed().as_secs_f64()
}

fn pages(folder: &Path) {
    println!(
        "import into a book, 100,000 shots: {}",
        run(
            folder,
            1,
            &[FIELDBOOK, "import", "large.fieldbook", "large.notes"]
        )
    );
    for size in [(80, 24), (132, 43)] {
        let copy = format!("copy-{}.fieldbook", size.0);
        std::fs::copy(folder.join("large.fieldbook"), folder.join(&copy)).unwrap();
        let open = || {
            let begun = Instant::now();
            let mut pty = Pty::start(folder, &[FIELDBOOK, &copy], size);
            pty.wait_for("saved 101003");
            (begun.elapsed().as_secs_f64(), pty)
        };
        let mut openings: Vec<f64> = (0..7).map(|_| open().0).collect();
        openings.sort_by(f64::total_cmp);
        println!("{}x{}: first page {:.3} s", size.0, size.1, openings[3]);
        let mut pty = open().1;
        let mut dice = jobs::Dice(3);
        let mut latencies = Vec::new();
        let mut typed = Vec::new();
        let mut stores = Vec::new();
        pty.type_slowly("d");
        for _ in 0..40 {
            let shot = format!(
                "{:.5}\r{:.5}\r{:.3}\r\r",
                dice.roll() * 360.0,
                85.0 + dice.roll() * 10.0,
                5.0 + dice.roll() * 80.0
            );
            for (index, key) in shot.char_indices() {
                let begun = Instant::now();
                let before = pty.received;
                pty.send(&key.to_string());
                pty.read(Duration::from_secs(5));
                latencies.push(begun.elapsed().as_secs_f64() * 1e3);
                pty.settle(Duration::from_millis(6));
                if index + 1 == shot.len() {
                    &mut stores
                } else {
                    &mut typed
                }
                .push(pty.received - before);
            }
        }
        latencies.sort_by(f64::total_cmp);
        println!(
            "  key to frame, stores included: median {:.2} ms, p99 {:.2} ms",
            latencies[latencies.len() / 2],
            latencies[latencies.len() * 99 / 100]
        );
        let mean = |bytes: &[usize]| bytes.iter().sum::<usize>() / bytes.len();
        println!(
            "  bytes: {} a typed key; {} a stored shot, {} at most",
            mean(&typed),
            mean(&stores),
            stores.iter().max().unwrap()
        );
        pty.send("\x1b:correct 4 hi=1.6 why=misread");
        pty.wait_for("why=misread");
        let preview = timed(&mut pty, "\r", "points moved");
        println!(
            "  correcting the first setup: {preview:.3} s to show what moves, {:.3} s to store \
             and show it",
            timed(&mut pty, "\r", "saved 101044")
        );
    }
}

fn adjust(folder: &Path) {
    for (side, runs) in [(63, 7), (317, 1)] {
        std::fs::write(folder.join("grid.notes"), jobs::gnss_grid(side)).unwrap();
        let done = run(
            folder,
            runs,
            &[FIELDBOOK, "adjust", "grid.notes", "--json", "--timings"],
        );
        let bare: f64 = done
            .said
            .split_whitespace()
            .nth(1)
            .unwrap()
            .parse()
            .unwrap();
        println!(
            "adjust, {side}x{side} GNSS grid: {done}; faer's factorization {bare:.3} s; ratio \
             {:.1}",
            done.seconds / bare
        );
    }
    std::fs::write(folder.join("bare.notes"), jobs::traverse(1000, 2)).unwrap();
    let [bare, large] = ["bare.notes", "large.notes"].map(|name| {
        run(
            folder,
            3,
            &[FIELDBOOK, "points", name, "--adjusted", "--csv"],
        )
    });
    println!("points --adjusted --csv, 1,000 setups: {bare}; with 98,000 sideshots: {large}");
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("large.notes"), jobs::traverse(1000, 100)).unwrap();
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    // `cargo test --all-targets` starts benchmarks too, without this flag.
    if std::env::args().any(|word| word == "--bench") {
        for (name, benchmark) in [
            ("points", points as fn(&Path)),
            ("levels", levels),
            ("pages", pages),
            ("adjust", adjust),
            ("networks", networks),
        ] {
            if wanted.is_empty() || wanted.iter().any(|word| word == name) {
                benchmark(folder.path());
            }
        }
    }
}
