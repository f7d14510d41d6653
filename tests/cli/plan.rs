//! Work in plan or in height alone, from the keys and the files to every export.

use crate::{Sandbox, near};
use rusqlite::Connection;
use serde_json::{Value, json};

const US_FOOT: f64 = 1200.0 / 3937.0;

#[test]
fn an_old_traverse_in_feet_is_typed_and_closes() {
    let sandbox = Sandbox::new();
    let screens = sandbox.run("replay traverse.notes --until 0 --keys old-traverse.keys");
    for wanted in [
        "Closure on 1",
        "Δn +0.000  Δe -0.020",
        "0.020 in 1400.0  1:70,000",
        "PASS",
        "HI none",
    ] {
        assert!(screens.contains(wanted), "{wanted}: {screens}");
    }
    assert!(!screens.contains("Δu"), "{screens}");
    insta::assert_snapshot!("old-traverse", screens);
}

#[test]
fn the_ruled_line_takes_a_rise_and_a_level_distance() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "setup.notes",
        "control A n=0 e=0 elev=10\nsetup A hi=1.5 circle=azimuth",
    );
    sandbox.write(
        "keys",
        "d2<Enter>90<Enter>/-1.25<Enter>40<PageDown>0<Enter>3<Enter>30<PageDown><Esc>p",
    );
    let screen = sandbox.run("replay setup.notes --keys keys");
    let row = |name: &str| {
        screen
            .lines()
            .find(|line| line.trim_start().starts_with(name))
            .unwrap()
    };
    assert!(
        row("101").contains("40.000") && row("101").contains(" 8.250"),
        "{screen}"
    );
    assert!(
        row("102").contains("30.000") && row("102").contains("12.500"),
        "{screen}"
    );
}

#[test]
fn what_was_not_measured_is_blank_in_every_list() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "origin.notes",
        "origin lat=42d lon=-121d n=1000 e=2000 elev=50",
    );
    sandbox.run("import job.fieldbook in-part.notes origin.notes");
    let tree = sandbox.point("job.fieldbook", "20");
    for field in ["elev", "h", "xyz", "sigma_elev", "cov_xyz"] {
        assert_eq!(tree[field], Value::Null, "{field}");
    }
    assert!(tree["lat"].is_f64() && tree["sigma_enu"][2].is_null());
    let far = sandbox.point("job.fieldbook", "FAR");
    assert_eq!(
        (&far["n"], &far["lat"], &far["sigma_enu"]),
        (&Value::Null, &Value::Null, &json!([null, null, 0.0]))
    );
    // 49.112 − (1.45 + 0.65 − 1.7) − (1.5 − 1.1 − 1.7), carried back from the bench mark.
    near(
        &sandbox.point("job.fieldbook", "A")["elev"],
        &[50.012],
        1e-4,
    );

    let book = Connection::open(sandbox.path("job.fieldbook")).unwrap();
    let nulls = |id: &str| -> (bool, bool, bool) {
        let sql = "SELECT n IS NULL, elev IS NULL, x IS NULL FROM points WHERE id = ?1";
        book.query_row(sql, [id], |row| row.try_into()).unwrap()
    };
    assert_eq!(
        ["20", "FAR", "3"].map(nulls),
        [
            (false, true, true),
            (true, false, true),
            (false, false, false)
        ]
    );

    let written =
        |format: &str| sandbox.run(&format!("export job.fieldbook -o - --format {format}"));
    let list = written("pnezd");
    assert!(
        list.contains("\nFAR,,,71.5000,") && list.contains("\nB,1080.0000,2060.0000,,IP"),
        "{list}"
    );
    assert!(written("landxml").contains(">1080.0000 2060.0000</CgPoint>"));
    assert!(written("dxf").contains("2D-TREE") && !written("gsdm").contains("point,20,"));
    let features: Value = serde_json::from_str(&written("geojson")).unwrap();
    let feature = |name: &str| {
        features["features"]
            .as_array()
            .unwrap()
            .iter()
            .find(|own| own["properties"]["name"] == name)
            .unwrap()
    };
    assert_eq!(
        feature("20")["geometry"]["coordinates"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    assert!(
        feature("FAR")["geometry"].is_null() && feature("20")["properties"]["elevation"].is_null()
    );

    sandbox.write("list.csv", list);
    assert_eq!(sandbox.point("list.csv", "FAR")["elev"], 71.5);
    assert_eq!(sandbox.point("list.csv", "B")["elev"], Value::Null);
    sandbox.refuses(
        "volume job.fieldbook A 3 20 --base 0",
        1,
        "\"20\" is known in plan alone",
    );
}

#[test]
fn a_job_known_in_part_comes_back_from_starnet() {
    let sandbox = Sandbox::new();
    sandbox.run("export in-part.notes -o job.dat");
    let [ours, theirs] =
        ["in-part.notes", "job.dat"].map(|source| sandbox.json(&format!("adjust {source}")));
    assert_eq!(ours["dof"], theirs["dof"]);
    let theirs = theirs["points"].as_array().unwrap();
    for point in ours["points"].as_array().unwrap() {
        let back = theirs
            .iter()
            .find(|back| back["id"] == point["id"])
            .unwrap();
        for field in ["n", "e", "elev"] {
            match point[field].as_f64() {
                Some(value) => near(&back[field], &[value], 2e-4),
                None => assert!(back[field].is_null(), "{back}"),
            }
        }
    }
}

/// Each file puts 3 at north 1000, east 1100, with this elevation.
#[test]
fn the_readers_take_files_that_lack_heights() {
    let head = ".UNITS METERS\n.ORDER NE\n";
    let control = "C 1 1000 1000 ! !\nC 2 1100 1000 ! !\n";
    let in_3d = "C 1 1000 1000 20 ! ! !\nC 2 1100 1000 77 ! ! *\n";
    let rw5 = "JB,NMLOT\nMO,AD0,UN1\nSP,PN1,N 1000,E 1000,EL900\nSP,PN2,N 1100,E 1000,EL";
    let shot = "\nOC,OP1\nBK,OP1,BP2,BS0,BC0\nSS,OP1,FP3,AR90.0000,ZE60.0000,SD115.47";
    let files = [
        (
            "UNITS METER DMS\nNE 1 1000 1000\nNE 2 1100 1000\nSTN 1\nBS 2 0\nAD 3 90 100 \"PIN\""
                .to_owned(),
            "",
            None,
        ),
        (
            "3,1000,1100,PIN\n4,5,6,IP".to_owned(),
            "--order pnezd --length m",
            None,
        ),
        (
            format!("{head}{control}M 1-2-3 90-00-00 100 4 0.03"),
            "",
            None,
        ),
        (
            format!(".2D\n{head}{control}D 1-3 100\nA 1-2-3 90-00-00"),
            "",
            None,
        ),
        (
            format!(".2D\n{head}B 1-3 N90-00-00E !\nM 1-9-3 30-00-00 100\nC 1 1000 1000 ! !"),
            "",
            None,
        ),
        (
            format!(".2D\n{head}{control}TB 2\nT 1 N90-00-00E 100\nTE 3"),
            "",
            None,
        ),
        (
            format!(
                ".2D\n{head}{control}TB N45-00-00E\nT 1 45-00-00 100\nTE 3 90-00-00 N00-00-00E"
            ),
            "",
            None,
        ),
        (
            format!("{head}{in_3d}A 1-2-3 90-00-00\nD 1-3 100.0001 1.5/1\nV 1-3 90-00-00 1.5/1"),
            "",
            Some(20.5007),
        ),
        (
            format!("{head}{in_3d}.DELTA ON\nBM 1-3 90-00-00 100 2.5"),
            "",
            Some(22.5),
        ),
        (
            format!("{head}{control}E 3 15 !\nM 1-2-3 90-00-00 100 90-00-00"),
            "",
            Some(15.0),
        ),
        (format!("{rw5}0{shot}"), "--hi none", None),
        (format!("{rw5}-99999{shot}"), "--hi none", None),
    ];
    let sandbox = Sandbox::new();
    for (text, flags, elev) in files {
        sandbox.write("file", &text);
        let source = format!("file {flags}");
        let point = sandbox.point(&source, "3");
        near(&json!([point["n"], point["e"]]), &[1000.0, 1100.0], 1.2e-3);
        match elev {
            Some(elev) => near(&point["elev"], &[elev], 2e-4),
            None => assert!(point["elev"].is_null(), "{text}"),
        }
        if text.contains("SP,") {
            assert!(sandbox.point(&source, "2")["elev"].is_null(), "{text}");
        }
    }
    sandbox.write("file", format!("{head}{control}M 1-2-3 90-00-00 100 88.5"));
    sandbox.refuses("points file", 1, "2D or 3D");
}

#[test]
fn a_book_in_feet_stakes_a_point_that_has_no_height() {
    let sandbox = Sandbox::new();
    sandbox.write("lot.notes", "set length=usft\ncontrol 1 n=0 e=0 elev=5400\ncontrol 2 n=300 e=400\nsetup 1 hi=5 circle=azimuth");
    near(
        &sandbox.json("stake lot.notes 2")["hd"],
        &[500.0 * US_FOOT],
        1e-5,
    );
    let inverse = sandbox.json("inverse lot.notes 1 2");
    near(&inverse["hd"], &[500.0 * US_FOOT], 1e-5);
    assert!(
        ["delev", "slope", "zenith"]
            .iter()
            .all(|field| inverse[field].is_null())
    );
}
