//! RTK files. The expected values are read from the files by eye.

use super::{fixture, source};
use crate::book::Verb;
use crate::doubt::Doubts;
use crate::import::{Source, Supplied};
use crate::reduce::Job;
use crate::reduce::simulate::Dice;

fn read_with(text: &str, supplied: &Supplied) -> Job {
    source(text, supplied, None).unwrap().reduce().unwrap().0
}

fn read(text: &str) -> Job {
    read_with(text, &Supplied::default())
}

fn doubts(job: &Job) -> String {
    format!("{:?}", Doubts::of(job, None).open)
}

#[track_caller]
fn assert_at(job: &Job, name: &str, [lat, h]: [f64; 2]) {
    let ellipsoid = job.survey.coordinates.system.ellipsoid;
    let at = ellipsoid.geodetic(job.view().find(name).unwrap().1.xyz);
    let is_near = (at.lat.degrees() - lat).abs() < 3e-8 && (at.h.metres() - h).abs() < 0.003;
    assert!(is_near, "{name} is at {at:?}");
}

fn sigma_elev(job: &Job, name: &str) -> f64 {
    job.view().point(name).unwrap().sigma_elev.unwrap().metres()
}

#[test]
fn survce_leaves_the_pole_in_and_states_its_accuracy_and_status() {
    let job = read(&fixture("gnss", "survce.rw5"));
    assert_at(&job, "1", [46.5, 600.0]);
    assert!((sigma_elev(&job, "1") - 0.015_f64.hypot(0.002)).abs() < 1e-6);
    assert!(doubts(&job).contains("the solution on 2 is float"));
}

#[test]
fn whether_the_pole_is_removed_is_told_by_the_heights_and_not_by_the_program() {
    let removed = fixture("gnss", "survx.rw5");
    let left_in = removed
        .replace("EL40.250000", "EL42.368500")
        .replace("EL40.400000", "EL41.018500");
    for text in [removed.replace("SurvX", "SurvCE"), removed, left_in] {
        let job = read(&text);
        assert_at(&job, "1", [-33.5001, 40.25]);
        assert_at(&job, "2", [-33.5003, 40.4]);
    }
}

#[test]
fn a_collectors_elevation_is_never_taken_for_an_ellipsoid_height() {
    let supplied = Supplied {
        crs: Some("EPSG:6344".into()),
        ..Supplied::default()
    };
    let job = read_with(&fixture("gnss", "survpc.rw5"), &supplied);
    assert_at(&job, "11", [35.64, 151.25]);
    assert_at(&job, "12", [35.6402, 151.9]);
}

#[test]
fn a_base_that_moves_under_one_name_leaves_its_earlier_rovers() {
    let job = read(&fixture("gnss", "base-moves.rw5"));
    assert_at(&job, "1", [42.25 + 2.0 / 3600.0, 1281.0]);
    assert_at(&job, "2", [42.25 + 12.0 / 3600.0, 1281.0]);
}

#[test]
fn an_emlid_list_gives_fixes_on_its_own_grid() {
    let supplied = Supplied {
        length: "m".parse().ok(),
        ..Supplied::default()
    };
    let job = read_with(&fixture("dialects", "emlid.csv"), &supplied);
    assert_at(&job, "G1", [35.64, 151.25]);
    assert!(
        (job.view().point("G1").unwrap().north_east_elev()[0]
            .unwrap()
            .metres()
            - 3944159.654)
            .abs()
            < 0.002
    );
    assert!((sigma_elev(&job, "G2") - 0.8).abs() < 0.001);
    assert!(doubts(&job).contains("the solution on G2 is single"));
}

fn sentence(body: &str) -> String {
    let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    format!("${body}*{sum:02X}\r\n")
}

/// Three epochs on one spot, and a float one 18 m north of it.
fn log() -> String {
    let epochs = [
        ("4630.000000", 4, "550.000"),
        ("4630.000006", 4, "550.010"),
        ("4630.000003", 4, "550.020"),
        ("4630.010000", 5, "551.000"),
    ];
    let mut log = String::new();
    for (second, (lat, quality, altitude)) in epochs.into_iter().enumerate() {
        for body in [
            format!(
                "GNGGA,12000{second}.00,{lat},N,00706.0,E,{quality},20,0.9,{altitude},M,52.0,M,1,0"
            ),
            format!("GNGST,12000{second}.00,1.0,0.01,0.01,0,0.01,0.01,0.02"),
        ] {
            log += &sentence(&body);
        }
    }
    log
}

/// Damage that the checksum would catch never reaches the fields, so this puts it right again.
#[test]
fn fuzz_the_fields_of_nmea_sentences() {
    let supplied = Supplied {
        hr: "2".parse().ok(),
        ..Supplied::default()
    };
    let mut read = 0;
    for seed in 0..super::fuzz_runs() * 5 {
        let mut bytes = log().into_bytes();
        super::mutate(&mut bytes, &mut Dice(seed));
        let damaged = String::from_utf8_lossy(&bytes);
        let bodies = damaged
            .lines()
            .filter_map(|line| line.strip_prefix('$')?.split('*').next());
        let reduced = source(bodies.map(sentence).collect::<String>(), &supplied, None)
            .and_then(Source::reduce);
        let Ok((job, _)) = reduced else { continue };
        for point in job.view().points().flatten() {
            let figures = [point.north_east_elev(), point.sigmas()].concat();
            assert!(
                figures.iter().flatten().all(|own| own.metres().is_finite()),
                "{damaged}"
            );
            read += 1;
        }
    }
    assert!(read > 0);
}

#[test]
fn the_epochs_of_a_log_that_stand_on_one_spot_are_one_fix() {
    let refusal = source(log(), &Supplied::default(), None).err().unwrap();
    assert!(refusal.to_string().contains("--hr"), "{refusal}");

    let supplied = Supplied {
        hr: "2".parse().ok(),
        ..Supplied::default()
    };
    let job = read_with(&log(), &supplied);
    let entries = job.book.entries().iter();
    assert_eq!(entries.filter(|entry| entry.verb() == Verb::Fix).count(), 2);
    assert_at(&job, "ROVER1", [46.5 + 0.000003 / 60.0, 600.01]);
    assert!(doubts(&job).contains("the solution on ROVER2 is float"));

    let damaged = read_with(&log().replacen("550.010", "590.010", 1), &supplied);
    assert_at(&damaged, "ROVER1", [46.5 + 0.0000015 / 60.0, 600.01]);
    assert!(doubts(&damaged).contains("damaged line"));
}
