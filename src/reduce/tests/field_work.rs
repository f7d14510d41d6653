//! Sets, resection, stakeout, standards and linework, against plane arithmetic.

use crate::reduce::simulate::{Crew, job};
use crate::reduce::{QueryError, linework, summarize_sets};
use crate::units::Length;

const SITE: &str =
    "control A n=1000 e=1000 elev=100\ncontrol B n=1100 e=1000 elev=110\nsetup A hi=0\n";

fn near(found: Length, wanted: f64) -> bool {
    (found.metres() - wanted).abs() < 2e-3
}

#[test]
fn sets_show_their_spread_collimation_and_index_error() {
    let rounds = "bs B hr=0 ha=0-00-10\n\
         fs C hr=0 ha=50-00-10 za=90-00-04 sd=80.000\n\
         fs C hr=0 ha=229-59-50 za=270-00-04 sd=80.002\n\
         bs B hr=0 ha=179-59-50\n\
         bs B hr=0 ha=90-00-10\n\
         fs C hr=0 ha=140-00-30 za=90-00-04 sd=80.001\n\
         fs C hr=0 ha=320-00-10 za=270-00-04 sd=80.001\n\
         bs B hr=0 ha=269-59-50\n\
         ss D hr=0 ha=180 za=90 sd=10";
    let job = job(&format!("{SITE}{rounds}"));
    let set = summarize_sets(&job.book, &job.survey.occupations()[0])[1];
    let seconds = [set.angle, set.spread_ha, set.collimation, set.index]
        .map(|angle| (angle.unwrap().seconds() * 10.0).round() / 10.0);
    assert_eq!(
        (
            set.sets,
            seconds,
            set.exceeded(&job.book.book_settings().tolerances)
        ),
        (2, [180_010.0, 20.0, 10.0, 4.0], vec!["H"])
    );
    assert!(
        near(job.view().point("D").unwrap().plane().unwrap().e, 1010.0),
        "a sideshot is on the circle as it then stands"
    );
    assert!(job.survey.findings(&job.book)[0].text.contains("advanced"));
}

#[test]
fn pointings_with_different_rods_are_meaned_on_the_mark() {
    let mut crew = Crew::new(1, 0.0);
    let [ha, za, sd] = crew
        .control("A", 0.0)
        .setup("A", "circle=azimuth")
        .shoot("ss", "C", "")
        .read("C", 3.6);
    let job = crew
        .line(&format!("ss C hr=3.6 ha={ha} za={za} sd={sd}"))
        .job();
    assert!(crew.miss(job.view(), "C") < 1e-5 && job.survey.warnings(&job.book).is_empty());
}

#[test]
fn a_resection_near_the_danger_circle_is_called_weak() {
    let resect = |points: [&str; 3]| {
        let mut crew = Crew::new(1, 0.0);
        for name in points.iter() {
            _ = crew.control(name, 0.0);
        }
        let job = crew
            .setup("D", "")
            .shoot("bs", points[0], "z")
            .shoot("bs", points[1], "z")
            .shoot("bs", points[2], "z")
            .job();
        job.survey
            .warnings(&job.book)
            .iter()
            .any(|warning| warning.text.contains("weak"))
    };
    assert!(resect(["A", "B", "C"]) && !resect(["E", "Q", "C"]));
}

#[test]
fn stakeout_to_a_station_and_offset() {
    let job = job(&format!(
        "{SITE}bs B hr=none ha=10\nss ROD hr=0 ha=10 za=90 sd=28"
    ));
    let occupation = &job.survey.occupations()[0];
    let system = &job.survey.coordinates.system;
    let at = |name| job.view().find(name).unwrap().1.into();
    let target = system
        .on_line(
            at("A"),
            at("B"),
            Length::from_metres(30.0),
            Length::from_metres(-30.0),
        )
        .unwrap()
        .unwrap();
    let aim = job.survey.aim(&job.book, occupation, target).unwrap();
    let steer = job.survey.steer(occupation, at("ROD"), target).unwrap();
    assert!((aim.circle.degrees() - 325.0).abs() < 1e-3 && near(aim.hd, 1800_f64.sqrt()));
    assert!(
        near(steer.go, 2.0) && near(steer.right, -30.0) && near(steer.fill.unwrap(), 3.0),
        "{steer:?}"
    );
}

#[test]
fn a_closure_is_judged_by_the_chosen_standard() {
    // 0.15 m in a 2 km link is 1:13,333.
    let legs = "control A n=0 e=0 elev=0\n\
         control C n=2000.15 e=0 elev=0\n\
         leg A B de=0 dn=1000 du=-0.079 sig-enu=0.02,0.02,0.02\n\
         leg B C de=0 dn=1000 du=-0.079";
    for (standard, limit, passes) in [
        ("third-1", 0.2, true),
        ("second-2", 0.1, false),
        ("own limit-length=0.16", 0.16, true),
        ("chi-square", 0.049, false),
    ] {
        let job = job(&format!("set standard={standard}\n{legs}"));
        let verdict = job.survey.closures(&job.book).next().unwrap().verdict(&job);
        assert!(
            near(verdict.limit.unwrap(), limit) && verdict.passes == Some(passes),
            "{standard}: {verdict:?}"
        );
    }
}

#[test]
fn a_gnss_loop_closes_round_both_its_branches() {
    let mut crew = Crew::new(1, 0.0);
    let job = crew
        .control("R", 0.01)
        .gnss("R", "A")
        .gnss("A", "B")
        .gnss("A", "E")
        .gnss("B", "E")
        .job();
    let closure = job.survey.closures(&job.book).next().unwrap();
    let sides = 210_f64.hypot(40.0) + 70_f64.hypot(170.0) + 280_f64.hypot(210.0);
    assert!(
        closure.is_loop() && closure.legs() == 3 && (closure.length.metres() - sides).abs() < 0.01
    );
    assert!(
        (closure.cov.0.trace() - 3.0 * 50e-6).abs() < 1e-9,
        "the errors before the loop cancel"
    );
}

#[test]
fn alta_flags_sideshots_and_a_crossed_boundary_is_refused_by_name() {
    let job = Crew::new(1, 1.0)
        .control("A", 0.0)
        .control("R", 0.0)
        .traverse("R A B C")
        .shoot("ss", "P", "")
        .traverse("B C D A")
        .job();
    let names = |list: &str| list.split(' ').map(String::from).collect::<Vec<_>>();
    let sides = job
        .view()
        .precisions(&job.survey, &names("A B P D"))
        .unwrap();
    assert_eq!(
        sides.iter().map(|side| side.checked).collect::<Vec<_>>(),
        [true, true, false, true]
    );
    assert!(near(sides[0].allowed, 0.02 + 50e-6 * 213.8));
    assert_eq!(
        job.view().area(&names("A C B D")).unwrap_err(),
        QueryError::Crossing {
            side: "A to C".into(),
            other: "B to D".into()
        }
    );
}

#[test]
fn codes_begin_end_and_close_lines() {
    let codes = [
        "\"EP1 B\"",
        "EP2 desc=\"EP2 b\"",
        "EP1",
        "TREE",
        "EP2",
        "\"EP1 E\"",
        "EP1",
        "\"EP2 CLS\"",
    ];
    let job = job(&codes
        .iter()
        .enumerate()
        .map(|(index, code)| format!("control {index} n={index} e=0 elev=0 code={code}\n"))
        .collect::<String>());
    let lines = linework(job.view(), job.survey.coordinates.fixes());
    let drawn: Vec<_> = lines
        .iter()
        .map(|line| {
            (
                line.layer(),
                line.points
                    .iter()
                    .map(|point| job.book.name(*point))
                    .collect::<String>(),
                line.closed,
            )
        })
        .collect();
    assert_eq!(
        drawn,
        [
            ("EP", "025".to_owned(), false),
            ("EP", "147".to_owned(), true)
        ]
    );
}
