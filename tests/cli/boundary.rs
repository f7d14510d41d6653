//! Boundary work from the command line, and its drawings as other programs read them.

use crate::{Sandbox, near};

const FOOT: f64 = 0.3048;

/// A rectangle of 60 by 80, with a half circle on its north side.
const LOT: &str = "control 1 n=0 e=0 desc=\"iron pin\"\ncontrol 2 n=80 e=0\ncontrol 3 n=80 e=60\ncontrol 4 n=0 e=60\n\
    parcel \"Lot 9\" 1 2 3 4\narc 2 3 radius=30 turn=right\n";
const AREA: f64 = 4800.0 + 450.0 * std::f64::consts::PI;

fn with_lot() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lot.notes", LOT.replace("Lot 9", "Lot9"));
    sandbox
}

#[test]
fn a_parcel_is_measured_described_and_written_with_a_true_arc() {
    let sandbox = with_lot();
    near(
        &sandbox.json("area lot.notes --parcel Lot9")["area"],
        &[AREA],
        0.05,
    );
    assert_eq!(
        sandbox.json("alta lot.notes --parcel Lot9")["sides"][3]["id"],
        "1"
    );
    near(
        &sandbox.json("offset lot.notes 1 4 3")["points"][0]["offset"],
        &[-80.0],
        1e-6,
    );
    sandbox.refuses("describe lot.notes Lot8", 1, "no parcel named");

    let text = sandbox.run("describe lot.notes Lot9");
    assert!(
        text.contains("Beginning at corner 1 (iron pin)") && text.contains("close within 0.000"),
        "{text}"
    );
    let xml = sandbox.run("export lot.notes --format landxml -o -");
    assert!(
        xml.contains(r#"rot="cw""#) && xml.contains("<Center>80.0000 30.0000</Center>"),
        "{xml}"
    );
}

#[test]
fn the_curve_solver_takes_exactly_two_parts() {
    let sandbox = Sandbox::new();
    let curve = sandbox.json("curve --radius 100 --chord 100 --length ft");
    near(&curve["delta"], &[60.0], 1e-9);
    near(&curve["radius"], &[100.0 * FOOT], 1e-9);
    sandbox.refuses("curve --radius 100", 2, "exactly two");
    sandbox.refuses(
        "curve --radius 10 --chord 30",
        1,
        "longer than the diameter",
    );
}

#[test]
#[ignore = "needs GDAL and Poppler"]
fn gdal_reads_the_arc_and_poppler_the_plat() {
    let sandbox = with_lot();
    sandbox.run("export lot.notes -o lot.dxf");
    let extent = sandbox.tool("ogrinfo", "-al -so -where Layer='2D-PARCEL-LOT9' lot.dxf");
    assert!(
        extent.contains("(60.000000, 109.9") || extent.contains("(60.000000, 110.0"),
        "{extent}"
    );

    sandbox.run("export lot.notes -o lot.pdf");
    let text = sandbox.tool("pdftotext", "-layout lot.pdf -");
    for words in [
        "Plat of Lot9",
        "N90°00'00\"W",
        "180°00'00\"",
        "94.248",
        "1 P.O.B.",
    ] {
        assert!(text.contains(words), "{words}");
    }
}

/// The figures are those of the folder's SOURCES.md, in feet.
#[test]
#[ignore = "needs ../shared"]
fn shared_descriptions_give_their_recomputed_figures() {
    let sandbox = Sandbox::with_fixtures("../../shared/raw/deed");
    let mended = String::from_utf8(sandbox.read("usc-33-59dd.txt")).unwrap();
    sandbox.write(
        "mended.txt",
        mended.replace(
            "08′′ east a distance of 46.96",
            "08′′ west a distance of 46.96",
        ),
    );
    let deed = |file: &str| sandbox.json(&format!("deed {file} --length ft"))["deeds"][0].clone();
    for (file, north, east, area, within) in [
        ("mended.txt", 0.0, -0.003, 174_762.6, 0.2),
        ("usc-33-59cc.txt", 0.005, 0.002, 107_868.5, 0.1),
        ("usc-33-59n.txt", -0.055, -0.145, 352_735.0, 1.0),
    ] {
        let deed = deed(file);
        near(&deed["dn"], &[north * FOOT], 0.001 * FOOT);
        near(&deed["de"], &[east * FOOT], 0.001 * FOOT);
        near(&deed["area"], &[area * FOOT * FOOT], within * FOOT * FOOT);
    }
    let written = deed("usc-33-59dd.txt");
    near(&written["de"], &[52.360 * FOOT], 0.001 * FOOT);
    assert_eq!(written["suspects"][0]["call"], 11);
}
