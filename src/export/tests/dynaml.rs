//! What DynAdjust is given.

use super::written;
use crate::reduce::simulate::job;

const BASE: &str = "set refraction=0\ncontrol A lat=0 lon=0 h=0\ncontrol B lat=0.001d lon=0 h=0\n";

/// Each measurement as its type and its values.
fn measurements(notes: &str) -> Vec<String> {
    let text = String::from_utf8(written(&job(&format!("{BASE}{notes}")), "dynaml")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let describe = |node: roxmltree::Node<'_, '_>| {
        let wanted = node
            .descendants()
            .filter(|part| ["Type", "Value"].contains(&part.tag_name().name()));
        itertools::join(wanted.filter_map(|part| part.text()), " ")
    };
    document
        .descendants()
        .filter(|node| node.has_tag_name("DnaMeasurement"))
        .map(describe)
        .collect()
}

#[test]
fn the_root_names_the_schema_and_only_a_frame_that_dynadjust_knows() {
    for (datum, frame) in [
        ("\"WGS 84\"", Some("WGS84")),
        ("itrf2014", Some("ITRF2014")),
        ("NAD83(2011)", None),
    ] {
        let text = written(&job(&format!("{BASE}set datum={datum}")), "dynaml");
        let text = String::from_utf8(text).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let schema = (
            "http://www.w3.org/2001/XMLSchema-instance",
            "noNamespaceSchemaLocation",
        );
        assert_eq!(
            document.root_element().attribute(schema),
            Some("DynaML.xsd")
        );
        assert_eq!(document.root_element().attribute("referenceframe"), frame);
    }
}

#[test]
fn an_approximate_point_is_a_station_and_free_readings_are_left_out() {
    let notes = "approx P lat=0 lon=0.001d h=0\nsetup A hi=0\nbs B hr=0 ha=0\nss P hr=0 ha=90 \
     za=89\n\
                 ss Q hr=0 ha=10 za=88 sd=50 free=ha,za\nss Q hr=0 ha=10 za=88 sd=50.02 free=ha,sd";
    assert_eq!(
        measurements(notes),
        [
            "D 0.0000000 90.0000000",
            "V 89.0000000",
            "V 88.0000000",
            "S 50.0000"
        ]
    );
}

#[test]
fn a_kept_circle_goes_on_with_its_set_and_only_a_given_azimuth_is_written() {
    let kept =
        "setup A hi=0\nbs B hr=0 ha=5\nsetup A hi=0 circle=kept\nss P hr=0 ha=95 za=90 sd=50";
    assert_eq!(
        measurements(kept),
        ["D 5.0000000 95.0000000", "V 90.0000000", "S 50.0000"]
    );
    let given = "setup A hi=0 circle=azimuth\nss B hr=0 ha=0-00-02\nss P hr=0 ha=95 za=90 sd=50";
    assert_eq!(measurements(given)[..2], ["B 0.0002000", "B 95.0000000"]);
}

#[test]
fn a_deflection_is_taken_out_of_the_zeniths() {
    // The plumb line's zenith lies 10" north of the normal's, so a level sight north dips by 10".
    let notes = "set xi=10 eta=0\nsetup A hi=0\nbs B hr=0 ha=0\nss P hr=0 ha=0 za=90 sd=350";
    assert_eq!(measurements(notes)[1], "V 90.0010000");
}
