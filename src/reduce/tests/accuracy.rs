//! Propagated sigmas against the scatter of many simulated jobs.

use crate::reduce::simulate::{Crew, PLANS};

const RUNS: u64 = 2000;

/// `figures` gives values with their propagated sigmas. With 2,000 runs a sigma is itself good to
/// 1.6%.
pub fn scatter_agrees(
    name: &str,
    plan: impl Fn(&mut Crew),
    figures: impl Fn(&Crew) -> Vec<(f64, f64)>,
) {
    let run = |seed, noise| {
        let mut crew = Crew::new(seed, noise);
        plan(&mut crew);
        figures(&crew)
    };
    let (exact, runs): (_, Vec<_>) = (run(0, 0.0), (1..=RUNS).map(|seed| run(seed, 1.0)).collect());
    for (index, (value, sigma)) in exact.iter().enumerate() {
        let scatter = (runs
            .iter()
            .map(|run| (run[index].0 - value).powi(2))
            .sum::<f64>()
            / RUNS as f64)
            .sqrt();
        assert!(
            (scatter - sigma).abs() <= 0.06 * sigma + 1e-7,
            "{name}, figure {index}: scatter {scatter}, propagated {sigma}"
        );
    }
}

fn point_and_line(crew: &Crew) -> Vec<(f64, f64)> {
    let course = crew.job().view().course("P", "Q").unwrap();
    let point = course.from.in_space().carried.to_array().into_iter().zip(
        course
            .from
            .in_space()
            .cov_xyz
            .sigmas()
            .map(|sigma| sigma.metres()),
    );
    let line = [
        (course.local.hd, course.local.sigma_hd),
        (course.delev.unwrap(), course.sigma_delev.unwrap()),
    ]
    .map(|(value, sigma)| (value.metres(), sigma.metres()));
    point
        .chain(line)
        .chain([(
            course.local.line.azimuth.seconds(),
            course.local.sigma_azimuth.seconds(),
        )])
        .collect()
}

#[test]
fn errorless_readings_give_the_true_positions() {
    for (index, plan) in PLANS.iter().enumerate() {
        let mut crew = Crew::new(1, 0.0);
        plan(&mut crew);
        let job = crew.job();
        assert!(
            crew.miss(job.view(), "P").max(crew.miss(job.view(), "Q")) < 2e-5,
            "plan {index}"
        );
    }
}

#[test]
fn monte_carlo_points_and_inverses() {
    for (index, plan) in PLANS.iter().enumerate() {
        scatter_agrees(&format!("plan {index}"), plan, point_and_line);
    }
}

#[test]
fn monte_carlo_sets_with_two_backsights_and_a_resection() {
    let plan = |crew: &mut Crew| {
        crew.control("A", 0.003)
            .control("R", 0.003)
            .control("E", 0.003)
            .setup("A", "");
        for _ in 0..2 {
            crew.shoot("bs", "R", "")
                .shoot("bs", "E", "")
                .shoot("fs", "B", "")
                .shoot("fs", "B", "2")
                .shoot("bs", "E", "2")
                .shoot("bs", "R", "2")
                .zero += 1.5;
        }
        crew.zero -= 1.5;
        crew.shoot("ss", "P", "")
            .setup("Q", "")
            .shoot("bs", "B", "")
            .shoot("bs", "E", "")
            .shoot("bs", "A", "");
    };
    scatter_agrees("sets", plan, point_and_line);
}

#[test]
fn monte_carlo_closure_area_and_volume() {
    let figures = |crew: &Crew| {
        let job = crew.job();
        let corners = ["A", "B", "C", "D", "E"].map(String::from);
        let closure = job.survey.closures(&job.book).next().unwrap();
        let angular = closure.angular.unwrap();
        let area = job.view().area(&corners).unwrap();
        let volume = job
            .view()
            .volume(&corners, crate::units::Length::from_metres(1250.0))
            .unwrap();
        let parts = closure
            .misclosure
            .lengths()
            .into_iter()
            .zip(closure.cov.sigmas())
            .map(|(value, sigma)| (value.metres(), sigma.metres()));
        parts
            .chain([
                (angular.value.seconds(), angular.sigma.seconds()),
                (area.area, area.sigma_area),
                (volume.volume, volume.sigma_volume),
            ])
            .collect()
    };
    scatter_agrees(
        "loop",
        |crew| {
            _ = crew
                .control("A", 0.01)
                .gnss("A", "R")
                .traverse("R A B C D E A R")
        },
        figures,
    );
}

#[test]
fn doubt_about_refraction_grows_with_the_square_of_the_distance() {
    let shot =
        "control A lat=42 lon=-121 h=0\nsetup A hi=0 circle=azimuth\nss B hr=0 ha=0 za=90 sd=1000";
    let job = crate::reduce::simulate::job(&format!(
        "set sig-refraction=0.1 sig-za=0 sig-hi=0 sig-hr=0\n{shot}"
    ));
    assert!(
        (job.view()
            .course("A", "B")
            .unwrap()
            .sigma_delev
            .unwrap()
            .metres()
            - 0.1 * 1e6 / (2.0 * 6_371_000.0))
            .abs()
            < 1e-6
    );
}
