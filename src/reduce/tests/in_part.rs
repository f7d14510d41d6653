//! Points known in plan or in height alone.

use super::accuracy::scatter_agrees;
use crate::adjust::{Options, adjust};
use crate::reduce::simulate::{Crew, job};
use crate::reduce::{Job, QueryError, View};
use crate::report::Reporter;
use crate::units::Length;

/// Ways of fixing P and Q in plan alone, with nothing to spare.
const IN_PLAN: [fn(&mut Crew); 6] = [
    |crew| {
        crew.plan_control("A", 0.004).plan_control("R", 0.006);
        crew.setup("A", "")
            .shoot("bs", "R", "h")
            .shoot("fs", "P", "l");
        crew.setup("P", "")
            .shoot("bs", "A", "h")
            .shoot("ss", "Q", "l");
    },
    |crew| {
        crew.plan_control("A", 0.003).plan_control("D", 0.0);
        crew.setup("A", "")
            .shoot("bs", "D", "h")
            .shoot("fs", "P", "h");
        crew.setup("D", "")
            .shoot("bs", "A", "h")
            .shoot("fs", "P", "h")
            .shoot("ss", "Q", "l");
    },
    |crew| {
        crew.plan_control("B", 0.003)
            .plan_control("C", 0.003)
            .plan_control("E", 0.0);
        crew.setup("P", "")
            .shoot("bs", "B", "h")
            .shoot("bs", "C", "h")
            .shoot("bs", "E", "h");
        crew.shoot("ss", "Q", "l");
    },
    |crew| {
        crew.plan_control("A", 0.002)
            .bearing("A", "R")
            .angle("A", "R", "P")
            .dist("A", "P");
        crew.dist("Q", "P").angle("P", "A", "Q");
    },
    |crew| {
        crew.plan_control("B", 0.003)
            .plan_control("E", 0.003)
            .bearing("P", "B")
            .dist("B", "P");
        crew.angle("Q", "E", "P").angle("E", "B", "Q");
    },
    |crew| {
        crew.plan_control("B", 0.002).bearing("B", "P");
        crew.setup("B", "")
            .shoot("bs", "P", "l")
            .shoot("ss", "Q", "l");
    },
];

/// Ways in which the heights of P and Q come from the far end.
const FROM_AFAR: [fn(&mut Crew); 4] = [
    |crew| {
        crew.plan_control("A", 0.0)
            .plan_control("R", 0.0)
            .height_control("D", 0.005);
        crew.setup("A", "")
            .shoot("bs", "R", "h")
            .shoot("ss", "P", "")
            .shoot("fs", "Q", "");
        crew.setup("Q", "")
            .shoot("bs", "A", "h")
            .shoot("fs", "D", "");
    },
    |crew| {
        crew.plan_control("P", 0.002).control("R", 0.004);
        crew.setup("P", "")
            .shoot("ss", "Q", "")
            .shoot("bs", "R", "z");
    },
    |crew| {
        crew.plan_control("P", 0.0)
            .plan_control("Q", 0.0)
            .control("E", 0.003);
        crew.setup("P", "").shoot("bs", "Q", "z");
        crew.setup("E", "").shoot("bs", "Q", "z");
    },
    |crew| {
        crew.plan_control("B", 0.002)
            .gnss("B", "P")
            .gnss("P", "Q")
            .gnss("C", "Q");
        crew.height_control("C", 0.006);
    },
];

/// Each figure with its sigma, in metres.
fn figures(view: View<'_>) -> Vec<(f64, f64)> {
    let course = view.course("P", "Q").unwrap();
    // North and east are from the first control, which has errors of its own, so latitude is used.
    let north = course.to.plan.unwrap().at.lat.radians() * 6_365_500.0;
    let mut figures = vec![
        (Length::from_metres(north), course.to.sigma_enu[1].unwrap()),
        (course.local.hd, course.local.sigma_hd),
    ];
    figures.extend(
        [course.from, course.to]
            .iter()
            .filter_map(|point| point.elev.zip(point.sigma_elev)),
    );
    figures.extend(course.delev.zip(course.sigma_delev));
    figures
        .into_iter()
        .map(|(value, sigma)| (value.metres(), sigma.metres()))
        .collect()
}

fn on_the_flat(plan: fn(&mut Crew)) -> impl Fn(&mut Crew) {
    move |crew| plan(crew.on_the_flat())
}

#[test]
fn sigmas_in_plan_alone_agree_with_the_scatter() {
    for (index, plan) in IN_PLAN.into_iter().enumerate() {
        scatter_agrees(&format!("plan {index}"), on_the_flat(plan), |crew| {
            figures(crew.job().view())
        });
    }
}

#[test]
fn sigmas_of_heights_carried_backwards_agree_with_the_scatter() {
    for (index, plan) in FROM_AFAR.into_iter().enumerate() {
        scatter_agrees(&format!("plan {index}"), plan, |crew| {
            figures(crew.job().view())
        });
    }
}

fn errorless(plan: impl Fn(&mut Crew)) -> Crew {
    let mut crew = Crew::new(0, 0.0);
    plan(&mut crew);
    crew
}

#[test]
fn errorless_readings_give_the_true_parts_and_no_others() {
    for (index, plan) in IN_PLAN.into_iter().enumerate() {
        let crew = errorless(on_the_flat(plan));
        let job = crew.job();
        assert_eq!(job.survey.pending(&job.book), [], "plan {index}");
        for name in ["P", "Q"] {
            let point = job.view().point(name).unwrap();
            let miss = (point.plan.unwrap().carried - crew.truth[name])
                .length()
                .metres();
            assert!(miss < 1e-4, "plan {index}, {name}: {miss}");
            assert_eq!((point.elev, point.sigma_enu[2]), (None, None));
        }
    }
    // These are carried at elevation 0, 1,300 m too low, until their heights are found.
    for (index, plan) in FROM_AFAR.into_iter().enumerate() {
        let crew = errorless(plan);
        let job = crew.job();
        for name in ["P", "Q"] {
            assert!(crew.miss(job.view(), name) < 1e-4, "plan {index}, {name}");
        }
        assert_eq!(job.survey.warnings(&job.book), []);
    }
}

#[test]
fn with_nothing_to_spare_the_adjustment_is_the_reduction() {
    let crews = IN_PLAN.map(|plan| errorless(on_the_flat(plan))).into_iter();
    for (index, crew) in crews.chain(FROM_AFAR.map(errorless)).enumerate() {
        let job = crew.job();
        let adjustment = adjust(&job, &Options::default())
            .unwrap_or_else(|error| panic!("plan {index}: {error}"));
        if adjustment.statistics.as_ref().unwrap().dof > 0 {
            continue;
        }
        let adjusted = figures(Reporter::of(&job, Some(&adjustment)).view);
        let reduced = figures(job.view());
        assert_eq!(adjusted.len(), reduced.len(), "plan {index}");
        for (adjusted, reduced) in adjusted.into_iter().zip(reduced) {
            let agree =
                (adjusted.0 - reduced.0).abs() < 1e-4 && (adjusted.1 - reduced.1).abs() < 1e-4;
            assert!(agree, "plan {index}: {adjusted:?} is not {reduced:?}");
        }
    }
}

fn assert_at(job: &Job, name: &str, wanted: [Option<f64>; 3]) {
    let found = job.view().point(name).unwrap().north_east_elev();
    let rounded = found.map(|figure| figure.map(|length| (length.metres() * 1e3).round() / 1e3));
    assert_eq!(rounded, wanted, "{name}");
}

#[test]
fn site_coordinates_belong_to_a_plumb_line() {
    // The backsight is stored 1,650 m too low, and the first point is far from the job and unused.
    let job = job("control START n=-20000 e=-20000 elev=100
        control A n=5000 e=5000 elev=1650
        control B n=5400 e=5300 elev=1650
        control LOW n=5400 e=5200 elev=0
        setup B hi=1.5
        bs LOW hr=none ha=0
        ss PEG hr=none ha=90 hd=200
        dist A B hd=500");
    assert_at(&job, "PEG", [Some(5600.0), Some(5300.0), None]);
    assert_at(&job, "LOW", [Some(5400.0), Some(5200.0), Some(0.0)]);
    let stake = job.view().find("LOW").unwrap().1.into();
    let aim = job
        .survey
        .aim(&job.book, &job.survey.occupations()[0], stake)
        .unwrap();
    assert!((aim.hd.metres() - 100.0).abs() < 1e-4);
}

#[test]
fn control_fixes_and_replaces_only_the_parts_that_it_states() {
    let job = job(
        "control A n=0 e=0 elev=10\ncontrol A elev=12\ncontrol B elev=7\ncontrol B n=50 e=0\n\
         benchmark C elev=3",
    );
    assert_at(&job, "A", [Some(0.0), Some(0.0), Some(12.0)]);
    assert_at(&job, "B", [Some(50.0), Some(0.0), Some(7.0)]);
    assert_at(&job, "C", [None, None, Some(3.0)]);
    let difference = job.view().height_difference("A", "C").unwrap().unwrap();
    assert!((difference.delev.metres() + 9.0).abs() < 1e-6);
    let corners = ["A", "B", "C"].map(str::to_owned);
    assert_eq!(
        job.view().area(&corners).unwrap_err(),
        QueryError::NoPlan("C".into())
    );
}

#[test]
fn a_rise_takes_no_second_curvature() {
    let job = job(
        "control A n=0 e=0 elev=100\nsetup A hi=1.5 circle=azimuth\nss B hr=2 ha=0 hd=2000 vd=5",
    );
    let elev = job.view().point("B").unwrap().elev.unwrap();
    assert!((elev.metres() - 104.5).abs() < 1e-5);
}

#[test]
fn two_distances_wait_until_something_says_which_side() {
    let ties = "control A n=0 e=0\ncontrol B n=0 e=50\ndist A P hd=30\ndist B P hd=40\n";
    let undecided = job(ties);
    assert!(
        undecided.survey.pending(&undecided.book)[0]
            .needs
            .contains("approx")
    );
    assert_at(
        &job(&format!("{ties}approx P n=-10 e=20")),
        "P",
        [Some(-24.0), Some(18.0), None],
    );
    let third = format!("{ties}control C n=48 e=18\ndist C P hd=24.01");
    let decided = job(&third);
    assert_at(&decided, "P", [Some(24.0), Some(18.0), None]);
    let [check] = decided.survey.plan_checks(&decided.book, |_| true)[..] else {
        panic!("the two that fix it check nothing");
    };
    assert!((check.distance.unwrap().value.metres() - 0.01).abs() < 1e-5);
}

#[test]
fn a_stated_height_is_checked_by_the_shot_that_reaches_it() {
    let job = job(
        "control A n=0 e=0 elev=10\ncontrol B elev=12.05\nsetup A hi=1.5 circle=azimuth\nfs B \
         hr=1.5 ha=0 hd=50 vd=2",
    );
    assert_at(&job, "B", [Some(50.0), Some(0.0), Some(12.05)]);
    let closure = job.survey.closures(&job.book).next().unwrap();
    let [east, north, up] = closure.misses();
    assert!(east.or(north).is_none() && (up.unwrap().metres() + 0.05).abs() < 1e-5);
    assert_eq!(closure.verdict(&job).passes, Some(false));
}

#[test]
fn a_resection_weighs_its_control() {
    // The station is at 0, 0, elevation 5. B's stated height is 40 m out, and says that it may be.
    let job = job(
        "control A n=50 e=0 elev=5\ncontrol B n=0 e=50 elev=45 sig-enu=0,0,1000
        setup S hi=0\nbs A hr=0 ha=0 za=90 sd=50\nbs B hr=0 ha=90 za=90 sd=50",
    );
    assert_at(&job, "S", [Some(0.0), Some(0.0), Some(5.0)]);
}

#[test]
fn distances_on_a_grid_with_no_height_are_a_doubt() {
    let notes =
        "set crs=EPSG:6560\ncontrol A n=100000 e=1400000\nazimuth A B az=0\ndist A B hd=1000\n";
    let doubts = |notes: &str| {
        let job = job(notes);
        job.survey
            .findings(&job.book)
            .iter()
            .filter(|warning| warning.doubt.is_some() && warning.text.contains("project-elev"))
            .count()
    };
    assert_eq!(
        (
            doubts(notes),
            doubts(&format!("{notes}set project-elev=1300"))
        ),
        (1, 0)
    );
}
