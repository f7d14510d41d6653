//! `fixtures/dialects` has a small file for each way in which a reader could be misled. The values
//! follow from the files by plane trigonometry.

use super::{fixtures, source};
use crate::book::Verb;
use crate::doubt::Doubts;
use crate::import::{ImportError, Supplied};
use crate::reduce::Job;

fn dialect(name: &str) -> Vec<u8> {
    fixtures("dialects")
        .into_iter()
        .find(|file| file.0 == name)
        .unwrap()
        .1
}

/// `flags` holds an order, a length unit, an angle unit or several.
fn read_with(bytes: impl Into<Vec<u8>>, flags: &str) -> Result<Job, ImportError> {
    let words = || flags.split_whitespace();
    let supplied = Supplied {
        order: words().find_map(|word| word.parse().ok()),
        length: words().find_map(|word| word.parse().ok()),
        angle: words().find_map(|word| word.parse().ok()),
        ..Supplied::default()
    };
    Ok(source(bytes, &supplied, None)?.reduce()?.0)
}

fn refusal(bytes: impl Into<Vec<u8>>, flags: &str) -> String {
    read_with(bytes, flags).err().unwrap().to_string()
}

fn doubts(job: &Job) -> String {
    Doubts::of(job, None)
        .open
        .into_iter()
        .map(|doubt| doubt.text + "\n")
        .collect()
}

#[track_caller]
fn assert_at(job: &Job, name: &str, wanted: &[f64], context: &str) {
    let point = job
        .view()
        .point(name)
        .unwrap_or_else(|error| panic!("{context}: {error}"));
    let found = point
        .north_east_elev()
        .map(|length| length.map_or(f64::NAN, |own| own.metres()));
    let is_near = found
        .iter()
        .zip(wanted)
        .all(|(found, wanted)| (found - wanted).abs() < 0.003);
    assert!(is_near, "{context}: {found:?}");
}

const PIN: &[f64] = &[5000.123, 6000.456, 100.789];

#[test]
fn each_dialect_gives_the_right_point() {
    for (file, flags, name, wanted) in [
        ("decimal-comma-blanks.txt", "pnezd m", "1", PIN),
        ("ditto-mark.csv", "pnezd m", "3", &[5160.0, 6020.0, 103.0]),
        ("fbk-face-backsight.fbk", "", "3", &[1000.0, 1050.0]),
        ("fbk-fc1.fbk", "", "105", &[1000.0, 1050.0]),
        (
            "fbk-quoted-point-names.fbk",
            "",
            "CPC",
            &[1470.9055, 684.0413, 31.339],
        ),
        (
            "gsi-feature-code-2-is-no-station.gsi",
            "",
            "3",
            &[-20.0, 34.641],
        ),
        ("gsi-liscad-sets.gsi", "", "11", &[-50.0, 0.0, 0.0]),
        (
            "gsi-liscad-target-height.gsi",
            "",
            "11",
            &[-50.0, 0.0, -0.5],
        ),
        ("gsi-station-word16.gsi", "", "ST1", &[1000.0, 1000.0]),
        (
            "gts7-backsight-without-position.dat",
            "",
            "1",
            &[1000.0, 2030.0],
        ),
        ("header-elevation-rms.csv", "m", "1", PIN),
        (
            "header-grid-easting.csv",
            "pnezd m",
            "1",
            &[6000.456, 5000.123],
        ),
        ("header-point-elevation.csv", "m", "1", PIN),
        ("header-second-table.csv", "m", "2", &[5150.25, 6010.5]),
        ("landxml-offsetvals.xml", "", "3", &[1000.0, 1052.0]),
        (
            "list-no-name-column.xyz",
            "enz m",
            "1",
            &[80.5, 51.25, 12.125],
        ),
        ("list.xlsx", "", "007", PIN),
        (
            "nikon-compass-vertical.raw",
            "",
            "1",
            &[43.286, 24.991, -1.409],
        ),
        ("rw5-backsight-placeholder.rw5", "", "2", &[1000.0, 2100.0]),
        ("rw5-traverse-moves-up.rw5", "", "3", &[1050.0, 1100.0]),
        ("sdr-angles-left.sdr", "", "3", &[1000.0, 900.0]),
        (
            "sdr-backsight-named-as-station.sdr",
            "",
            "8",
            &[19.148, 16.067, 1.064],
        ),
        (
            "sdr-blank-backsight-circle.sdr",
            "",
            "C1",
            &[965.359, 2020.0],
        ),
        (
            "sdr-feet-unstated.sdr",
            "usft",
            "1",
            &[609_601.219, 1_828_803.658],
        ),
        ("sdr-spelled-stx.sdr", "", "C1", &[965.359, 2020.0]),
        ("starnet-data-off.dat", "", "3", &[1000.0, 1050.0]),
        ("starnet-mapmode.dat", "", "4", &[1050.0, 1100.0]),
        ("starnet-multiplier.dat", "", "3", &[1000.0, 1030.48]),
        ("starnet-short-option.dat", "", "3", &[1000.0, 1030.48]),
        ("thousands-whole.csv", "m", "1", &[5000.0, 6000.0, 1320.0]),
        (
            "unit-per-column.csv",
            "",
            "1",
            &[5000.123, 6000.456, 30.7205],
        ),
    ] {
        let job = read_with(dialect(file), flags).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_at(&job, name, wanted, file);
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    for (file, cause) in [
        ("list-unknown-format-taken-as-points.txt", "Zeiss REC500"),
        ("rw5-decimal-comma.rw5", "line 9"),
        ("sdr-feet-asks.sdr", "which foot"),
        ("thousands-unquoted.csv", "line 2"),
    ] {
        let said = refusal(dialect(file), "pnezd m");
        assert!(said.contains(cause), "{file}: {said}");
    }
    for (text, cause) in [
        (
            "50=JOB\n2=1\n3=1.500\n5=10\n7=12.3456\n8=99.9\n9=50.000\n",
            "Geodimeter",
        ),
        (
            "For R5|Adr 0001|KR  1|SD 12.000 m|Hz 1.0000 gon|\n",
            "Zeiss R5",
        ),
        ("For R4|KR  1|SD 12.000 m|Hz 1.0000 gon|\n", "Zeiss R4"),
        (
            "_'ST1_(CP_)1.500_+10_ ?+00050000m0900000+0450000d_*IP_,1.800\n",
            "GTS-210",
        ),
        (
            "HEADER\n VERSION 1.31\nEND HEADER\nDATABASE\n1, 10.0, 20.0, 3.0;\n",
            "IDEX",
        ),
        (".3D\n.D OFF\nC 1 1 1 1\n", ".DATA or .DELTA"),
    ] {
        assert!(refusal(text, "pnezd m").contains(cause), "{cause}");
    }
    let summed = read_with("Pt,N,E\n1,5.5,6.5\nTotal,5.5,6.5\n", "m").unwrap();
    assert!(summed.view().point("Total").is_err() && doubts(&summed).contains("total"));
    let cut = read_with(dialect("gsi-cut.gsi"), "").unwrap();
    assert!(cut.view().point("3").is_err() && doubts(&cut).contains("cut short"));
}

#[test]
fn latitudes_and_longitudes_in_every_form() {
    for (list, flags) in [
        (dialect("latlon-blanks.csv"), "m"),
        ("1,42 15 17 N,121 47 09 W\n".into(), "latlon m"),
        ("1,-121 47 09,42 15 17\n".into(), "lonlat m"),
        (
            "Pt,Longitude,Latitude\n1,121.4709W,42.1517N\n".into(),
            "dms m",
        ),
    ] {
        let at = read_with(list, flags)
            .unwrap()
            .view()
            .point("1")
            .unwrap()
            .plan
            .unwrap()
            .at;
        assert!(
            (at.lat.degrees() - 42.254_722_2).abs() + (at.lon.degrees() + 121.785_833_3).abs()
                < 2e-7,
            "{flags}"
        );
    }
}

#[test]
fn a_backward_run_gives_its_last_row_and_a_list_with_both_heights_gives_both() {
    let job = read_with(dialect("rtklib-backward.pos"), "").unwrap();
    let x = job.view().point("ROVER").unwrap().in_space().carried.0.x;
    assert!((x + 2_490_977.049).abs() < 1e-4);

    let job = read_with(
        "point,latitude,longitude,ellipsoid_height,elevation\nA,42.9,-121.9,1298,1320\n",
        "m",
    )
    .unwrap();
    let point = job.view().point("A").unwrap();
    assert!(
        (point.elev.unwrap().metres() - 1320.0).abs()
            + (point.whole().unwrap().at.h.metres() - 1298.0).abs()
            < 1e-4
    );
}

#[test]
fn advice_that_is_followed_gives_the_right_numbers() {
    let nikon = "CO,Dist Units: Metres\nMP,1,,6000.456,5000.123,100.789,\n";
    let sdr = "00NMSDR33 V04-04.02     14-May-26 08:00 121111\n08KI               \
     12000000.000     6000000.000\n";
    // Each file is refused under the first flags, and the advice names the last of the second.
    for (text, before, after, wanted) in [
        ("1,6000.456,5000.123,100.789\n", "m", "m penzd", PIN),
        ("1,6000.456,5000.123,100.789\n", "penzd", "penzd m", PIN),
        ("5000.123,6000.456,100.789\n", "m", "m nez", PIN),
        ("5000.123,6000.456,100.789\n", "m pnezd", "m nez", PIN),
        (
            "id,X,Y,Z\n1,6000.456,5000.123,100.789\n",
            "m",
            "m penzd",
            PIN,
        ),
        (nikon, "latlon", "penzd", PIN),
        (sdr, "m", "ft", &[609_600.0, 1_828_800.0]),
    ] {
        let said = refusal(text, before);
        assert!(
            said.contains(&format!(" {}", after.rsplit(' ').next().unwrap())),
            "{said}"
        );
        assert_at(&read_with(text, after).unwrap(), "1", wanted, text);
    }
    assert!(!refusal(nikon, "").contains("latlon"));
    let against_the_shots = read_with(super::fixture("station", "topcon-east-first.gt7"), "pnezd");
    assert!(doubts(&against_the_shots.unwrap()).contains("leave out --order"));
}

#[test]
fn notes_dates_and_feature_codes_are_kept() {
    let job = read_with(
        super::fixture("station", "carlson.rw5") + "--Pin is bent\n",
        "",
    )
    .unwrap();
    let remarks: String = job
        .book
        .live(Verb::Remark)
        .map(|entry| job.book.entry(entry).brief())
        .collect();
    assert!(
        remarks.contains("05-14-2026 08:00:00") && remarks.contains("Pin is bent"),
        "{remarks}"
    );
    let job = read_with(dialect("gsi-feature-code-2-is-no-station.gsi"), "").unwrap();
    assert!(
        job.book
            .entries()
            .iter()
            .any(|entry| entry.text().starts_with("ss 3 ") && entry.text().contains("code=44"))
    );
}
