//! Appending is incremental, and must equal a full replay.

use crate::book::Entry;
use crate::datum::GeoidShelf;
use crate::observe::Listed;
use crate::reduce::Job;
use crate::reduce::simulate::Dice;
use crate::report::{Reporter, json};

/// A line about a few points, with no regard for sense, so that much is pending, reused or refused.
pub fn any_line(dice: &mut Dice, entries: usize) -> String {
    let [a, b] = [(); 2].map(|()| ["A", "B", "C", "D", "E", "F", "G"][dice.below(7)]);
    let [x, y, z] = [(); 3].map(|()| (dice.uniform() * 300.0).round());
    let c = ["A", "B", "C", "D", "E", "F", "G"][dice.below(7)];
    let forms = [
        "",
        " za=88",
        " za=91 sd=120",
        " za=272 sd=75",
        " hd=90",
        " hd=60 vd=-7",
    ];
    let readings = format!("hr=1.{x} ha={y}{}", forms[dice.below(forms.len())]);
    match dice.below(32) {
        30 | 31 => format!("fs {a} {readings} setup={}", 1 + dice.below(entries)),
        0 => format!("control {a} lat=42.00{x}d lon=-121.00{y}d h={z} sig-enu=0.01,0.01,0.02"),
        22 => format!("control {a} lat=42.00{x}d lon=-121.00{y}d"),
        23 => format!("control {a} elev={z} sig-elev=0.01"),
        24 => format!(
            "control {a} n={x} e={y}{}",
            ["", " elev=1500"][dice.below(2)]
        ),
        25 | 26 => format!("dist {a} {b} hd={}", 50.0 + x),
        27 => format!("azimuth {a} {b} az={y}"),
        28 => format!("angle {a} {b} {c} ha={z}"),
        29 => format!("setup {a} hi=none"),
        1..=4 => format!(
            "setup {a} hi=1.5{}",
            ["", "", " circle=azimuth", " circle=kept"][dice.below(4)]
        ),
        5..=8 => format!(
            "bs {a} {readings}{}",
            ["", "", " az=10", " round=2"][dice.below(4)]
        ),
        9..=14 => format!("fs {a} {readings}"),
        15 => format!("gnss {a} {b} dx={x} dy={y} dz={z} sig-xyz=0.01,0.01,0.01"),
        16 => format!("leg {a} {b} az={x} za=90 sd=50"),
        17 => format!("same {a} {b}"),
        18 => format!("benchmark {a} elev={x}"),
        19 => format!("strike {}", 1 + dice.below(entries)),
        20 => format!("correct {} hr=2", 1 + dice.below(entries)),
        _ => format!("set sig-ha={}", 1 + dice.below(9)),
    }
}

/// A line of a book in which levels are commoner than anything else.
fn any_line_with_levels(dice: &mut Dice, entries: usize) -> String {
    let [a, b] = [(); 2].map(|()| ["A", "B", "C", "D", "E", "F", "G"][dice.below(7)]);
    let rod = format!("rod={:.3} hd=30", dice.uniform() * 3.0);
    match dice.below(20) {
        0..=2 => format!("level{}", ["", "", " line=1", " test=peg"][dice.below(4)]),
        3..=5 => format!("bs {a} {rod}"),
        6..=8 => format!("fs {a} {rod}"),
        9 => format!("ss {a} {rod}"),
        10 | 11 => format!("rise {a} {b} dh=1.5 hd=200"),
        12 => format!("benchmark {a} elev=100"),
        _ => any_line(dice, entries),
    }
}

/// The same for GNSS fixes.
fn any_line_with_fixes(dice: &mut Dice, entries: usize) -> String {
    let [a, b] = [(); 2].map(|()| ["A", "B", "C", "D", "E", "F", "G"][dice.below(7)]);
    let [x, y] = [(); 2].map(|()| dice.below(300));
    let fix = format!("fix {a} lat=42.00{x}d lon=-121.00{y}d h=90 hr=2 sig-enu=0.01,0.01,0.02");
    match dice.below(20) {
        0..=4 => fix,
        5 => fix + " datum=ITRF2020 epoch=2025",
        6 => "set datum=NAD83(2011) epoch=2010".to_owned(),
        7 => format!("place {a} {b}"),
        8 | 9 => format!("control {a} n={x} e={y} elev=100"),
        _ => any_line(dice, entries),
    }
}

/// The same for boundary work.
fn any_line_with_boundaries(dice: &mut Dice, entries: usize) -> String {
    let [a, b, c] = [(); 3].map(|()| ["A", "B", "C", "D", "E", "F", "G"][dice.below(7)]);
    let [x, y] = [(); 2].map(|()| 1 + dice.below(300));
    match dice.below(20) {
        0 | 1 => format!("calc {a} {b} az={x} hd={y}"),
        2 => format!("calc {a} {b} {c} station={x} offset={y} elev=5"),
        3 => format!("calc {a} {b} {c} hd={x},{y} side=left"),
        4 => format!("deed Lot {a}"),
        5 | 6 => format!("call {a} az={x} hd={y}"),
        7 | 8 => format!("found {a} {b}"),
        9 => format!("parcel Lot {a} {b} {c}"),
        10 => format!("control {a} n={x} e={y} elev=100"),
        _ => any_line(dice, entries),
    }
}

fn everything(job: &Job) -> String {
    let reporter = Reporter::of(job, None);
    format!(
        "{} {} {} {:?} {:?} {:?}",
        reporter.levels_json(),
        serde_json::to_string(&json::points(&reporter).unwrap()).unwrap(),
        json::closures(&reporter),
        job.survey.warnings(&job.book),
        job.book.records().collect::<Vec<_>>(),
        job.survey
            .observations
            .list(&job.book)
            .map(|listed| match listed {
                Listed::Setup(setup) =>
                    format!("{:?} {:?}", setup.groups, setup.occupation.orientation),
                other => format!("{other:?}"),
            })
            .collect::<Vec<_>>(),
    )
}

/// The job as a fresh reading of its entries gives it, with nothing carried over.
fn replayed(job: &Job) -> Job {
    Job::new(job.book.entries().to_vec(), GeoidShelf::default()).unwrap()
}

#[test]
fn fuzz_appending_and_taking_back_against_a_full_replay() {
    let kinds = [
        any_line,
        any_line_with_levels,
        any_line_with_fixes,
        any_line_with_boundaries,
    ];
    let books = 4 * crate::import::tests::fuzz_runs().isqrt();
    let mut fixed = 0;
    for (seed, lines) in (0..books).zip(kinds.iter().cycle()) {
        let mut dice = Dice(seed);
        let mut job = Job::new(Vec::new(), GeoidShelf::default()).unwrap();
        for step in 0..40 {
            let mut next = || Entry::parse(&lines(&mut dice, step)).unwrap().unwrap();
            let before = job.survey.coordinates.fixes().to_vec();
            let untried = everything(&job);
            let _ = job.trial(&[next()], |_| ());
            assert_eq!(everything(&job), untried, "seed {seed}, step {step}");

            let entry = next();
            let entries = [job.book.entries(), std::slice::from_ref(&entry)].concat();
            let added = job.add(&[entry]).map(drop);
            assert_eq!(
                added,
                Job::new(entries, GeoidShelf::default()).map(drop),
                "seed {seed}"
            );
            assert_eq!(
                everything(&job),
                everything(&replayed(&job)),
                "seed {seed}, step {step}"
            );

            let pairs = before.iter().zip(job.survey.coordinates.fixes());
            for ((old_point, old), (new_point, new)) in pairs.take(job.survey.unchanged) {
                assert_eq!(
                    (old_point, old.xyz, old.height),
                    (new_point, new.xyz, new.height),
                    "seed {seed}"
                );
            }
        }
        fixed += job.survey.coordinates.len();
    }
    assert!(
        fixed as u64 > books * 3 / 4,
        "the books must mostly reduce for this to prove anything: {fixed}"
    );
}
