//! Site coordinates, grids, geoids and bench marks.

use crate::book::parse_notes;
use crate::datum::GeoidShelf;
use crate::reduce::Job;
use crate::reduce::simulate::job;

const SITE: &str = "control A n=130000 e=1468000 elev=100\n\
     setup A hi=0\n\
     bs B hr=0 ha=0 az=90\n\
     ss C hr=0 ha=0 za=90 sd=500\n";

fn warnings(job: &Job) -> String {
    job.survey
        .findings(&job.book)
        .into_iter()
        .map(|warning| warning.text + "\n")
        .collect()
}

#[test]
fn placing_a_book_keeps_its_observations() {
    let unplaced = job(SITE);
    assert!(!unplaced.survey.coordinates.system.placed);
    for placing in [
        "origin lat=42 lon=-121 n=130000 e=1468000 elev=100",
        "set crs=EPSG:6560",
        "origin lat=43 lon=-121 n=130000 e=1468000 elev=100\nset crs=EPSG:6560",
    ] {
        let placed = job(&format!("{SITE}{placing}"));
        let [before, after] = [&unplaced, &placed].map(|job| job.view().course("A", "C").unwrap());
        assert!(
            placed.survey.coordinates.system.placed
                && (after.local.hd - before.local.hd).metres().abs() < 1e-6
                && (after.delev.unwrap() - before.delev.unwrap())
                    .metres()
                    .abs()
                    < 2e-4
        );
        assert_eq!(
            placing.starts_with("origin"),
            (after.from.in_space().at.lon.degrees() + 121.0).abs() < 1e-9,
            "{placing}"
        );
    }
}

#[test]
fn grid_north_is_turned_by_the_convergence_and_no_distance_is_distorted() {
    let course = |north: &str| {
        job(&format!(
            "set crs=EPSG:6560\n{}",
            SITE.replace("hi=0", north)
        ))
        .view()
        .course("A", "C")
        .unwrap()
    };
    let true_north = course("hi=0");
    let grid_north = course("hi=0 north=grid");
    assert!(
        (true_north.local.line.azimuth.degrees() - 90.0).abs() < 1e-6
            && (grid_north.plane_azimuth.degrees() - 90.0).abs() < 2e-4
    );
    // PROJ gives a scale of 0.9999114 there, and 100 m of height takes 15.7 ppm more.
    assert!(
        (grid_north.ellipsoid_distance.metres() - 499.9922).abs() < 3e-4
            && (grid_north.plane_distance.metres() - 499.9479).abs() < 5e-4
    );
}

#[test]
fn site_and_global_coordinates_wait_for_something_to_tie_them() {
    let mixed = job(&format!(
        "{SITE}gnss A D dx=1 dy=2 dz=3\ncontrol E lat=42 lon=-121 h=0"
    ));
    let pending = mixed.survey.pending(&mixed.book);
    assert!(
        pending.len() == 2
            && pending
                .iter()
                .all(|pending| pending.needs.contains("origin"))
    );
}

#[test]
fn a_bench_mark_gives_control_by_elevation_its_height() {
    let job = job("control A lat=42 lon=-121 h=1000\n\
             benchmark A elev=1022\n\
             control B lat=42.01d lon=-121 elev=1030");
    let b = job.view().point("B").unwrap();
    assert!(
        (b.in_space().at.h.metres() - 1008.0).abs() < 1e-6
            && (b.elev.unwrap().metres() - 1030.0).abs() < 1e-6
            && warnings(&job).is_empty()
    );
}

#[test]
fn a_geoids_uncertainty_goes_into_elevations_and_their_differences() {
    let job = job("set geoid-height=-20 sig-geoid=0.03 sig-geoid-ppm=5\n\
             control A lat=42 lon=-121 h=0 sig-enu=0,0,0.04\n\
             leg A B de=2000 dn=0 du=0");
    let course = job.view().course("A", "B").unwrap();
    assert!(
        (course.from.sigma_elev.unwrap().metres() - 0.05).abs() < 1e-6
            && (course.sigma_delev.unwrap().metres() - 0.01).abs() < 1e-6
    );
}

#[test]
fn another_datum_is_warned_of_and_another_ellipsoid_refused() {
    assert!(
        warnings(&job("set datum=\"NAD83(2011)\" crs=EPSG:32610")).contains("belongs to WGS 84")
    );
    assert_eq!(warnings(&job("set datum=nad83-2011 crs=EPSG:6560")), "");
    let refused = Job::new(
        parse_notes("set ellipsoid=GRS80 crs=EPSG:27700").unwrap(),
        GeoidShelf::default(),
    );
    assert!(
        refused
            .err()
            .unwrap()
            .to_string()
            .contains("is transformed")
    );
}
