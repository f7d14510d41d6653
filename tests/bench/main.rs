//! The figures of docs/speed.md: `cargo bench`, or `cargo bench -- NAME` for one group. It needs GNU
//! time at /usr/bin/time for memory, and PROJ's `cct` for the comparison.

#[path = "../support/growth.rs"]
mod growth;
#[path = "../support/jobs.rs"]
mod jobs;
mod pages;
#[path = "../support/pty.rs"]
#[allow(dead_code)]
mod pty;
#[path = "../support/receiver.rs"]
#[allow(dead_code)]
mod receiver;
mod runs;
#[path = "../support/shapes.rs"]
mod shapes;

use runs::{Folder, Run, in_turns};

const FIELDBOOK: &str = env!("CARGO_BIN_EXE_fieldbook");

fn points(folder: &Folder) {
    let listing = |name| folder.fieldbook(&format!("points {name} --csv"));
    folder.write("million.notes", jobs::traverse(10_000, 100));
    folder.write("levels.notes", jobs::levels(100_000));
    listing("large.notes");
    let listed = folder.output();
    let rows = listed.lines().filter(|line| !line.starts_with(['#', 'p']));
    let xyz = rows.map(|row| row.split(',').collect::<Vec<_>>()[10..13].join(" ") + "\n");
    folder.write("xyz", xyz.cycle().take(100_000).collect());
    let [large, cct, million, levels] = in_turns(
        7,
        [
            &|| listing("large.notes"),
            &|| folder.run("cct", "-I +proj=cart +ellps=GRS80 xyz"),
            &|| listing("million.notes"),
            &|| listing("levels.notes"),
        ],
    );
    let ratio = large.seconds / cct.seconds;
    println!("points --csv, 100,000 shots: {large}; cct: {cct}; ratio {ratio:.2}");
    println!("  1,000,000 shots: {million}; {}", million.against(&large));
    println!(
        "  100,000 level setups: {levels}; {}",
        levels.against(&large)
    );
}

fn growth(folder: &Folder) {
    for shape in growth::GROWTHS {
        let sizes = [2000, 20_000];
        let files = sizes.map(shape.file);
        let timed = |place: usize| {
            folder.write("job", files[place].clone());
            if shape.command.contains("again.fieldbook") {
                folder.remove("again.fieldbook");
                folder.fieldbook("import again.fieldbook job");
            }
            folder.fieldbook(&shape.command.replace('N', &sizes[place].to_string()))
        };
        let [small, large] = in_turns(5, [&|| timed(0), &|| timed(1)]);
        println!("{}: {large}; {}", shape.name, large.against(&small));
    }
    let grid = |side| {
        folder.write(
            "job",
            shapes::Network::new(shapes::Shape::Grid, side, 1).notes,
        );
        folder.fieldbook("points job --csv")
    };
    let [small, large] = in_turns(5, [&|| grid(32), &|| grid(101)]);
    println!("A grid of setups: {large}; {}", large.against(&small));
}

/// An adjustment of the file `network`, with its time over that of faer's factorization.
fn adjustment(folder: &Folder, runs: usize) -> (Run, f64) {
    let once = |_| {
        let run = folder.fieldbook("adjust network --json --timings");
        let (_, rest) = run.said.split_once("factorization: ").unwrap();
        let bare: f64 = rest.split(' ').next().unwrap().parse().unwrap();
        let ratio = run.seconds / bare;
        (run, ratio)
    };
    let mut runs: Vec<_> = (0..runs).map(once).collect();
    runs.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    runs.swap_remove(runs.len() / 2)
}

fn adjust(folder: &Folder) {
    for (side, runs) in [(63, 15), (317, 1)] {
        folder.write("network", jobs::gnss_grid(side));
        let (run, ratio) = adjustment(folder, runs);
        println!("adjust, {side}x{side} GNSS grid: {run}; ratio {ratio:.1}");
    }
    let adjusted = || folder.fieldbook("points large.notes --csv --adjusted");
    let reduced = || folder.fieldbook("points large.notes --csv");
    let [adjusted, reduced] = in_turns(3, [&adjusted, &reduced]);
    println!(
        "points --adjusted, 100,000 shots: {adjusted}; {}",
        adjusted.against(&reduced)
    );
}

fn networks(folder: &Folder) {
    for shape in shapes::SHAPES {
        let network = shapes::Network::new(shape, 100, 1);
        folder.write("network", network.notes.clone());
        let (run, ratio) = adjustment(folder, 1);
        let adjusted: serde_json::Value = serde_json::from_str(&folder.output()).unwrap();
        println!(
            "adjust, {shape:?}, {} points: {run}; ratio {ratio:.1}; {} iterations; worst miss \
             {:.1} sigmas; unadjusted: {}",
            network.truth.len(),
            adjusted["iterations"],
            network.worst_miss(&adjusted),
            folder.fieldbook("points network --csv")
        );
    }
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` starts benchmarks too, without this flag.
    if !words.iter().any(|word| word == "--bench") {
        return;
    }
    let folder = Folder::new();
    folder.write("large.notes", jobs::traverse(1000, 100));
    let wants_all = words.iter().all(|word| word.starts_with('-'));
    for (name, benchmark) in [
        ("points", points as fn(&Folder)),
        ("growth", growth),
        ("pages", pages::pages),
        ("adjust", adjust),
        ("networks", networks),
    ] {
        if wants_all || words.iter().any(|word| word == name) {
            benchmark(&folder);
        }
    }
}
