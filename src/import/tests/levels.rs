//! The files' elevations are summed by hand from their readings.

use super::{fixture, read, source};
use crate::doubt::Doubts;
use crate::import::{Joining, Supplied, merge};
use crate::reduce::Job;
use crate::reduce::simulate::job;

#[track_caller]
fn assert_elevations(job: &Job, wanted: &[(&str, f64)]) {
    for (name, wanted) in wanted {
        let found = job.view().point(name).unwrap().elev.unwrap().metres();
        assert!((found - wanted).abs() < 1e-6, "{name} is at {found}");
    }
}

fn doubts(job: &Job) -> String {
    format!("{:?}", Doubts::of(job, None).open)
}

#[test]
fn a_counter_that_starts_again_names_other_marks() {
    let (job, _) = read(fixture("level", "leica.gsi")).unwrap();
    assert_elevations(
        &job,
        &[
            ("K1", -0.51593),
            ("1", -0.49417),
            ("1/file-2", 1.20008),
            ("BM2", 1.7002),
        ],
    );
    let doubts = doubts(&job);
    for said in [
        "names recur (1), and the levels do not",
        "names recur (BM1), and each",
        "looks made up",
    ] {
        assert!(doubts.contains(said), "{doubts}");
    }
}

#[test]
fn a_made_up_start_gives_way_to_the_book_and_a_turning_point_keeps_off_its_names() {
    let book = job("benchmark BM1 elev=50\ncontrol 2 n=0 e=0 elev=10");
    let file = source(
        fixture("level", "leica.gsi"),
        &Supplied::default(),
        Some(&book),
    )
    .unwrap();
    let job = merge(&book, file, None, &Joining::default()).unwrap().job;
    assert_elevations(
        &job,
        &[("BM2", 51.7002), ("2", 10.0), ("2/file-1", 49.60387)],
    );
    assert!(!doubts(&job).contains("made up"));
}

#[test]
fn a_dini_line_is_resumed_and_closed_without_its_discarded_reading() {
    let (job, account) = read(fixture("level", "dini.dat")).unwrap();
    assert_elevations(
        &job,
        &[
            ("1", 245.4938),
            ("K1", 245.472),
            ("P", 246.2881),
            ("BM2", 246.593),
        ],
    );
    let line = job.survey.level_lines(&job.book)[0];
    assert_eq!((line.setups, account.struck), (2, 1));
    assert!((line.misclosure.unwrap().metres() + 0.0012).abs() < 1e-9);
}

#[test]
fn an_elevation_that_the_readings_do_not_give_is_a_doubt() {
    let (job, _) =
        read(fixture("level", "leica.gsi").replace("331..8+00161022", "331..8+00166022")).unwrap();
    assert!(
        doubts(&job).contains("elevation of 2 is 0.050 m from"),
        "{}",
        doubts(&job)
    );
}

#[test]
fn an_l_line_with_no_standard_error_is_weighted_by_its_length_and_says_so() {
    let (job, _) = read(".UNITS METERS\nE A 10 !\nL A-B 1.5 4000\n").unwrap();
    let sigma = job.view().point("B").unwrap().sigma_elev.unwrap();
    assert!((sigma.metres() - 0.003).abs() < 1e-9 && doubts(&job).contains("sig-level"));
}
