//! Trimble JobXML. Values are metres and decimal degrees whatever the display units, and records
//! refer to each other by ID.

use super::super::transcript::{
    Event, Given, RawShot, Read, Transcript, Vector, code, is_among, needed, numerals,
};
use super::super::xml::{Xml, attribute, child, text, value};
use super::super::{Need, Problem};
use crate::book::{Accuracy, Antenna, Key, Position, Quality, Verb};
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Ecef, Ellipsoid, Geodetic, symmetric};
use crate::import::raw_gnss::{RawFix, quality_named};
use crate::units::{Angle, AngleUnit, Length, LengthUnit, trimmed};
use roxmltree::Node;
use rustc_hash::FxHashMap;

const EARTH: Ellipsoid = Ellipsoid::WGS84;
/// The records that change no observation: equipment, files, events, and the controller's own grid.
const HARMLESS: &str = "ActiveMapFilesRecord CoordinateSystemRecord CorrectionsRecord DatumRecord \
    EllipsoidRecord ExportedFilesListRecord FeatureCodingRecord GPSEquipmentRecord \
    HorizontalAdjustmentRecord VerticalAdjustmentRecord ImportDataBeginRecord ImportDataEndRecord \
    InitialisationRecord InstrumentRecord InstrumentTiltCompensatorStatusRecord JobPropertiesRecord \
    LinkedFilesRecord NTRIPDataSourceRecord ProjectionRecord RoverSurveyOptionsRecord \
    StartRoundRecord EndRoundRecord SurveyEventRecord TimeZoneRecord UnitsRecord StationResiduals";
/// The methods under which a circle record points straight at its point.
const DIRECT: &str = "DirectReading AverageMeasurements AngleOnly HorizontalAngleOnly";

struct JobXmlReader<'a, 'b> {
    by_id: FxHashMap<&'a str, Node<'a, 'b>>,
    /// The ID of the station record in force.
    station_id: &'a str,
    /// The ID of the back-bearing record in force.
    bearing_id: &'a str,
    /// The positions of GNSS bases, as their records give them.
    bases: FxHashMap<&'a str, Ecef>,
    /// Whether the job has global positions and no grid is given, so that its grid coordinates
    /// cannot join them.
    grid_apart: bool,
}

fn metres(node: Node<'_, '_>, path: &str) -> Read<Option<Length>> {
    Ok(value(node, path)?.map(Length::from_metres))
}

fn degrees(node: Node<'_, '_>, path: &str) -> Read<Option<Angle>> {
    Ok(value(node, path)?.map(Angle::from_degrees))
}

fn three(node: Node<'_, '_>, names: [&str; 3]) -> Read<[f64; 3]> {
    numerals(names.map(|name| text(node, name)), "a coordinate")
}

/// The number at a path in a record that may be absent.
fn value_in(record: Option<Node<'_, '_>>, path: &str) -> Read<Option<f64>> {
    match record {
        Some(record) => value(record, path),
        None => Ok(None),
    }
}

/// Orients the setup by a back-bearing record, on the mean of its faces.
fn backsight(bearing: Node<'_, '_>, out: &mut Transcript<'_>) -> Read {
    let face_one = degrees(bearing, "Face1HorizontalCircle")?;
    let face_two = degrees(bearing, "Face2HorizontalCircle")?.map(|circle| circle + Angle::HALF);
    let circle = match (face_one, face_two) {
        (Some(one), Some(two)) => Some(one + (two - one).nearest_zero() * 0.5),
        _ => face_one.or(face_two),
    };
    let correction = degrees(bearing, "OrientationCorrection")?;
    let azimuth = circle
        .zip(correction)
        .map(|(circle, correction)| circle + correction);
    out.backsight(text(bearing, "BackSight"), azimuth, circle);
    Ok(())
}

impl<'a, 'b> JobXmlReader<'a, 'b> {
    fn linked(&self, node: Node<'a, 'b>, link: &str) -> Option<Node<'a, 'b>> {
        self.by_id.get(text(node, link)).copied()
    }

    fn stand(&mut self, point: Node<'a, 'b>, out: &mut Transcript<'_>) -> Read<Node<'a, 'b>> {
        let station = self
            .linked(point, "StationID")
            .ok_or(Problem::missing("the shot's StationRecord"))?;
        let is_new_station = self.station_id != text(point, "StationID");
        let old_bearing = self.by_id.get(self.bearing_id).copied();
        self.station_id = text(point, "StationID");
        self.bearing_id = text(point, "BackBearingID");
        if is_new_station {
            out.remark(attribute(station, "TimeStamp"));
            out.scale_factor(value(station, "ScaleFactor")?);
            out.station(text(station, "StationName"));
            out.push(Event::Hi(metres(station, "TheodoliteHeight")?));
        }
        // Each round writes a back bearing of its own, on the same backsight: one setup holds them
        // all.
        if let Some(bearing) = self.linked(point, "BackBearingID") {
            let old_backsight = old_bearing.map(|old| text(old, "BackSight"));
            if is_new_station || old_backsight != Some(text(bearing, "BackSight")) {
                backsight(bearing, out)?;
            }
        }
        Ok(station)
    }

    /// The distance is raw: the entry carries the ppm and the prism constant that are still to be
    /// applied.
    fn shot(
        &self,
        point: Node<'a, 'b>,
        station: Node<'a, 'b>,
        circle: Node<'a, 'b>,
    ) -> Read<RawShot> {
        let ha = needed(degrees(circle, "HorizontalCircle"), "the horizontal circle")?;
        let mut shot = RawShot::new(
            text(point, "Name"),
            ha,
            degrees(circle, "VerticalCircle")?,
            metres(circle, "EDMDistance")?,
        );
        let air = self
            .linked(station, "AtmosphereID")
            .filter(|air| text(*air, "ApplyPPMToRawDistances") != "false");
        for (key, record, name) in [
            (Key::Ppm, air, "PPM"),
            (Key::Prism, self.linked(point, "TargetID"), "PrismConstant"),
        ] {
            let correction = value_in(record, name)?.unwrap_or(0.0);
            if correction != 0.0 && shot.sd.is_some() {
                shot.more.push((key, trimmed(correction, 6)));
            }
        }
        let verb = if text(point, "Classification") == "BackSight" {
            Verb::Bs
        } else {
            Verb::Ss
        };
        Ok(RawShot {
            verb,
            rejected: (text(point, "Deleted") == "true").then_some("deleted on the controller"),
            ..shot.labelled(code(text(point, "Code")))
        })
    }

    fn antenna_height(
        &self,
        record: Node<'a, 'b>,
        need: Need,
        out: &Transcript<'_>,
    ) -> Read<Length> {
        let antenna = self.linked(record, "AntennaID");
        if let Some(stated) = value_in(antenna, "ReducedHeight")? {
            return Ok(Length::from_metres(stated));
        }
        let supplied = if need == Need::Hi {
            &out.supplied.hi
        } else {
            &out.supplied.hr
        };
        let height = supplied
            .as_ref()
            .and_then(|typed| Length::parse(&typed.0, LengthUnit::Metre).ok());
        Ok(height.ok_or(need)?)
    }

    fn accuracy(point: Node<'_, '_>) -> Read<Option<Accuracy>> {
        if let Some(quality) =
            child(point, "QualityControl2").filter(|quality| !text(*quality, "VCVxx").is_empty())
        {
            let cov = numerals(
                ["VCVxx", "VCVxy", "VCVxz", "VCVyy", "VCVyz", "VCVzz"]
                    .map(|name| text(quality, name)),
                "a covariance",
            )?;
            return Ok(Some(Accuracy::Geocentric(CovXyz(symmetric(cov)))));
        }
        let precision =
            metres(point, "Precision/Horizontal")?.zip(metres(point, "Precision/Vertical")?);
        Ok(precision.map(|(level, height)| {
            Accuracy::Local(CovEnu::upright(
                level * std::f64::consts::FRAC_1_SQRT_2,
                height,
            ))
        }))
    }

    /// The deltas run between the antennas. The base's own record is its mark.
    fn vector(
        &self,
        point: Node<'a, 'b>,
        deltas: Node<'a, 'b>,
        out: &Transcript<'_>,
    ) -> Read<Vector> {
        let reference = self
            .linked(point, "ReferenceRecordID")
            .ok_or(Problem::missing("the vector's ReferenceRecord"))?;
        let base = text(reference, "PointName");
        let mark = *self
            .bases
            .get(base)
            .ok_or(Problem::missing("the base's position"))?;
        let antenna = EARTH.raised(mark, self.antenna_height(reference, Need::Hi, out)?)
            + DeltaXyz(three(deltas, ["DeltaX", "DeltaY", "DeltaZ"])?.into());
        let difference = EARTH.raised(antenna, -self.antenna_height(point, Need::Hr, out)?) - mark;
        let rejected = (text(point, "Deleted") == "true")
            .then_some("deleted on the controller")
            .or(tilt(point));
        Ok(Vector {
            label: code(text(point, "Code")),
            rejected,
            quality: quality(point),
            ..Vector::new(
                base,
                text(point, "Name"),
                difference,
                Self::accuracy(point)?,
            )
        })
    }

    /// The antenna's position if the record has an antenna, and otherwise the mark's.
    fn global(point: Node<'a, 'b>) -> Read<Option<Ecef>> {
        Ok(Some(match (child(point, "WGS84"), child(point, "ECEF")) {
            (Some(at), _) => {
                let [lat, lon, h] = three(at, ["Latitude", "Longitude", "Height"])?;
                EARTH.ecef(Geodetic {
                    lat: Angle::from_degrees(lat),
                    lon: Angle::from_degrees(lon),
                    h: Length::from_metres(h),
                })
            }
            (None, Some(at)) => Ecef(three(at, ["X", "Y", "Z"])?.into()),
            (None, None) => return Ok(None),
        }))
    }

    /// An observed position is a fix, and one that was keyed in is control.
    fn position(&mut self, point: Node<'a, 'b>, xyz: Ecef, out: &mut Transcript<'_>) -> Read {
        let name = text(point, "Name");
        let label = code(text(point, "Code"));
        let accuracy = Self::accuracy(point)?;
        if child(point, "AntennaID").is_none() {
            self.bases.insert(name, xyz);
            out.point(Given {
                accuracy,
                ..Given::new(name, Position::Geocentric(xyz)).labelled(label)
            });
            return Ok(());
        }
        let hr = self.antenna_height(point, Need::Hr, out)?;
        self.bases.insert(name, EARTH.raised(xyz, -hr));
        let fix = RawFix::new(name, Antenna::Geocentric(xyz), hr);
        out.push(Event::Fix(Box::new(RawFix {
            accuracy,
            label,
            quality: quality(point),
            ..fix
        })));
        Ok(())
    }

    fn grid(&self, point: Node<'a, 'b>, name: &str, out: &mut Transcript<'_>) -> Read {
        match child(point, name) {
            Some(_) if self.grid_apart && name == "ComputedGrid" => {
                out.skip("computed grid coordinates, which are compared only under --crs");
                Ok(())
            }
            Some(_) if self.grid_apart => {
                out.skip_unread("grid coordinates, which need --crs beside GNSS positions");
                Ok(())
            }
            Some(grid) => out.coordinates(
                text(point, "Name"),
                ["North", "East", "Elevation"].map(|name| text(grid, name)),
                code(text(point, "Code")),
            ),
            None => Ok(()),
        }
    }

    fn point(&mut self, point: Node<'a, 'b>, out: &mut Transcript<'_>) -> Read {
        let name = text(point, "Name");
        let deleted = text(point, "Deleted") == "true";
        if let Some(circle) = child(point, "Circle") {
            let station = self.stand(point, out)?;
            if !text(point, "Method").is_empty() {
                out.expect_among(text(point, "Method"), DIRECT, "method");
            }
            let corrections = [
                (self.linked(station, "AtmosphereID"), "PPM"),
                (self.linked(point, "TargetID"), "PrismConstant"),
            ];
            for (record, name) in corrections {
                if record.is_some_and(|record| {
                    child(record, name).is_some() && text(record, name).is_empty()
                }) {
                    out.assume(format!("the {name} is blank, and is taken as 0"));
                }
            }
            let hr = value_in(self.linked(point, "TargetID"), "TargetHeight")?;
            out.push(Event::Hr(hr.map(Length::from_metres)));
            out.shot(name, |_| self.shot(point, station, circle))?;
        } else if let Some(deltas) = child(point, "ECEFDeltas") {
            if let Some(why) = tilt(point) {
                out.leave_unread(format!("kept as struck: {why}"));
            }
            out.record(name, |out| {
                Ok(Event::Vector(Box::new(self.vector(point, deltas, out)?)))
            })?;
        } else if deleted || text(point, "Classification") == "MTA" {
            out.skip(if deleted {
                "deleted point"
            } else {
                "mean of shots that are read one by one"
            });
            return Ok(());
        } else if let Some(why) = tilt(point).filter(|_| child(point, "AntennaID").is_some()) {
            out.push(Event::Impossible {
                text: format!("position of {name}"),
                why: why.to_owned(),
            });
        } else if let Some(xyz) = Self::global(point)? {
            self.position(point, xyz, out)?;
        } else if child(point, "Grid").is_some() {
            return self.grid(point, "Grid", out);
        } else {
            // A backsight that has only an azimuth gets it from its back bearing.
            out.pass_over(text(point, "Method"), "AzimuthOnly");
            return Ok(());
        }
        if deleted || text(point, "Classification") == "BackSight" {
            Ok(())
        } else {
            self.grid(point, "ComputedGrid", out)
        }
    }
}

/// A survey method also says "KeyedIn" and the like, which is no kind of solution.
fn quality(point: Node<'_, '_>) -> Option<Quality> {
    let method = text(point, "SurveyMethod");
    let kinds = ["Fix", "Float", "Code", "Autonomous", "WAAS", "SBAS"];
    quality_named(method).filter(|_| kinds.iter().any(|kind| method.contains(kind)))
}

/// Why a GNSS shot cannot be brought straight down from its antenna, if it cannot.
fn tilt(point: Node<'_, '_>) -> Option<&'static str> {
    let inertial = point.descendants().any(|node| {
        node.text()
            .is_some_and(|text| text.trim() == "InertialTiltComp")
    });
    inertial.then_some("taken with a tilted pole, which is not reduced here")
}

pub(super) fn read(source: &str, out: &mut Transcript<'_>) -> Read {
    let xml = Xml::parse(source, out)?;
    let records = || {
        xml.all("FieldBook")
            .flat_map(|book| book.children())
            .filter(Node::is_element)
    };
    let on_grid = out.supplied.crs.is_some();
    let mut reader = JobXmlReader {
        by_id: records()
            .map(|record| (attribute(record, "ID"), record))
            .filter(|(id, _)| !id.is_empty())
            .collect(),
        station_id: "",
        bearing_id: "",
        bases: FxHashMap::default(),
        grid_apart: !on_grid && xml.all("ECEFDeltas").next().is_some(),
    };
    out.set_units(Some(LengthUnit::Metre), Some(AngleUnit::Degree));
    out.job_name(attribute(xml.document.root_element(), "jobName"));
    for record in records() {
        xml.visit(record, out);
        match record.tag_name().name() {
            "PointRecord" => reader.point(record, out)?,
            "StationRecord" | "BackBearingRecord" | "TargetRecord" | "AtmosphereRecord"
            | "AntennaRecord" | "ReferenceRecord" => {}
            "NoteRecord" => out.remark(text(record, "Notes/Note")),
            other if is_among(other, HARMLESS) => out.skip(other),
            other => out.skip_unread(other),
        }
    }
    // A file cut down to its results has coordinates only here.
    let has_points = out
        .events
        .iter()
        .any(|(_, event)| matches!(event, Event::Point(_) | Event::Fix(_)));
    if !has_points {
        let first_station = records()
            .map(|record| text(record, "StationName"))
            .find(|name| !name.is_empty());
        let results = xml
            .all("Reductions")
            .flat_map(|reductions| reductions.children());
        for point in results.filter(Node::is_element) {
            xml.visit(point, out);
            let before = out.events.len();
            reader.grid(point, "Grid", out)?;
            if first_station == Some(text(point, "Name")) {
                let added = out.events.len() - before;
                out.events.rotate_right(added);
            }
        }
    }
    Ok(())
}
