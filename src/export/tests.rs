//! Each format that is also imported makes the round trip.

mod dynaml;
mod starnet;

use super::*;
use crate::import::tests::read;
use crate::reduce::Job;
use crate::reduce::simulate::{Crew, job};

const AWKWARD: &str =
    r#"control "=A1, é" n=1000.25 e=-2000.5 elev=-3 code=X desc="X <b> & \"q\"\u{a}=SUM(A1)""#;

const LEVELS: &str = "set geoid-height=-20\nbenchmark A elev=100\nlevel\nbs A rod=1.5 hd=30\n\
                      fs B rod=0.25 hd=30\nrise B A dh=-1.253 hd=1000";

/// The weights are as 1/0.5 to 1/2.25, so B takes 2/11 of the 3 mm.
#[test]
fn levels_come_back_from_starnet_with_the_same_adjustment() {
    let (job, _) = read(written(&job(LEVELS), "starnet")).unwrap();
    let adjusted = crate::adjust::adjust(&job, &Default::default()).unwrap();
    let elev = adjusted
        .coordinates
        .elevation(job.book.names().find("B").unwrap())
        .unwrap();
    assert!((elev.metres() - 101.250_545).abs() < 1e-6, "{elev:?}");
}

#[test]
fn levels_go_to_dynaml_between_stations_that_are_held_in_plan() {
    let text = String::from_utf8(written(&job(LEVELS), "dynaml")).unwrap();
    for part in [
        "<Name>A</Name><Constraints>CCC<",
        "<Name>B</Name><Constraints>CCF<",
        "<Type>L</Type><Ignore/><First>A</First><Second>B</Second><Value>1.25000</Value><StdDev>0.000707<",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

fn written(job: &Job, format: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    (Format::choose(Some(format), Path::new("")).unwrap().write)(
        &Export {
            reporter: Reporter::of(job, None),
            paper: Paper::A4,
            only: &[],
        },
        &mut bytes,
    )
    .unwrap();
    bytes
}

fn traverse(settings: &str) -> Job {
    let mut crew = Crew::new(1, 1.0);
    crew.control("A", 0.01)
        .gnss("A", "R")
        .traverse("R A B C")
        .shoot("fs", "C", "2")
        .setup("B", "circle=kept")
        .shoot("ss", "P", "");
    crew.setup("C", "circle=azimuth")
        .shoot("ss", "Q", "")
        .shoot("ss", "D", "")
        .line("strike 15")
        .line(settings)
        .job()
}

#[test]
fn coordinates_come_back_within_their_printed_precision() {
    let on_grid = [
        "notes", "pnezd", "penzd", "latlon", "full", "landxml", "gsdm", "starnet",
    ]
    .map(|format| ("set crs=EPSG:6561 length=usft", format));
    for (settings, format) in on_grid.into_iter().chain([
        ("set length=ft", "starnet"),
        ("set crs=\"tm lat=42 lon=-121 k=1 n=0 e=100000\"", "pnezd"),
    ]) {
        let job = traverse(settings);
        let bytes = written(&traverse(settings), format);
        let back = read(bytes)
            .unwrap_or_else(|error| panic!("{format}: {error}"))
            .0;
        assert!(
            back.view().point("D").is_err(),
            "{format}: the struck shot stays out"
        );
        for point in job.view().points().map(Result::unwrap) {
            let miss = (back
                .view()
                .point(job.book.name(point.id))
                .unwrap()
                .in_space()
                .carried
                - point.in_space().carried)
                .length()
                .metres();
            assert!(
                miss < 1.5e-4,
                "{format}, {}: {miss}",
                job.book.name(point.id)
            );
        }
    }
}

#[test]
fn an_unplaced_books_observations_come_back_from_starnet() {
    let job = job("control \"A 1\" n=10 e=20 elev=30\n\
             leg \"A 1\" K-2 az=45 za=88 sd=600\n\
             setup K-2 hi=1.5\n\
             bs \"A 1\" hr=none ha=10\n\
             ss 3 hr=2 ha=100 za=91 sd=50");
    let [before, after] = [&job, &read(written(&job, "starnet")).unwrap().0]
        .map(|job| job.view().point("3").unwrap().in_space().carried);
    assert!((after - before).length().metres() < 2e-4);
}

#[test]
fn a_gsdm_list_keeps_the_correlations_whole() {
    let job = traverse("");
    let back = read(written(&job, "gsdm")).unwrap().0;
    for (a, b) in [("P", "Q"), ("C", "R"), ("A", "B")] {
        let [before, after] =
            [&job, &back].map(|job| job.view().course(a, b).unwrap().local.cov_xyz.0);
        assert!((after - before).amax() < 1e-11, "{a} {b}");
    }
}

#[test]
fn awkward_text_stays_text() {
    let job = job(&format!("origin lat=42 lon=-121 elev=0\n{AWKWARD}"));
    for format in ["notes", "pnezd", "latlon", "full", "landxml", "gsdm"] {
        let back = read(written(&job, format)).unwrap().0;
        assert_eq!(
            back.view().desc(back.view().point("=A1, é").unwrap().id),
            "X <b> & \"q\"\n=SUM(A1)",
            "{format}"
        );
    }
    assert!(
        String::from_utf8(written(&job, "pnezd"))
            .unwrap()
            .contains("\n\"'=A1, é\",1000.2500,")
    );
    for format in ["svg", "kml", "dynaml"] {
        let text = String::from_utf8(written(&job, format)).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        assert!(
            document
                .descendants()
                .any(|node| node.text() == Some("=A1, é"))
                && !document.descendants().any(|node| node.has_tag_name("b")),
            "{format}"
        );
    }
}

#[test]
fn dynaml_holds_packed_angles_and_every_kind_of_measurement() {
    let notes = "control A lat=0 lon=0 h=0 sig-xyz=0.01,0.01,0.01\n\
         gnss A B dx=0 dy=0 dz=100\n\
         set refraction=0\n\
         setup A hi=1.5\n\
         bs B hr=1.5 ha=0\n\
         ss C hr=1.8 ha=90-05-06.7 za=89-00-30 sd=50";
    let text = String::from_utf8(written(&job(notes), "dynaml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let texts = |name| {
        document
            .descendants()
            .filter(|node| node.has_tag_name(name))
            .filter_map(|node| node.text())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        texts("Type"),
        ["XYZ", "XYZ", "XYZ", "Y", "D", "V", "S", "G"]
    );
    assert_eq!(
        texts("Value"),
        ["0.0000000", "90.0506700", "89.0030000", "50.0000"]
    );
}

#[test]
fn elevations_that_stand_in_for_ellipsoid_heights_bring_a_caution() {
    for (geoid, count) in [("", 1), ("geoid-height=-22", 0)] {
        let job = job(&format!(
            "set crs=EPSG:6561 {geoid}\ncontrol A n=66000 e=1394000 elev=1300"
        ));
        for format in ["latlon", "full", "gsdm", "dynaml"] {
            let export = Export {
                reporter: Reporter::of(&job, None),
                paper: Paper::A4,
                only: &[],
            };
            let cautions = (Format::choose(Some(format), Path::new("")).unwrap().write)(
                &export,
                &mut Vec::new(),
            )
            .unwrap();
            assert_eq!(
                cautions
                    .iter()
                    .filter(|caution| caution.contains("no geoid"))
                    .count(),
                count,
                "{format}"
            );
        }
    }
}

#[test]
fn an_unplaced_book_withholds_the_globe() {
    let job = job(AWKWARD);
    for format in ["latlon", "geojson", "kml", "gsdm", "dynaml"] {
        let refused = (Format::choose(Some(format), Path::new("")).unwrap().write)(
            &Export {
                reporter: Reporter::of(&job, None),
                paper: Paper::A4,
                only: &[],
            },
            &mut Vec::new(),
        );
        assert!(
            refused.unwrap_err().to_string().contains("unplaced"),
            "{format}"
        );
    }
}
