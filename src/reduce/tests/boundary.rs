//! Computed points, deeds on their monuments, and parcels. The figures are 3-4-5 triangles and
//! rectangles, worked by hand.

use crate::adjust::{Holding, Options, adjust};
use crate::book::{DoubtKind, parse_notes};
use crate::datum::GeoidShelf;
use crate::doubt::Doubts;
use crate::reduce::simulate::{Dice, job};
use crate::reduce::{Job, Parcels, View};

fn north_east(view: View<'_>, name: &str) -> [f64; 2] {
    let plane = view.point(name).unwrap().plane().unwrap();
    [plane.n.metres(), plane.e.metres()]
}

#[track_caller]
fn assert_at(view: View<'_>, name: &str, wanted: [f64; 2]) {
    let found = north_east(view, name);
    assert!(
        (found[0] - wanted[0]).hypot(found[1] - wanted[1]) < 1e-4,
        "{name} is at {found:?}"
    );
}

fn doubts(job: &Job) -> Vec<DoubtKind> {
    Doubts::of(job, None)
        .open
        .iter()
        .map(|doubt| doubt.kind)
        .collect()
}

const BASE: &str =
    "control A n=0 e=0\ncontrol B n=0 e=60\ncontrol C n=80 e=60\ncontrol D n=80 e=0\n";

#[test]
fn every_construction_finds_the_middle_of_a_rectangle() {
    for keys in [
        "A az=36.8698976d hd=50",
        "A B station=30 offset=-40",
        "A B az=36.8698976d,323.1301024d",
        "A B hd=50,50 side=left",
        "A B az=36.8698976d hd=50 pick=far",
        "A C B D",
    ] {
        let job = job(&format!("{BASE}calc P {keys}"));
        assert_at(job.view(), "P", [40.0, 30.0]);
        assert!(
            job.view().point("P").unwrap().elev.is_none() && doubts(&job).is_empty(),
            "{keys}"
        );
    }
    let job = job(&format!(
        "{BASE}calc P A B az=36.8698976d hd=50 pick=near elev=12"
    ));
    assert_at(job.view(), "P", [17.6, 13.2]);
    assert!((job.view().point("P").unwrap().elev.unwrap().metres() - 12.0).abs() < 1e-6);
}

#[test]
fn a_crossing_that_does_not_exist_is_refused_and_a_poor_one_is_a_doubt() {
    for (keys, cause) in [
        ("A B C D", "parallel"),
        ("A B hd=20,30 side=left", "too short"),
        ("A B hd=100,30 side=left", "inside the other"),
        ("A B az=0 hd=50 pick=near", "passes farther off"),
        ("A B az=270 hd=50 pick=near", "behind"),
    ] {
        let notes = parse_notes(&format!("{BASE}calc P {keys}")).unwrap();
        let refusal = Job::new(notes, GeoidShelf::default())
            .err()
            .unwrap()
            .to_string();
        assert!(
            refusal.starts_with("line 5") && refusal.contains(cause),
            "{refusal}"
        );
    }
    for keys in [
        "A B az=1,359",
        "A B az=225,315",
        "A B hd=30.1,30 side=left",
        "A B hd=30,30 side=left",
    ] {
        assert_eq!(
            doubts(&job(&format!("{BASE}calc P {keys}"))),
            [DoubtKind::Weak],
            "{keys}"
        );
    }
    assert_eq!(
        doubts(&job(&format!("{BASE}calc B A az=0 hd=5"))),
        [DoubtKind::Name]
    );
    assert_eq!(
        doubts(&job(&format!("{BASE}calc P Z az=0 hd=5"))),
        [DoubtKind::Pending]
    );
}

#[test]
fn on_a_grid_the_azimuth_is_the_grids_and_the_distance_is_at_ground() {
    let job = job(
        "set crs=EPSG:6427 geoid-height=-20\ncontrol A n=447671.9477 e=1011257.4926 elev=1500\n\
        calc P A az=66 hd=768\ndeed T 0\ncall 1 az=66 hd=768\nfound 0 A",
    );
    for name in ["P", "1"] {
        let course = job.view().course("A", name).unwrap();
        assert!(
            (course.local.hd.metres() - 768.0).abs() < 3e-4
                && course.plane_distance.metres() < 767.8
        );
        assert!((course.plane_azimuth.degrees() - 66.0).abs() < 1e-8);
    }
}

const DEED: &str = "deed Lot D1\ncall D2 az=0 hd=80\ncall D3 az=90 hd=60\ncall D4 az=180 hd=80\ncall D1 az=270 hd=60\n";

#[test]
fn one_monument_shifts_a_deed_and_two_turn_it_and_never_stretch_it() {
    let pins = "control P1 n=500 e=500\ncontrol P2 n=500 e=580.1\n";
    let shifted = job(&format!("{pins}{DEED}found D1 P1"));
    assert_at(shifted.view(), "D3", [580.0, 560.0]);
    assert!(
        shifted.survey.warnings(&shifted.book)[0]
            .text
            .contains("not turned")
    );

    let turned = job(&format!("{DEED}found D1 P1\nfound D2 P2\n{pins}"));
    assert_at(turned.view(), "D1", [500.0, 500.05]);
    assert_at(turned.view(), "D3", [440.0, 580.05]);
    assert!(doubts(&turned).is_empty() && turned.survey.warnings(&turned.book).is_empty());

    assert_eq!(
        doubts(&job(&format!("{pins}{DEED}found D1 P1\nfound D3 P2"))),
        [DoubtKind::Deed]
    );
    assert!(job(&format!("{pins}{DEED}")).view().point("D1").is_err());
}

#[test]
fn sigmas_of_computed_points_areas_and_offsets_agree_with_the_scatter() {
    const RUNS: usize = 500;
    let work = format!(
        "calc X A B hd=50,70 side=left\ncalc Y A C B D\n{DEED}found D1 A\nfound D2 D\n\
         parcel Lot A D C B\narc D C radius=40 turn=right"
    );
    let with_errors = |dice: &mut Dice, size: f64| {
        let corners = [
            ("A", 0.0, 0.0),
            ("B", 0.0, 60.0),
            ("C", 80.0, 60.0),
            ("D", 80.0, 0.0),
        ];
        let line = |(name, north, east): (&str, f64, f64)| {
            let [north, east] = [north, east].map(|own| own + size * dice.normal());
            format!("control {name} n={north} e={east} sig-en=0.02,0.02\n")
        };
        job(&(corners.map(line).concat() + &work))
    };
    let figures = |job: &Job| {
        let view = job.view();
        let mut all = Vec::new();
        for name in ["X", "Y", "D3"] {
            let point = view.point(name).unwrap();
            let pairs = point
                .north_east_elev()
                .into_iter()
                .zip(point.sigmas())
                .take(2);
            all.extend(pairs.map(|(value, sigma)| [value, sigma].map(|own| own.unwrap().metres())));
        }
        let area = Parcels::of(&job.book).figures(view)[0].area;
        let beside = view.station_offset(["A", "B"], "C").unwrap();
        all.push([area.area, area.sigma_area]);
        all.push([beside.station.metres(), beside.sigma_station.metres()]);
        all.push([beside.offset.metres(), beside.sigma_offset.metres()]);
        all
    };
    let mut dice = Dice(5);
    let truth = figures(&with_errors(&mut dice, 0.0));
    let runs: Vec<_> = (0..RUNS)
        .map(|_| figures(&with_errors(&mut dice, 0.02)))
        .collect();
    for (place, [value, sigma]) in truth.iter().enumerate() {
        let squares: f64 = runs.iter().map(|run| (run[place][0] - value).powi(2)).sum();
        let scatter = (squares / RUNS as f64).sqrt();
        assert!(
            (scatter / sigma - 1.0).abs() < 0.1,
            "figure {place}: {scatter} against {sigma}"
        );
    }
    assert!((truth[7][0] - 60.0).abs() < 1e-6 && (truth[8][0] + 80.0).abs() < 1e-6);
}

#[test]
fn a_parcels_arc_adds_or_takes_its_segment_whichever_way_it_is_named() {
    let half_circle = std::f64::consts::PI * 450.0;
    for (lines, area) in [
        (
            "parcel Lot A D C B\narc D C radius=30 turn=right",
            4800.0 + half_circle,
        ),
        (
            "parcel Lot B C D A B\narc D C radius=30 turn=right",
            4800.0 + half_circle,
        ),
        (
            "parcel Lot A D C B\narc C D radius=30 turn=right",
            4800.0 - half_circle,
        ),
    ] {
        let job = job(&format!("{BASE}{lines}"));
        let found = Parcels::of(&job.book).figures(job.view())[0].area;
        assert!((found.area - area).abs() < 0.05, "{lines}: {found:?}");
    }
    for lines in [
        "parcel Lot A C D B",
        "parcel Lot A D Z",
        "parcel Lot A D C\narc D C radius=29 turn=left",
        "arc A B radius=90 turn=left",
    ] {
        assert_eq!(
            doubts(&job(&format!("{BASE}{lines}"))),
            [DoubtKind::Deed],
            "{lines}"
        );
    }
}

/// Two distances to Q, 100.00 and 100.02, which an adjustment means.
const MEASURED: &str = "control A n=0 e=0\nazimuth A Q az=0\ndist A Q hd=100\ndist A Q hd=100.02 sig-hd=0.0022\n\
    calc P Q az=90 hd=10\n";

#[test]
fn a_computed_point_follows_an_adjustment_and_one_shot_to_it_only_checks_it() {
    let check = "setup A hi=none\nbs Q hr=none ha=0\nss P hr=none ha=5.72d hd=100.6\n";
    let job = job(&format!("{MEASURED}{check}{DEED}found D1 Q"));
    let adjusted = adjust(&job, &Options::default()).unwrap();
    let view = View {
        book: &job.book,
        coordinates: &adjusted.coordinates,
    };
    assert_at(view, "P", [100.01, 10.0]);
    assert_at(view, "D2", [180.01, 0.0]);
}

#[test]
fn a_corner_that_is_found_after_an_accepted_adjustment_turns_the_deed_on_it() {
    let job = job(&format!(
        "{MEASURED}{DEED}found D1 Q\naccept\ncontrol E n=100.01 e=80\nfound D2 E"
    ));
    let holding = Holding::accepted(&job).unwrap();
    assert_at(holding.job.view(), "P", [100.01, 10.0]);
    assert_at(holding.job.view(), "D3", [40.01, 80.0]);
    assert_eq!(
        Doubts::of_holding(&job, &holding)
            .open
            .iter()
            .filter(|own| own.kind == DoubtKind::Name)
            .count(),
        0
    );
}

#[test]
fn a_backsight_that_is_computed_from_control_is_held() {
    let job = job(
        "control A n=0 e=0\ncalc B A az=0 hd=100\nsetup A hi=none\nbs B hr=none ha=0 hd=100.004\n\
         fs C hr=none ha=90 hd=50",
    );
    let adjusted = adjust(&job, &Options::default()).unwrap();
    assert_at(
        View {
            book: &job.book,
            coordinates: &adjusted.coordinates,
        },
        "B",
        [100.0, 0.0],
    );
}
