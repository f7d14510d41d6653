//! A job that goes out to STAR*NET and comes back adjusts as it did.

use super::written;
use crate::adjust::{Options, adjust};
use crate::import::tests::read;
use crate::reduce::simulate::{Crew, Dice, job};
use crate::report::Reporter;

/// Adds keys to the last line.
fn and(crew: &mut Crew, keys: &str) {
    crew.notes.pop();
    crew.line(&format!(" {keys}"));
}

/// One setup of the loop, with whatever habits the dice give it.
fn occupy(crew: &mut Crew, dice: &mut Dice, [back, at, ahead]: [&str; 3], used: &mut [u32; 7]) {
    let mut habit = |index: usize| {
        let has = dice.below(4) == 0;
        used[index] += u32::from(has);
        has
    };
    crew.setup(at, "")
        .shoot("bs", back, "")
        .shoot("fs", ahead, "");
    if habit(0) {
        crew.zero += 0.7;
        for (verb, name) in [("bs", back), ("fs", ahead)] {
            and(crew.shoot(verb, name, "2"), "round=2");
        }
    }
    if habit(1) {
        and(
            crew.shoot("fs", ahead, ""),
            ["free=ha", "free=za,sd", "free=sd"][at.len() % 3],
        );
        and(crew.shoot("fs", ahead, "z"), "free=za");
    }
    if habit(2) {
        crew.setup(at, "circle=kept")
            .shoot("fs", ahead, "")
            .shoot("ss", &format!("{at}-side"), "");
    }
    if habit(3) {
        crew.setup(at, "circle=kept")
            .shoot("bs", back, "h")
            .shoot("fs", ahead, "z");
    }
    if habit(4) {
        crew.setup(at, "circle=azimuth")
            .shoot("fs", back, "")
            .shoot("fs", ahead, "h");
    }
    if habit(5) {
        let station = format!("{at}-free");
        crew.setup(&station, "")
            .shoot("bs", at, "")
            .shoot("bs", ahead, "")
            .shoot("bs", back, "z");
    }
    if habit(6) {
        crew.line(&format!(
            "set refraction=0.2 sig-centre=0.00{0} sig-hr=0.00{0}",
            1 + at.len()
        ));
    }
}

fn random_job(seed: u64, used: &mut [u32; 7]) -> Crew {
    let mut dice = Dice(seed);
    let mut crew = Crew::new(seed, 1.0);
    for name in ["A", "B", "C", "D", "E"] {
        let at = crew.truth[name];
        let step = |x, y| crate::gsdm::DeltaXyz([x, y, 0.0].into());
        crew.truth
            .insert(format!("{name}-side"), at + step(20.0, -12.0));
        crew.truth
            .insert(format!("{name}-free"), at + step(-51.0, 32.0));
    }
    crew.truth.insert("A2".to_owned(), crew.truth["A"]);
    crew.line(["set length=m", "set crs=EPSG:6560"][dice.below(2)]);
    crew.control("A", [0.0, 0.004][dice.below(2)])
        .control("R", 0.0);
    let closing = ["A", "A2"][dice.below(2)];
    for leg in ["R", "A", "B", "C", "D", "E", closing].windows(3) {
        occupy(&mut crew, &mut dice, [leg[0], leg[1], leg[2]], used);
    }
    if closing != "A" {
        crew.line(["same A A2", "same A2 A"][dice.below(2)]);
    }
    crew
}

#[test]
fn random_jobs_come_back_with_the_same_adjustment() {
    let mut used = [0; 7];
    for seed in 0..60 {
        let crew = random_job(seed, &mut used);
        let jobs = [crew.job(), read(written(&crew.job(), "starnet")).unwrap().0];
        let [ours, theirs] = jobs
            .each_ref()
            .map(|job| adjust(job, &Options::default()).unwrap());
        let [before, after] = [&ours, &theirs].map(|own| own.statistics.as_ref().unwrap());
        assert_eq!(after.dof, before.dof, "seed {seed}");
        let factors = [before, after].map(|own| own.variance_factor.unwrap());
        assert!(
            (factors[1] / factors[0] - 1.0).abs() < 0.03,
            "seed {seed}: {factors:?}"
        );
        let original = Reporter::of(&jobs[0], Some(&ours)).view;
        let returned = Reporter::of(&jobs[1], Some(&theirs)).view;
        for point in original.points().map(Result::unwrap) {
            let name = original.name(point.id).trim_end_matches('2');
            let back = returned.point(name).unwrap();
            let miss = (back.in_space().carried - point.in_space().carried)
                .length()
                .metres();
            assert!(miss < 2e-4, "seed {seed}, {name}: {miss}");
            let spread = (back.in_space().cov_xyz.0 - point.in_space().cov_xyz.0).amax();
            assert!(
                spread <= 1e-3 * point.in_space().cov_xyz.0.amax(),
                "seed {seed}, {name}"
            );
        }
    }
    assert!(used.iter().all(|count| *count > 40), "{used:?}");
}

#[test]
fn the_advice_on_refraction_is_in_starnets_own_terms() {
    let text = String::from_utf8(written(&job("control A n=0 e=0 elev=0"), "starnet")).unwrap();
    assert!(text.contains("options: refraction 0.07,"), "{text}");
}
