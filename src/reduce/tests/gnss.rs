//! Observed positions, their frames, and sites that are placed by them.

use crate::adjust::{Options, adjust};
use crate::book::{DoubtKind, Entry};
use crate::datum::{Epoch, GeoidShelf};
use crate::doubt::Doubts;
use crate::reduce::simulate::job;
use crate::reduce::{Job, View};

#[track_caller]
fn assert_near(found: [f64; 3], wanted: [f64; 3], within: f64) {
    let mut pairs = found.iter().zip(wanted);
    let is_near = pairs.all(|(found, wanted)| (found - wanted).abs() < within);
    assert!(is_near, "{found:?} is not {wanted:?}");
}

fn xyz(view: View<'_>, name: &str) -> [f64; 3] {
    view.find(name).unwrap().1.xyz.0.into()
}

fn on_site(job: &Job, name: &str) -> [f64; 3] {
    let figures = job.view().point(name).unwrap().north_east_elev();
    figures.map(|own| own.unwrap().metres())
}

fn doubts(job: &Job) -> Vec<(DoubtKind, String)> {
    let open = Doubts::of(job, None).open.into_iter();
    open.map(|doubt| (doubt.kind, doubt.text)).collect()
}

/// At latitude and longitude 0, X is up, Y is east and Z is north.
const VISITS: &str = "set sig-target=0 sig-hr=0\n\
    fix P x=6378139 y=0 z=0 hr=2 sig-enu=0.01,0.01,0.02\n\
    fix P x=6378138.55 y=0.025 z=-0.01 hr=1.5 sig-enu=0.02,0.02,0.04\n";

#[test]
fn the_first_fix_places_the_second_checks_and_the_adjustment_weighs_both() {
    let job = job(VISITS);
    assert_near(xyz(job.view(), "P"), [6378137.0, 0.0, 0.0], 1e-6);

    let closure = job.survey.closures(&job.book).next().unwrap();
    assert_near(closure.misclosure.0.into(), [0.025, -0.01, 0.05], 1e-6);

    // The weights are 4 to 1.
    let adjusted = adjust(&job, &Options::default()).unwrap();
    let view = View {
        book: &job.book,
        coordinates: &adjusted.coordinates,
    };
    assert_near(xyz(view, "P"), [6378137.01, 0.005, -0.002], 1e-6);
}

#[test]
fn a_fix_needs_its_antenna_height_and_an_ellipsoid_height() {
    for line in [
        "fix P lat=1d lon=1d h=5",
        "fix P lat=1d lon=1d h=5 hr=none",
        "fix P lat=1d lon=1d elev=5 hr=2",
        "fix P n=1 e=1 elev=5 hr=2",
    ] {
        let entry = Entry::parse(line).unwrap().unwrap();
        assert!(
            Job::new(vec![entry], GeoidShelf::default()).is_err(),
            "{line}"
        );
    }
}

#[test]
fn a_float_solution_and_a_visit_that_misses_are_doubts() {
    assert_eq!(doubts(&job(VISITS)), []);
    let float = job(&VISITS.replace("hr=1.5", "hr=1.5 quality=float"));
    assert_eq!(doubts(&float)[0].0, DoubtKind::Solution);
    let wrong_pole = job(&VISITS.replace("hr=1.5", "hr=1.0"));
    assert_eq!(doubts(&wrong_pole)[0].0, DoubtKind::Closure);
}

#[test]
fn a_vector_takes_centring_only_when_it_says_so() {
    let sigmas = |keys: &str| {
        let job = job(&format!(
            "set sig-centre=0.012 sig-hi=0.012 sig-target=0.004 sig-hr=0.004\n\
             control A x=6378137 y=0 z=0\ngnss A B dx=0 dy=10 dz=0 sig-xyz=0.003,0.003,0.003 {keys}"
        ));
        job.view().point("B").unwrap().sigma_elev.unwrap().metres()
    };
    let found = ["", "centring=rover", "centring=both"].map(sigmas);
    assert_near(found, [0.003, 0.005, 0.013], 1e-6);
}

/// An example of NGS's HTDP 3.6.0.
const KANSAS: &str = "control P x=-690802.570 y=-4915307.967 z=3992549.746";

#[test]
fn a_position_is_transformed_at_its_epoch_then_moved_and_can_be_taken_back() {
    let mut job = job(&format!(
        "set datum=NAD83(2011) epoch=2010.0 velocity=2.215,0.774,-1.099\n\
         {KANSAS} datum=ITRF2020 epoch=2020.0"
    ));
    assert_near(
        xyz(job.view(), "P"),
        [-690801.675, -4915309.324, 3992549.871],
        0.001,
    );
    assert_eq!(doubts(&job), []);

    let coordinates = &mut job.survey.coordinates;
    let back = coordinates
        .system
        .way_to(Some("ITRF2020"), Some(Epoch(2020.0)));
    coordinates.show_in(back.unwrap());
    assert_near(
        xyz(job.view(), "P"),
        [-690802.570, -4915307.967, 3992549.746],
        1e-5,
    );
}

#[test]
fn what_cannot_be_transformed_or_moved_is_a_doubt() {
    for (book, own, said) in [
        (
            "datum=NAD83(2011) epoch=2010",
            "datum=ITRF2020 epoch=2020",
            "no velocity",
        ),
        (
            "datum=NAD83(2011)",
            "datum=ITRF2020",
            "not transformed; add epoch=",
        ),
        (
            "datum=NAD83(2011) epoch=2010",
            "datum=NAD27 epoch=2010",
            "NAD27 is not one of",
        ),
        (
            "datum=NAD83(2011) epoch=2010",
            "datum=WGS84 epoch=2010",
            "name a realisation",
        ),
        (
            "sig-ha=5\ncontrol Q lat=39d lon=-98d h=0",
            "datum=ITRF2020",
            "names no frame",
        ),
    ] {
        let found = doubts(&job(&format!("set {book}\n{KANSAS} {own}")));
        assert!(
            found.iter().any(|(_, text)| text.contains(said)),
            "{own}: {found:?}"
        );
    }
}

#[test]
fn a_position_that_names_no_frame_is_in_the_books() {
    let job = job(&format!("set datum=NAD83(2011) epoch=2010\n{KANSAS}"));
    assert_near(
        xyz(job.view(), "P"),
        [-690802.570, -4915307.967, 3992549.746],
        1e-9,
    );
}

/// The site's north runs east, along Y, so its east runs south. The curve of the earth over these
/// lines is under a millimetre.
const SITE: &str = "control 1 n=1000 e=1000 elev=50\ncontrol 2 n=1060 e=1000 elev=50\n\
    fix 1 x=6378139 y=0 z=0 hr=2 sig-enu=0.01,0.01,0.02\n\
    fix 2 x=6378139 y=60.02 z=0 hr=2 sig-enu=0.01,0.01,0.02\n\
    fix NEW x=6378142 y=10.01 z=-30 hr=2 sig-enu=0.01,0.01,0.02\n";

#[test]
fn a_placed_site_keeps_its_coordinates_and_azimuths_and_is_never_scaled() {
    let shot = "setup 1 hi=1.5 circle=azimuth\nss 3 hr=1.5 ha=90 za=90 sd=20\n";
    let job = job(&format!("{SITE}{shot}place 1 2"));
    assert_near(on_site(&job, "2"), [1060.0, 1000.0, 50.0], 1e-4);
    assert_near(on_site(&job, "3"), [1000.0, 1020.0, 50.0], 1e-3);
    assert_near(on_site(&job, "NEW"), [1010.0, 1030.0, 53.0], 1e-3);
    assert_near(xyz(job.view(), "3"), [6378137.0, 0.01, -20.0], 1e-3);

    let fit = job.survey.coordinates.grid_fit.as_ref().unwrap();
    assert!((fit.scale - 60.02 / 60.0).abs() < 1e-6, "{}", fit.scale);
    assert_eq!(doubts(&job), []);
}

#[test]
fn fixes_wait_for_a_site_to_be_placed_and_a_bad_fit_is_a_doubt() {
    let waiting = job(SITE);
    assert!(waiting.view().point("NEW").is_err());
    assert_eq!(doubts(&waiting)[0].0, DoubtKind::Pending);

    let misfit = job(&(SITE.replace("60.02", "60.5") + "place 1 2"));
    assert_eq!(doubts(&misfit)[0].0, DoubtKind::Check);
}
