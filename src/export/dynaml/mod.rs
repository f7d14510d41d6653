//! DynAdjust's DynaML, as one combined file: stations, direction sets, zeniths, distances, vectors
//! and weighted control.

mod levels;
mod plan;
mod setups;

use super::network::{Network, NetworkPoint};
use super::xml::{DECLARATION, comment, escaped};
use super::{Export, Written};
use crate::book::{Parts, PointId};
use crate::datum::same_datum;
use crate::gsdm::{CovXyz, Ecef};
use crate::observe::LinkObservation;
use crate::reduce::HeightDatum;
use crate::units::{Angle, count, fixed};
use levels::Levelled;
use std::fmt::Display;
use std::io::{Result, Write};

/// DynAdjust refuses a file that does not name its schema.
const SCHEMA: &str = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" \
                      xsi:noNamespaceSchemaLocation=\"DynaML.xsd\"";
/// Frames that DynAdjust knows, as it spells them. It refuses a file that names one it does not.
const FRAMES: [&str; 8] = [
    "GDA94", "GDA2020", "ITRF2000", "ITRF2005", "ITRF2008", "ITRF2014", "ITRF2020", "WGS84",
];
const UNSCALED: &str = "<Vscale>1</Vscale><Pscale>1</Pscale><Lscale>1</Lscale><Hscale>1</Hscale>";

/// The variance, in square metres, of a part that weighted control does not state.
const UNSTATED: f64 = 1e4;

/// Degrees, minutes and seconds packed as `DDD.MMSSsss`.
fn packed(angle: Angle, decimals: usize) -> String {
    let sign = if angle < Angle::ZERO { "-" } else { "" };
    let digits = angle
        .abs()
        .dashed(decimals)
        .replace('.', "")
        .replacen('-', ".", 1);
    format!("{sign}{}", digits.replace('-', ""))
}

fn element(name: &str, content: impl Display) -> String {
    format!("<{name}>{content}</{name}>")
}

/// Three lengths in metres, each under its name.
fn axes(names: [&str; 3], values: [f64; 3]) -> String {
    let named = names.into_iter().zip(values);
    named
        .map(|(name, value)| element(name, fixed(value, 4)))
        .collect()
}

fn with_covariance(xyz: [f64; 3], cov: CovXyz) -> String {
    let mut text = axes(["X", "Y", "Z"], xyz);
    for (name, value) in ["XX", "XY", "XZ", "YY", "YZ", "ZZ"]
        .into_iter()
        .zip(cov.upper())
    {
        text += &element(&format!("Sigma{name}"), format!("{value:.9e}"));
    }
    text
}

struct Document<'a> {
    export: &'a Export<'a>,
    network: &'a Network<'a>,
    out: &'a mut dyn Write,
}

impl Document<'_> {
    fn name(&self, tag: &str, point: PointId) -> String {
        element(
            tag,
            escaped(
                self.export
                    .reporter
                    .view
                    .name(self.network.principal(point)),
            ),
        )
    }

    fn measurement(&mut self, kind: char, parts: &[&str]) -> Result<()> {
        let content = format!("<Type>{kind}</Type><Ignore/>{}", parts.concat());
        writeln!(self.out, "{}", element("DnaMeasurement", content))
    }

    fn ellipsoid(&self) -> crate::gsdm::Ellipsoid {
        self.export.reporter.view.coordinates.system.ellipsoid
    }

    /// A station's type and coordinates. One that is held in one part alone must be geographic.
    fn coordinates(&self, xyz: Ecef, held: Parts) -> (&'static str, String) {
        if held.plan == held.height {
            return ("XYZ", axes(["XAxis", "YAxis", "Height"], xyz.to_array()));
        }
        let at = self.ellipsoid().geodetic(xyz);
        let elements = [
            element("XAxis", packed(at.lat, 6)),
            element("YAxis", packed(at.lon, 6)),
            element("Height", fixed(at.h.metres(), 4)),
        ];
        ("LLh", elements.concat())
    }

    fn station(&mut self, point: &NetworkPoint) -> Result<()> {
        let control = point
            .control
            .first()
            .filter(|control| control.held() != Parts::default());
        let mut held = control.map(|control| control.held()).unwrap_or_default();
        // Heights that hang on nothing stay where one of them is carried.
        held.height |= point.height == HeightDatum::Floating(point.id);
        self.station_held(
            point,
            control.map_or(point.xyz, |control| control.xyz),
            held,
        )
    }

    fn station_held(&mut self, point: &NetworkPoint, xyz: Ecef, held: Parts) -> Result<()> {
        let name = self.name("Name", point.id);
        let (kind, coordinates) = self.coordinates(xyz, held);
        let constraints: String = held
            .keep(['C'; 3])
            .map(|flag| flag.unwrap_or('F'))
            .iter()
            .collect();
        let parts = [
            name.clone(),
            element("Constraints", constraints),
            element("Type", kind),
            element("StationCoord", name + &coordinates),
            element(
                "Description",
                escaped(&self.export.reporter.description(point.id)),
            ),
        ];
        writeln!(self.out, "{}", element("DnaStation", parts.concat()))
    }

    fn weighted_control(&mut self, point: &NetworkPoint) -> Result<()> {
        for control in point
            .control
            .iter()
            .filter(|control| control.held() != control.parts)
        {
            let mut cov = control.cov;
            let held = control.held();
            let weighted = Parts {
                plan: control.parts.plan && !held.plan,
                height: control.parts.height && !held.height,
            };
            for axis in (0..3).filter(|axis| weighted.keep([(); 3])[*axis].is_none()) {
                cov.0[(axis, axis)] = UNSTATED;
            }
            let frame = self.ellipsoid().frame(control.xyz);
            let name = self.name("First", point.id);
            let position = with_covariance(control.xyz.to_array(), frame.cov_to_xyz(cov));
            let cluster = "<Coords>XYZ</Coords><Total>1</Total>";
            self.measurement(
                'Y',
                &[UNSCALED, cluster, &name, &element("Clusterpoint", position)],
            )?;
        }
        Ok(())
    }

    fn link(&mut self, observation: &LinkObservation<'_>) -> Result<()> {
        let link = observation.link;
        let ends = [link.from, link.to].map(|point| self.network.position(point));
        let [Some(start), Some(_)] = ends else {
            return Ok(());
        };
        let ellipsoid = self.export.reporter.view.coordinates.system.ellipsoid;
        let span = observation.weighted_span(&ellipsoid, start);
        let ends = self.name("First", link.from) + &self.name("Second", link.to);
        let baseline = with_covariance(span.difference.to_array(), span.cov);
        self.measurement('G', &[&ends, UNSCALED, &element("GPSBaseline", baseline)])
    }
}

fn cautions(
    export: &Export<'_>,
    network: &Network<'_>,
    levelled: &Levelled,
    has_frame: bool,
) -> Vec<String> {
    let mut cautions = vec!["DynAdjust needs its own DynaML.xsd beside this file".to_owned()];
    match &export.reporter.view.coordinates.system.datum {
        None => cautions.push(
            "the book names no datum, so DynAdjust will take its own default, GDA2020; add set \
             datum="
                .to_owned(),
        ),
        Some(datum) if !has_frame => cautions.push(format!(
            "DynAdjust does not know {datum}, so no frame is named and it will label the results \
             GDA2020; they are on {datum}, so do not have it transform them"
        )),
        Some(_) => {}
    }
    let points = export.reporter.job.book.names().ids();
    let left_out = points
        .filter(|point| levelled.position(network, *point).is_none())
        .count();
    if left_out > 0 {
        cautions.push(format!(
            "{} with no position left out, with the observations to them; add approx positions, \
             or --adjusted",
            count(left_out, "point")
        ));
    }
    let floating = network
        .points
        .iter()
        .filter(|point| !point.height.is_known())
        .count();
    if floating > 0 {
        cautions.push(format!(
            "{} with no height written at a nominal one; do not use the heights that DynAdjust \
             gives them",
            count(floating, "point")
        ));
    }
    if network.has_deflections() {
        let caution = "the deflection of the vertical is taken out of the readings, so do not \
                       have DynAdjust apply a geoid's deflections too";
        cautions.push(caution.to_owned());
    }
    if !levelled.points.is_empty() {
        cautions.push(format!(
            "{} known in height alone held at a nominal latitude and longitude; use only the \
             heights",
            count(levelled.points.len(), "point")
        ));
    }
    if !network.rises.is_empty() {
        cautions.push(
            "the rises are of ellipsoid heights, so do not have DynAdjust apply a geoid to them"
                .to_owned(),
        );
    }
    cautions.extend(network.lost_backsights());
    cautions.extend(network.lost_correlations());
    cautions
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let about_heights = export.require_placed()?;
    let system = &export.reporter.view.coordinates.system;
    let network = &Network::of(export)?;
    let levelled = &Levelled::of(network, export.reporter.view.coordinates)?;
    let datum = system.datum.as_deref();
    let frame = datum.and_then(|datum| FRAMES.into_iter().find(|frame| same_datum(frame, datum)));
    let frame_attribute = frame
        .map(|frame| format!(" referenceframe=\"{frame}\""))
        .unwrap_or_default();
    let about = [
        format!(
            "Earth-centred X/Y/Z and lengths in metres. Datum: {}",
            system.describe_datum()
        ),
        "Angles are to the ellipsoid's normal, with refraction and deflection removed.".to_owned(),
    ];
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        "<DnaXmlFormat type=\"Combined File\"{frame_attribute} {SCHEMA}>"
    )?;
    writeln!(out, "{}", comment(&[&about[..], &export.doubts()].concat()))?;
    let mut document = Document {
        export,
        network,
        out,
    };
    for point in &network.points {
        document.station(point)?;
    }
    document.levelled_stations(levelled)?;
    for point in &network.points {
        document.weighted_control(point)?;
    }
    document.setups()?;
    for plan in &network.plans {
        document.plan(plan)?;
    }
    for link in &network.links {
        document.link(link)?;
    }
    document.levels(levelled)?;
    writeln!(document.out, "</DnaXmlFormat>")?;
    Ok([
        cautions(export, network, levelled, frame.is_some()),
        about_heights,
    ]
    .concat())
}
