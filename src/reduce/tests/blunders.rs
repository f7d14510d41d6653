//! Each diagnosis on a planted blunder, and how often a clean job raises one.

use crate::book::{EntryNo, Key};
use crate::reduce::simulate::Crew;
use crate::reduce::{Diagnosis, diagnose};

/// The diagnoses of a backsight from A booked on R. The instrument really stands on `station` and
/// sights `target`.
fn planted(
    seed: u64,
    [station, target]: [&str; 2],
    hi: f64,
    hr: f64,
    distance: impl Fn(f64) -> f64,
) -> Vec<Diagnosis> {
    let mut crew = Crew::new(seed, 1.0);
    for name in ["A", "R", "B", "C"].iter() {
        _ = crew.control(name, 0.0);
    }
    let booked = crew.notes.clone();
    let [ha, za, sd] = crew.setup(station, "").read(target, 1.8);
    let job = crate::reduce::simulate::job(&format!(
        "{booked}setup A hi={hi}\nbs R hr={hr} ha={ha} za={za} sd={}",
        distance(sd)
    ));
    diagnose(&job.book, &job.survey, &job.survey.backsights(&job.book)[0])
}

/// Asserts that at least 19 of 20 noisy jobs give a diagnosis that `is` accepts.
fn found(diagnoses: impl Fn(u64) -> Vec<Diagnosis>, is: impl Fn(&Diagnosis) -> bool) {
    let hits = (0..20)
        .filter(|seed| diagnoses(*seed).iter().any(&is))
        .count();
    assert!(
        hits >= 19,
        "{hits} of 20; the first gave {:?}",
        diagnoses(0)
    );
}

fn height(wanted: Key, metres: f64) -> impl Fn(&Diagnosis) -> bool {
    move |found| matches!(found, Diagnosis::Height { key, should_be, .. } if *key == wanted && (should_be.metres() - metres).abs() < 0.025)
}

const TRUE: [&str; 2] = ["A", "R"];

#[test]
fn a_wrong_hr_or_hi_is_sized() {
    found(
        |seed| planted(seed, TRUE, 1.5, 1.65, |sd| sd),
        height(Key::Hr, 1.8),
    );
    found(
        |seed| planted(seed, TRUE, 1.6, 1.8, |sd| sd),
        height(Key::Hi, 1.5),
    );
    found(
        |seed| planted(seed, TRUE, 1.5, 1.8 / 0.3048, |sd| sd),
        height(Key::Hr, 1.8),
    );
}

#[test]
fn a_wrong_distance_is_a_prism_a_unit_or_a_scale() {
    found(
        |seed| planted(seed, TRUE, 1.5, 1.8, |sd| sd - 0.0344),
        |found| matches!(found, Diagnosis::Prism(prisms) if prisms.millimetres >= 30.0),
    );
    found(
        |seed| planted(seed, TRUE, 1.5, 1.8, |sd| sd / 0.3048),
        |found| {
            *found
                == Diagnosis::Unit {
                    feet_as_metres: true,
                }
        },
    );
    found(
        |seed| planted(seed, TRUE, 1.5, 1.8, |sd| sd * 0.3048),
        |found| {
            *found
                == Diagnosis::Unit {
                    feet_as_metres: false,
                }
        },
    );
    found(
        |seed| planted(seed, TRUE, 1.5, 1.8, |sd| sd * 1.0004),
        |found| matches!(found, Diagnosis::Scale { ppm } if (ppm - 400.0).abs() < 40.0),
    );
}

#[test]
fn wrong_names_are_a_swap_or_another_point() {
    found(
        |seed| planted(seed, ["R", "A"], 1.5, 1.8, |sd| sd),
        |found| *found == Diagnosis::Swapped,
    );
    found(
        |seed| planted(seed, ["A", "C"], 1.5, 1.8, |sd| sd),
        |found| matches!(found, Diagnosis::OtherPoint(point) if point.index() == 3),
    );
}

#[test]
fn a_second_check_tells_hi_from_hr() {
    for (hi, hr, key, entry) in [("hi=1.7", 1.8, Key::Hi, 5), ("hi=1.5", 2.0, Key::Hr, 7)] {
        let mut crew = Crew::new(3, 1.0);
        let [ha, za, sd] = crew
            .control("A", 0.0)
            .control("R", 0.0)
            .control("B", 0.0)
            .setup("A", hi)
            .shoot("bs", "R", "")
            .read("B", 1.8);
        let job = crew
            .line(&format!("ss B hr={hr} ha={ha} za={za} sd={sd}"))
            .job();
        let causes = diagnose(
            &job.book,
            &job.survey,
            &job.survey.checks_from(&job.book, EntryNo(5))[1],
        );
        assert!(
            matches!(causes[..], [Diagnosis::Height { key: found, entry: at, .. }, ..] if found == key && at == EntryNo(entry)),
            "{causes:?}"
        );
    }
}

/// Two components at 3.29 sigma would raise 0.2%; the half millimetre allowed for rounding lowers
/// that.
#[test]
fn clean_jobs_seldom_raise_one() {
    let mut checks = 0;
    let mut raised = 0;
    for seed in 0..2000 {
        let job = Crew::new(seed, 1.0)
            .control("A", 0.0)
            .control("R", 0.0)
            .traverse("R A B C D E")
            .shoot("ss", "P", "")
            .traverse("D E A")
            .job();
        for check in job.survey.backsights(&job.book) {
            checks += 1;
            raised += usize::from(!diagnose(&job.book, &job.survey, &check).is_empty());
        }
    }
    println!("{raised} of {checks} clean backsights raise a diagnosis");
    assert!(checks == 10_000 && raised <= 30, "{raised} of {checks}");
}

#[test]
fn a_misread_foresight_distance_is_not_blamed_on_scale() {
    let mut crew = Crew::new(1, 0.0);
    let [ha, za, sd] = crew
        .control("A", 0.0)
        .control("R", 0.0)
        .setup("A", "")
        .shoot("bs", "R", "")
        .read("B", 1.8);
    let job = crew
        .line(&format!("fs B hr=1.8 ha={ha} za={za} sd={}", sd + 0.09))
        .setup("B", "")
        .shoot("bs", "A", "")
        .job();
    let found = diagnose(&job.book, &job.survey, &job.survey.backsights(&job.book)[1]);
    assert!(
        matches!(found[..], [Diagnosis::Distance { by, reciprocal: Some(EntryNo(6)) }] if (by.metres() - 0.09).abs() < 1e-3),
        "{found:?}"
    );
}
