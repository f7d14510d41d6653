mod compass;
mod free;
mod lacks;

use super::*;
use crate::reduce::View;
use crate::reduce::simulate::{Crew, Dice, PLANS, job};

fn least_squares(job: &Job) -> Adjustment {
    adjust(job, &Options::default()).unwrap()
}

fn view<'a>(job: &'a Job, adjustment: &'a Adjustment) -> View<'a> {
    View {
        book: &job.book,
        coordinates: &adjustment.coordinates,
    }
}

fn braced(seed: u64, noise: f64) -> Crew {
    let mut crew = Crew::new(seed, noise);
    crew.control("A", 0.0)
        .gnss("A", "R")
        .traverse("R A B C D")
        .shoot("fs", "A", "")
        .shoot("ss", "P", "")
        .traverse("C D E A R")
        .gnss("A", "C")
        .gnss("R", "D");
    crew
}

#[test]
fn with_no_redundancy_it_gives_the_reductions_own_coordinates_and_covariances() {
    for (seed, plan) in (0..60).zip(PLANS.iter().cycle()) {
        let mut crew = Crew::new(seed, 1.0);
        plan(&mut crew);
        let job = crew.job();
        let adjustment = least_squares(&job);
        assert_eq!(
            adjustment.statistics.as_ref().unwrap().dof,
            0,
            "seed {seed}"
        );
        for (a, b) in [("P", "Q"), ("Q", "P")] {
            let [reduced, adjusted] =
                [job.view(), view(&job, &adjustment)].map(|view| view.course(a, b).unwrap());
            assert!(
                (adjusted.from.in_space().carried - reduced.from.in_space().carried)
                    .length()
                    .metres()
                    < 1e-5,
                "seed {seed}"
            );
            for (ours, theirs) in [
                (
                    adjusted.from.in_space().cov_xyz,
                    reduced.from.in_space().cov_xyz,
                ),
                (adjusted.local.cov_xyz, reduced.local.cov_xyz),
            ] {
                assert!(
                    (ours.0 - theirs.0).amax() < 2e-3 * theirs.0.amax(),
                    "seed {seed}: {ours:?} {theirs:?}"
                );
            }
        }
    }
}

#[test]
fn two_vectors_give_their_weighted_mean() {
    let job = job("control A lat=0 lon=0 h=0\n\
         gnss A B dx=0 dy=100 dz=0 sig-xyz=0.01,0.01,0.01\n\
         gnss A B dx=0 dy=100.05 dz=0 sig-xyz=0.02,0.02,0.02");
    let adjustment = least_squares(&job);
    let point = view(&job, &adjustment).point("B").unwrap();
    let found = adjustment.statistics.unwrap();
    assert!(
        (point.in_space().carried.0.y - 100.01).abs() < 1e-9
            && (point.in_space().cov_xyz.0.m22 - 8e-5).abs() < 1e-12
    );
    assert!(found.dof == 3 && (found.variance_factor.unwrap() - 5.0 / 3.0).abs() < 1e-6);
    let east = found.residuals[0];
    assert!(
        (east.residual - 0.01).abs() < 1e-9
            && (east.redundancy - 0.2).abs() < 1e-9
            && (east.standardized.unwrap() - 5_f64.sqrt()).abs() < 1e-6
    );
    // Chi-square with 3 degrees of freedom is 0.216 and 9.348 at 2.5% and 97.5%.
    assert!(
        (found.test.unwrap().lower - 0.072).abs() < 1e-3
            && (found.test.unwrap().upper - 3.116).abs() < 1e-3
    );
}

#[test]
fn the_variance_factor_and_the_sigmas_agree_with_many_simulated_jobs() {
    let mut factors = 0.0;
    let mut squares = 0.0;
    for seed in 0..300 {
        let crew = braced(seed, 1.0);
        let job = crew.job();
        let adjustment = least_squares(&crew.job());
        let point = view(&job, &adjustment).point("P").unwrap();
        let found = adjustment.statistics.unwrap();
        assert!(
            (found
                .residuals
                .iter()
                .map(|found| found.redundancy)
                .sum::<f64>()
                - found.dof as f64)
                .abs()
                < 1e-6
        );
        factors += found.variance_factor.unwrap() / 300.0;
        squares += (point.in_space().carried - crew.truth["P"])
            .length()
            .squared()
            / point.in_space().cov_xyz.0.trace()
            / 300.0;
    }
    assert!(
        (factors - 1.0).abs() < 0.05 && (squares - 1.0).abs() < 0.15,
        "{factors} {squares}"
    );
}

/// A ring of equal vectors is a ring of resistors: k steps apart, the variance is k(n − k)/n of one
/// vector's.
#[test]
fn every_block_and_cross_block_of_a_ring() {
    let vectors = (0..60).map(|from| {
        format!(
            "gnss {from} {} dx=0 dy={} dz=0 sig-xyz=1,1,1\n",
            (from + 1) % 60,
            if from == 59 { -59 } else { 1 }
        )
    });
    let job = job(&("control 0 lat=0 lon=0 h=0\n".to_owned() + &vectors.collect::<String>()));
    let adjustment = least_squares(&job);
    for (a, b) in (1..60_i32).flat_map(|b| [(0, b), (17, b)]) {
        let course = view(&job, &adjustment)
            .course(&a.to_string(), &b.to_string())
            .unwrap();
        let steps = f64::from((a - b).abs());
        assert!(
            (course.local.cov_xyz.0.m33 - steps * (60.0 - steps) / 60.0).abs() < 1e-8,
            "{a} {b}"
        );
    }
}

#[test]
fn a_planted_blunder_is_named_first_with_its_size() {
    let entry = |crew: &Crew, start: &str| {
        crew.notes
            .lines()
            .position(|line| line.starts_with(start))
            .unwrap()
            + 1
    };
    for (line, key, error, cause) in [
        ("fs C", "hr", 0.15, "B to C: HR looks 0.150 m too high"),
        ("setup C", "hi", -0.2, "at C: HI looks 0.200 m too low"),
        ("gnss A C", "dx", 0.0, ""),
    ] {
        let mut crew = braced(1, 0.0);
        let number = entry(&crew, line);
        let job = crew.job();
        let value = job
            .book
            .fields(crate::book::EntryNo(number as u32))
            .text(crate::book::Key::parse(key).unwrap())
            .parse::<f64>()
            .unwrap();
        let job = crew
            .line(&format!("correct {number} {key}={}", value + error))
            .job();
        let first = least_squares(&job)
            .statistics
            .unwrap()
            .suspects()
            .first()
            .map(|suspect| suspect.describe(&job.book));
        assert_eq!(
            first,
            (error != 0.0).then(|| format!("entry {number}, {cause}"))
        );
    }
}

#[test]
fn freed_control_lands_where_the_observations_put_it() {
    let mut crew = braced(1, 0.0);
    let [x, y, z] = crew.truth["D"].to_array();
    let job = crew
        .line(&format!("control D x={} y={y} z={z}", x + 0.2))
        .job();
    let freed = adjust(
        &job,
        &Options {
            free: vec!["D".into()],
            ..Options::default()
        },
    )
    .unwrap();
    assert!(
        crew.miss(view(&job, &freed), "D") < 1e-4
            && least_squares(&job)
                .statistics
                .unwrap()
                .variance_factor
                .unwrap()
                > 50.0
    );
    let held = adjust(
        &job,
        &Options {
            hold: vec!["R".into()],
            ..Options::default()
        },
    )
    .unwrap();
    assert!(
        view(&job, &held)
            .point("R")
            .unwrap()
            .in_space()
            .cov_xyz
            .is_zero()
    );
}

#[test]
fn an_intersection_and_a_traverse_with_no_backsight_find_their_own_start() {
    let mut crew = Crew::new(1, 0.0);
    crew.control("A", 0.0)
        .control("B", 0.0)
        .setup("A", "")
        .shoot("fs", "B", "")
        .shoot("ss", "Q", "z")
        .traverse("A B C")
        .shoot("ss", "Q", "h")
        .shoot("ss", "R", "z");
    let job = crew.job();
    let adjustment = least_squares(&crew.job());
    assert!(
        crew.miss(view(&job, &adjustment), "Q") < 1e-4
            && adjustment.warnings[0].text.ends_with("angles only: R")
    );
}

#[test]
fn correlated_control_keeps_its_correlation() {
    let control = |name, lon| format!("control {name} lat=0 lon={lon}d h=0 sig-xyz=1,1,1\n");
    let job = job(&(control("A", 0.0)
        + &control("B", 0.01)
        + "correlate A B cov-xyz=0.9,0,0,0,0.9,0,0,0,0.9\n\
             gnss B C dx=1 dy=1 dz=1 sig-xyz=0.1,0.1,0.1"));
    for view in [job.view(), view(&job, &least_squares(&job))] {
        assert!((view.course("A", "C").unwrap().local.cov_xyz.0.m11 - 0.21).abs() < 1e-9);
    }
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    let refusal = |plan: fn(&mut Crew)| {
        let mut crew = Crew::new(1, 1.0);
        plan(crew.control("A", 0.0));
        let approx = |name: &&str| crew.truth[*name].to_array().map(f64::round);
        let approx: String = ["B", "C", "D", "E"]
            .iter()
            .map(|name| (name, approx(name)))
            .map(|(name, [x, y, z])| format!("approx {name} x={x} y={y} z={z}\n"))
            .collect();
        let Err(AdjustError::Unsolvable(defects)) =
            adjust(&job(&(crew.notes + &approx)), &Options::default())
        else {
            panic!("solved")
        };
        (defects[0].lack, defects[0].points.join(" "))
    };
    assert_eq!(
        refusal(|crew| _ = crew.gnss("A", "B").gnss("C", "D")),
        (Lack::Tie, "C D".into())
    );
    assert_eq!(
        refusal(|crew| _ = crew.traverse("E A B C")),
        (Lack::Orientation, "E B C".into())
    );
    assert_eq!(
        refusal(|crew| _ = crew
            .gnss("A", "B")
            .setup("B", "")
            .shoot("fs", "C", "")
            .traverse("B C D")),
        (Lack::Orientation, "C D".into())
    );
}

#[test]
fn vectors_with_no_accuracy_get_the_stated_weight_and_a_warning() {
    let job = job("control A lat=0 lon=0 h=0\ngnss A B dx=0 dy=1000 dz=0");
    let adjustment = least_squares(&job);
    assert!(
        (view(&job, &adjustment)
            .point("B")
            .unwrap()
            .in_space()
            .cov_xyz
            .sigmas()[0]
            .metres()
            - 0.006)
            .abs()
            < 1e-9
    );
    assert!(adjustment.warnings[0].text.contains("5 mm + 1 ppm"));
}

#[test]
fn nonsense_is_refused_or_solved_and_never_a_panic() {
    let mut outcomes = [0, 0];
    for seed in 0..300 {
        let mut dice = Dice(seed);
        let mut job = job("control A lat=42 lon=-121 h=0");
        for step in 0..12 {
            drop(
                job.add(
                    &crate::book::parse_notes(&crate::reduce::tests::replay::any_line(
                        &mut dice, step,
                    ))
                    .unwrap(),
                ),
            );
        }
        let _ = adjust(
            &job,
            &Options {
                method: Method::Compass,
                ..Options::default()
            },
        );
        let result = adjust(&job, &Options::default());
        assert!(
            result
                .iter()
                .flat_map(|found| view(&job, found).points())
                .all(|point| point
                    .unwrap()
                    .sigma_enu
                    .iter()
                    .flatten()
                    .all(|sigma| sigma.metres().is_finite())),
            "seed {seed}"
        );
        outcomes[usize::from(result.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 10), "{outcomes:?}");
}

#[test]
fn under_a_bench_mark_an_elevations_sigma_runs_from_it() {
    // The legs' height sigmas are 3, 4 and 12 mm, and the control's own does not count.
    let notes = "control A lat=42 lon=-121 h=1000 sig-enu=0.01,0.01,0.05\n\
                 leg A B de=100 dn=0 du=0 sig-enu=0.001,0.001,0.003\n\
                 leg B BM de=100 dn=0 du=0 sig-enu=0.001,0.001,0.004\n\
                 leg A C de=0 dn=100 du=0 sig-enu=0.001,0.001,0.012\n\
                 benchmark BM elev=1020\n";
    let by_elevation = "control E lat=42.01d lon=-121 elev=1030 sig-enu=0.01,0.01,0.007";
    for (more, wanted) in [
        ("", [("BM", 0.0), ("B", 0.004), ("A", 0.005), ("C", 0.013)]),
        (
            "benchmark B elev=1020",
            [
                ("BM", 0.002),
                ("B", 0.002),
                ("A", 13e-6_f64.sqrt()),
                ("C", 157e-6_f64.sqrt()),
            ],
        ),
        (
            by_elevation,
            [("BM", 0.0), ("E", 0.007), ("A", 0.005), ("C", 0.013)],
        ),
    ] {
        let job = job(&format!("{notes}{more}"));
        let adjustment = least_squares(&job);
        for view in [job.view(), view(&job, &adjustment)] {
            for (name, sigma) in wanted {
                let found = view.point(name).unwrap().sigma_elev.unwrap().metres();
                assert!((found - sigma).abs() < 2e-5, "{more}: {name} has {found}");
            }
        }
    }
    // A base elevation is measured from the bench mark too: a third of 5,000 m² under each corner.
    let job = job(notes);
    let corners = ["A", "B", "C"].map(String::from);
    let volume = job
        .view()
        .volume(&corners, crate::units::Length::from_metres(1020.0))
        .unwrap();
    let by_legs = (2.0 * 0.003_f64).hypot(3.0 * 0.004).hypot(0.012) * 5000.0 / 3.0;
    assert!((volume.sigma_volume - by_legs).abs() < 0.1, "{volume:?}");
}

#[test]
fn an_acceptance_keeps_every_option() {
    let mut crew = braced(1, 1.0);
    let mut job = crew.line("same \"R, far\" R").control("D", 0.0).job();
    let options = Options {
        scale: true,
        hold: vec!["R, far".into(), "B".into()],
        free: vec!["D".into()],
        ..Options::default()
    };
    job.add(&[adjust(&job, &options).unwrap().acceptance()])
        .unwrap();
    assert_eq!(Accepted::of(&job.book).unwrap().options, options);
}
