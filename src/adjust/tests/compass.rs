//! The compass rule, against plane arithmetic done by the textbook's steps.

use super::view;
use crate::adjust::{AdjustError, Adjustment, Method, Options, adjust};
use crate::reduce::Job;
use crate::reduce::simulate::job;
use crate::report::Reporter;

fn compass(job: &Job, options: Options) -> Result<Adjustment, AdjustError> {
    adjust(
        job,
        &Options {
            method: Method::Compass,
            ..options
        },
    )
}

fn assert_at(job: &Job, adjustment: &Adjustment, name: &str, north: f64, east: f64) {
    let plane = view(job, adjustment).point(name).unwrap().plane().unwrap();
    let miss = (plane.n.metres() - north).hypot(plane.e.metres() - east);
    assert!(miss < 1e-4, "{name}: {plane:?}");
}

/// "A -10.0 B -10.0": each angle's station and correction, in seconds.
fn corrections(adjustment: &Adjustment, job: &Job) -> String {
    let angles = adjustment.traverses[0].angles.iter();
    let each = angles.map(|angle| {
        format!(
            "{} {:.1}",
            job.book.name(angle.station),
            angle.correction.seconds()
        )
    });
    itertools::join(each, " ")
}

fn station(at: &str, back: &str, ahead: &str, ha: &str, sd: f64) -> String {
    format!("setup {at} hi=0\nbs {back} hr=0 ha=0\nfs {ahead} hr=0 ha={ha} za=90 sd={sd}\n")
}

/// A square of 100 m from B round to A, with each angle 10" too large.
fn three_sides() -> String {
    [("B", "A", "C"), ("C", "B", "D"), ("D", "C", "A")]
        .map(|(at, back, ahead)| station(at, back, ahead, "270-00-10", 100.0))
        .concat()
}

#[test]
fn a_straight_link_is_balanced_and_then_spread_by_distance() {
    // Every angle is 10" too large, and the first leg 0.04 too long.
    let notes = [
        "control R n=-100 e=0 elev=0\ncontrol A n=0 e=0 elev=0\n".to_owned(),
        "control C n=400 e=0 elev=0\ncontrol S n=500 e=0 elev=0\n".to_owned(),
        station("A", "R", "B", "180-00-10", 100.04),
        station("B", "A", "C", "180-00-10", 300.0),
        "ss P hr=0 ha=270 za=90 sd=1\n".to_owned(),
        station("C", "B", "S", "180-00-10", 100.0),
    ];
    let job = job(&notes.concat());
    let adjustment = compass(&job, Options::default()).unwrap();
    assert_eq!(corrections(&adjustment, &job), "A -10.0 B -10.0 C -10.0");
    assert_at(&job, &adjustment, "B", 100.03, 0.0);
    assert_at(&job, &adjustment, "P", 100.03, 1.0);
}

#[test]
fn a_closed_polygon_shares_among_its_own_angles_however_its_first_azimuth_is_given() {
    let starts = [
        "setup A hi=0 circle=azimuth\nfs B hr=0 ha=0 za=90 sd=100\n",
        "setup A hi=0\nbs B hr=0 ha=50 za=90 sd=100 az=0\n",
        "setup A hi=0\nbs MARK hr=none ha=0 az=300\nfs B hr=0 ha=60 za=90 sd=100\n",
        "control R n=0 e=-100 elev=0\nsetup A hi=0\nbs R hr=0 ha=0\nfs B hr=0 ha=90 za=90 sd=100\n",
    ];
    for start in starts {
        let closing = "setup A hi=0\nbs D hr=0 ha=0\nfs B hr=0 ha=270-00-10";
        let job = job(&format!(
            "control A n=0 e=0 elev=0\n{start}{}{closing}",
            three_sides()
        ));
        let adjustment = compass(&job, Options::default()).unwrap();
        assert_eq!(
            corrections(&adjustment, &job),
            "B -10.0 C -10.0 D -10.0 A -10.0",
            "{start}"
        );
        assert_at(&job, &adjustment, "B", 100.0, 0.0);
        assert_at(&job, &adjustment, "C", 100.0, 100.0);
        assert_at(&job, &adjustment, "D", 0.0, 100.0);
    }
}

#[test]
fn a_loop_that_closes_on_its_azimuth_mark_has_one_angle_more() {
    let notes = format!(
        "control A n=0 e=0 elev=0\n\
         setup A hi=0\nbs MARK hr=none ha=0 az=300\nfs B hr=0 ha=60-00-10 za=90 sd=100\n{}\
         setup A hi=0\nbs D hr=0 ha=0\nfs MARK hr=none ha=210-00-10",
        three_sides()
    );
    let job = job(&notes);
    let adjustment = compass(&job, Options::default()).unwrap();
    assert_eq!(
        corrections(&adjustment, &job),
        "A -10.0 B -10.0 C -10.0 D -10.0 A -10.0"
    );
    assert_at(&job, &adjustment, "C", 100.0, 100.0);
}

#[test]
fn both_branches_of_a_loop_share_its_angles_and_its_misclosure() {
    let legs = job("control A n=0 e=0 elev=0\n\
                    leg A B de=0 dn=100 du=0\nleg B C de=100 dn=0 du=0\n\
                    leg A D de=100 dn=0 du=0\nleg D C de=0 dn=100.08 du=0");
    let adjustment = compass(&legs, Options::default()).unwrap();
    assert_at(&legs, &adjustment, "B", 100.02, 0.0);
    assert_at(&legs, &adjustment, "C", 100.04, 100.0);
    assert_at(&legs, &adjustment, "D", -0.02, 100.0);

    // The interior angles at B, A, D and C are each 10" too large.
    let notes = [
        "control A n=0 e=0 elev=0\nsetup A hi=0\nbs B hr=0 ha=0 za=90 sd=100 az=0\n".to_owned(),
        "fs D hr=0 ha=90-00-10 za=90 sd=100\n".to_owned(),
        station("B", "A", "C", "269-59-50", 100.0),
        station("D", "A", "C", "90-00-10", 100.0),
        "setup C hi=0\nbs D hr=0 ha=0\nfs B hr=0 ha=90-00-10".to_owned(),
    ];
    let shots = job(&notes.concat());
    let adjustment = compass(&shots, Options::default()).unwrap();
    assert_eq!(
        corrections(&adjustment, &shots),
        "B 10.0 A -10.0 D -10.0 C -10.0"
    );
    assert_at(&shots, &adjustment, "C", 100.0, 100.0);
    assert_at(&shots, &adjustment, "D", 0.0, 100.0);
}

#[test]
fn hold_and_free_are_carried_out_and_scale_is_refused() {
    let job = job(
        "control A n=0 e=0 elev=0\ncontrol C n=200.5 e=0 elev=0\ncontrol E n=400 e=0 elev=0\n\
                   leg A B de=0 dn=100.04 du=0\nleg B C de=0 dn=100 du=0\n\
                   leg C D de=0 dn=100 du=0\nleg D E de=0 dn=100 du=0",
    );
    let free = vec!["C".to_owned()];
    let freed = compass(
        &job,
        Options {
            free: free.clone(),
            ..Options::default()
        },
    )
    .unwrap();
    assert_at(&job, &freed, "C", 200.02, 0.0);
    let held = compass(
        &job,
        Options {
            free,
            hold: vec!["B".into()],
            ..Options::default()
        },
    )
    .unwrap();
    assert_at(&job, &held, "B", 100.04, 0.0);
    assert_at(&job, &held, "C", 200.04 - 0.04 / 3.0, 0.0);
    let scaled = compass(
        &job,
        Options {
            scale: true,
            ..Options::default()
        },
    );
    assert_eq!(scaled.err(), Some(AdjustError::NoErrorModel));
}

#[test]
fn the_sheet_has_angles_courses_corrections_and_coordinates() {
    let job = job(&format!(
        "control A n=0 e=0 elev=0\nsetup A hi=0 circle=azimuth\nfs B hr=0 ha=0 za=90 sd=100.04\n{}\
         setup A hi=0\nbs D hr=0 ha=0\nfs B hr=0 ha=270-00-10",
        three_sides()
    ));
    let adjustment = compass(&job, Options::default()).unwrap();
    let sheet = Reporter::of(&job, Some(&adjustment))
        .adjustment(&adjustment, false)
        .to_string();
    let sheet = itertools::join(sheet.split(' ').filter(|word| !word.is_empty()), " ");
    for row in [
        "B A C 270°00'10.0\" -10.0\" 270°00'00.0\"",
        "B C 90°00'00.0\" 100.000 +0.000 +100.000",
        "B C -0.010 +0.000",
        "B 100.040 0.000 0.001 100.030 0.000",
    ] {
        assert!(sheet.contains(row), "{row}\n{sheet}");
    }
}

#[test]
fn an_fgcc_verdict_counts_legs_and_tests_the_position_after_the_angles() {
    let verdict = |standard: &str, ha: &str| {
        let mut notes = format!("set standard={standard} refraction=0\n");
        for (name, north) in [("-1", -100), ("0", 0), ("9", 900), ("10", 1000)] {
            notes += &format!("control {name} n={north} e=0 elev=0\n");
        }
        for at in 0..10 {
            notes += &station(
                &at.to_string(),
                &(at - 1).to_string(),
                &(at + 1).to_string(),
                ha,
                100.0,
            );
        }
        let job = job(&notes);
        job.survey.closures(&job.book).next().unwrap().verdict(&job)
    };
    // Ten angles 0.5" large carry the end 11 mm aside, where 9 mm is allowed; balanced, it closes.
    let first_order = verdict("first", "180-00-00.5");
    assert_eq!(first_order.passes, Some(true));
    assert!((first_order.angle_limit.unwrap().seconds() - 1.7 * 3.0).abs() < 1e-9);
    assert!(first_order.balanced.unwrap().metres() < 1e-4);
    // 5.2" is inside 1.7 √10, but not 1.7 √9.
    assert_eq!(verdict("first", "180-00-00.52").passes, Some(false));
    let own = verdict("own limit-angle=2", "180-00-00.5");
    assert!((own.angle_limit.unwrap().seconds() - 2.0 * 10_f64.sqrt()).abs() < 1e-9);
}

#[test]
fn the_sight_of_the_closing_angle_is_no_second_traverse() {
    let job = job(include_str!("../../../fixtures/traverse.notes"));
    let adjustment = compass(&job, Options::default()).unwrap();
    assert_eq!(adjustment.traverses.len(), 1);
    // The backsight stays where its vector puts it.
    let xyz = |name| view(&job, &adjustment).find(name).unwrap().1.xyz;
    let vector = nalgebra::Vector3::new(122.5471, 56.9460, 131.0224);
    assert!(((xyz("Trimble") - xyz("K-785")).0 - vector).norm() < 1e-6);
}
