//! Exports, as GDAL and Poppler read them.

use crate::{Sandbox, near};
use serde_json::Value;

const AWKWARD: &str = "=SUM(A1) <b> & \"q\" \\P %%d ^J Peña Ω";

/// Three corners of a closed fence on UTM zone 10, in metres, and a struck shot.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let quoted = AWKWARD.replace('\\', "\\\\").replace('"', "\\\"");
    let notes = format!(
        r#"job name="Château Müller" crew="Łódź party"
        set crs=EPSG:26910
        control A n=4678000.125 e=600000.25 elev=1300.5 code=FENCE desc="FENCE B"
        control B n=4678100 e=600000 elev=1301 code=FENCE
        control C n=4678100 e=600100 elev=1302 code=FENCE desc="FENCE C"
        control "Ñ 1" n=4678050 e=600050 elev=1303 code=MON desc="{quoted}\u{{a}}second line"
        setup A hi=1.5
        bs B hr=1.5 ha=0
        ss Ghost hr=1.5 ha=10 za=90 sd=20
        strike 9 why="wrong prism""#
    );
    sandbox.write("job.notes", notes);
    sandbox
}

fn features(sandbox: &Sandbox, file: &str, options: &str) -> Vec<Value> {
    sandbox.run(&format!("export job.notes -o {file}"));
    let read = sandbox.tool(
        "ogr2ogr",
        &format!("-f GeoJSON /vsistdout/ {file} {options}"),
    );
    assert!(!read.contains("Ghost"), "{file}");
    serde_json::from_str::<Value>(&read).unwrap()["features"]
        .as_array()
        .unwrap()
        .clone()
}

fn having<'a>(features: &'a [Value], key: &str, text: &str) -> &'a Value {
    let found = features.iter().find(|feature| {
        feature["properties"][key]
            .as_str()
            .is_some_and(|found| found.contains(text))
    });
    found.unwrap_or_else(|| panic!("no {key} has {text} in {features:#?}"))
}

fn assert_the_fence(features: &[Value]) {
    let line = features
        .iter()
        .find(|feature| feature["geometry"]["type"] == "LineString")
        .unwrap();
    let corners = line["geometry"]["coordinates"].as_array().unwrap();
    assert!(
        corners.len() == 4 && corners[0] == corners[3],
        "{corners:?}"
    );
    near(&corners[0], &[600000.25, 4678000.125, 1300.5], 2e-4);
    near(&corners[2], &[600100.0, 4678100.0, 1302.0], 2e-4);
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_dxf() {
    let features = features(&sandbox(), "job.dxf", "");
    near(
        &having(&features, "Layer", "MON")["geometry"]["coordinates"],
        &[600050.0, 4678050.0, 1303.0],
        1e-4,
    );
    having(&features, "Text", "Ñ 1");
    // GDAL leaves a `\U+` code as it is, where CAD shows its letter.
    having(
        &features,
        "Text",
        &AWKWARD.replace("%%", "\\U+0025%").replace('Ω', "\\U+03A9"),
    );
    assert_the_fence(&features);
}

/// PROJ, inside GDAL, takes the latitudes and longitudes back to the grid that they were typed on.
#[test]
#[ignore = "needs GDAL"]
fn gdal_reads_the_geojson_and_the_kml() {
    for (file, name, text) in [
        ("job.geojson", "name", "description"),
        ("job.kml", "Name", "text"),
    ] {
        let features = features(&sandbox(), file, "-s_srs EPSG:4269 -t_srs EPSG:26910");
        let point = having(&features, name, "Ñ 1");
        near(
            &point["geometry"]["coordinates"],
            &[600050.0, 4678050.0, 1303.0],
            2e-4,
        );
        assert_eq!(point["properties"][text], format!("{AWKWARD}\nsecond line"));
        assert_the_fence(&features);
    }
}

#[test]
#[ignore = "needs Poppler"]
fn poppler_reads_the_printed_book() {
    let sandbox = sandbox();
    for (paper, size) in [("letter", "(letter)"), ("a4", "(A4)")] {
        sandbox.run(&format!(
            "export job.notes -o job.pdf --force --paper {paper}"
        ));
        assert!(sandbox.tool("pdfinfo", "job.pdf").contains(size));
        let text = sandbox
            .tool("pdftotext", "-layout job.pdf -")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        for wanted in [
            "Château Müller",
            "Łódź party",
            "Contents",
            "wrong prism",
            "A 4678000.125 600000.250 1300.500",
            "EPSG:26910",
            AWKWARD,
        ] {
            assert!(text.contains(wanted), "{wanted} is not in {text}");
        }
        assert!(!text.rsplit("Coordinates").next().unwrap().contains("Ghost"));
    }
}
