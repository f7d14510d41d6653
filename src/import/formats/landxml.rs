//! LandXML: survey observations and `CgPoint` coordinates.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, angle_in, code, needed, numeral};
use super::super::xml::{Xml, attribute, child};
use super::first_words;
use crate::book::{Key, Label, Verb};
use crate::units::{Angle, AngleUnit, LengthUnit};
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

/// The elements and attributes that are read, or that change no point.
const KNOWN: [(&str, &str); 9] = [
    (
        "Units CoordinateSystem Project Application Feature FeatureDictionary FieldNote \
         SurveyHeader \
         Monuments SurveyMonument Parcels PlanFeatures Alignments Surfaces PipeNetworks Roadways \
         GradeModel Amendment InstrumentDetails",
        "*",
    ),
    (
        "Survey CgPoints Equipment",
        "name desc date startTime endTime horizontalAccuracy verticalAccuracy code state \
         DTMAttribute zoneNumber",
    ),
    (
        "Corrections",
        "refractionCoefficient applyRefractionCoefficient sphericity",
    ),
    (
        "CgPoint InstrumentPoint BacksightPoint TargetPoint",
        "name desc code state pntRef featureRef pointGeometry DTMAttribute timeStamp role oID \
         pntSurv \
         determinedTimeStamp surveyOrder zoneNumber surveyHorizontalOrder surveyVerticalOrder \
         latitude longitude ellipsoidHeight northingStdError eastingStdError elevationStdError",
    ),
    (
        "InstrumentSetup",
        "id stationName instrumentHeight instrumentDetailsID orientationAzimuth circleAzimuth \
         status",
    ),
    (
        "ObservationGroup",
        "id purpose setupID targetSetupID setID coordGeomRefs alignRef alignStationName",
    ),
    ("Backsight", "id azimuth targetHeight circle setupID"),
    (
        "RawObservation",
        "setupID targetSetupID setID purpose targetHeight horizAngle slopeDistance zenithAngle \
         horizDistance vertDistance azimuth unused directFace timeStamp status coordGeomRefs",
    ),
    ("OffsetVals", "offsetInOut offsetLeftRight offsetUpDown"),
];

/// From the prism to the point, as the keys of an entry.
fn offsets(observation: Node<'_, '_>) -> Read<Vec<(Key, String)>> {
    let mut keys = Vec::new();
    let Some(offsets) = child(observation, "OffsetVals") else {
        return Ok(keys);
    };
    for (key, name) in [
        (Key::OffAlong, "offsetInOut"),
        (Key::OffRight, "offsetLeftRight"),
        (Key::OffUp, "offsetUpDown"),
    ] {
        let offset = numeral(attribute(offsets, name))?.filter(|offset| *offset != 0.0);
        keys.extend(offset.map(|offset| (key, offset.to_string())));
    }
    Ok(keys)
}

/// An angle unit; none for radians, which the schema takes when no unit is given.
fn angle_unit(name: &str) -> Read<Option<AngleUnit>> {
    match name {
        "" | "radians" => Ok(None),
        "grads" => Ok(Some(AngleUnit::Gon)),
        "decimal degrees" => Ok(Some(AngleUnit::Degree)),
        "decimal dd.mm.ss" => Ok(Some(AngleUnit::Dms)),
        _ => Err(Problem::unreadable(name, "not an angle unit of LandXML")),
    }
}

fn angle(text: &str, unit: Option<AngleUnit>) -> Read<Option<Angle>> {
    match unit {
        Some(unit) => angle_in(text, unit),
        None => Ok(numeral(text)?.map(Angle::from_radians)),
    }
}

/// A point is named by reference, by name, or failing those by its description.
fn name<'a>(point: Node<'a, '_>) -> &'a str {
    ["pntRef", "name", "desc"]
        .map(|key| attribute(point, key))
        .into_iter()
        .find(|name| !name.is_empty())
        .unwrap_or_default()
}

fn label(point: Node<'_, '_>) -> Label {
    let desc = attribute(point, "desc");
    let desc = if desc == name(point) { "" } else { desc };
    if attribute(point, "code").is_empty() {
        Label::described(desc)
    } else {
        Label {
            desc: desc.into(),
            ..code(attribute(point, "code"))
        }
    }
}

struct LandXmlReader<'a, 'b> {
    xml: &'a Xml<'b>,
    angles: Option<AngleUnit>,
    directions: Option<AngleUnit>,
    /// The `CgPoint`s that are not written yet. Each waits for its first use, so that a point that
    /// is shot is compared and not held.
    unwritten: FxHashMap<&'a str, Node<'a, 'b>>,
    setups: FxHashMap<&'a str, Node<'a, 'b>>,
    standing: Option<&'a str>,
}

impl<'a, 'b> LandXmlReader<'a, 'b> {
    /// Writes the coordinates of a point: its own, or those of the `CgPoint` that it names.
    fn coordinates(
        &mut self,
        name: &str,
        own: Option<Node<'a, 'b>>,
        out: &mut Transcript<'_>,
    ) -> Read {
        let Some(point) = self.unwritten.remove(name).or(own) else {
            return Ok(());
        };
        let text = point.text().unwrap_or_default();
        let words: Vec<&str> = text.split_whitespace().collect();
        let line = out.line;
        self.xml.visit(point, out);
        if words.len() > 3 {
            return Err(Problem::unreadable(
                text,
                "more than a northing, an easting and an elevation",
            ));
        }

        out.coordinates(name, first_words(&words), label(point))?;
        out.line = line;
        Ok(())
    }

    fn stand(&mut self, node: Node<'a, 'b>, out: &mut Transcript<'_>) -> Read {
        let own = node.ancestors().find_map(|holder| {
            holder.attribute("setupID").or(holder
                .attribute("id")
                .filter(|_| holder.tag_name().name() == "InstrumentSetup"))
        });
        let id = own
            .or_else(|| child(node.parent()?, "Backsight")?.attribute("setupID"))
            .or(self.standing);
        if id == self.standing {
            return Ok(());
        }
        let Some(&setup) = id.and_then(|id| self.setups.get(id)) else {
            return Err(Problem::unreadable(
                id.unwrap_or_default(),
                "not the id of an InstrumentSetup",
            ));
        };
        let point = child(setup, "InstrumentPoint");
        let station = point
            .map(|point| attribute(point, "pntRef"))
            .filter(|name| !name.is_empty())
            .unwrap_or(attribute(setup, "stationName"));
        self.standing = id;
        self.coordinates(station, point, out)?;
        out.setup(station, attribute(setup, "instrumentHeight"))
    }

    fn backsight(&mut self, node: Node<'a, 'b>, out: &mut Transcript<'_>) -> Read {
        self.stand(node, out)?;
        let point = child(node, "BacksightPoint");
        let target = point.map(name).unwrap_or_default();
        self.coordinates(target, point, out)?;
        out.backsight(
            target,
            angle(attribute(node, "azimuth"), self.directions)?,
            angle(attribute(node, "circle"), self.angles)?,
        );
        Ok(())
    }

    fn observation(&mut self, node: Node<'a, 'b>, out: &mut Transcript<'_>) -> Read {
        self.stand(node, out)?;
        let point = child(node, "TargetPoint");
        let get = |key| attribute(node, key);
        let target = point.map(name).unwrap_or_default();
        let hr = out.length(get("targetHeight"))?;
        out.push(Event::Hr(hr));
        out.shot(target, |out| {
            let turned = angle(get("horizAngle"), self.angles)?;
            let za = angle(get("zenithAngle"), self.angles)?;
            let azimuth = angle(get("azimuth"), self.directions)?;
            let ha = needed(Ok(turned.or(azimuth)), "horizAngle")?;
            let sd = out.length(get("slopeDistance"))?;
            let level = out.length(get("horizDistance"))?;
            let shot = match (za, sd, level) {
                (Some(za), None, Some(level)) => RawShot::sloped(target, ha, za, level),
                (None, None, Some(level)) => match out.length(get("vertDistance"))? {
                    Some(rise) => RawShot::levelled(target, ha, level, rise),
                    None => RawShot::flat(target, ha, level),
                },
                (za, sd, _) => RawShot::new(target, ha, za, sd),
            };
            let verb = if get("purpose") == "backsight" {
                Verb::Bs
            } else {
                Verb::Ss
            };
            let is_deleted = get("status") == "deleted" || get("unused") == "true";
            let rejected = is_deleted.then_some("deleted in the file");
            let described = self.unwritten.get(target).copied().or(point);
            let label = described.map(label).unwrap_or_default();
            Ok(RawShot {
                verb,
                rejected,
                is_azimuth: turned.is_none(),
                more: offsets(node)?,
                ..shot.labelled(label)
            })
        })?;
        self.coordinates(target, point, out)
    }
}

pub(super) fn read(source: &str, out: &mut Transcript<'_>) -> Read {
    let xml = Xml::parse(source, out)?;
    let units = xml.all("Metric").chain(xml.all("Imperial")).next();
    let unit = |key| units.map_or("", |units| attribute(units, key));
    if let Some(units) = units {
        xml.visit(units, out);
    }
    let length = match unit("linearUnit") {
        "meter" => Some(LengthUnit::Metre),
        "foot" => Some(LengthUnit::Foot),
        "USSurveyFoot" => Some(LengthUnit::UsFoot),
        "" => None,
        other => {
            return Err(Problem::unreadable(
                other,
                "not a length unit that is read here; export in metres or feet",
            ));
        }
    };
    let is_metric = length == Some(LengthUnit::Metre);
    if !matches!(
        (unit("elevationUnit"), is_metric),
        ("", _) | ("meter", true) | ("feet", false)
    ) {
        return Err(Problem::unreadable(
            unit("elevationUnit"),
            "not the unit of the other lengths; export with one unit",
        ));
    }
    xml.expect_only(xml.document.root_element(), &KNOWN, out);
    if let Some(project) = xml.all("Project").next() {
        xml.visit(project, out);
        out.job_name(attribute(project, "name"));
    }
    let angles = angle_unit(unit("angularUnit"))?;
    if unit("angularUnit").is_empty() && xml.all("RawObservation").next().is_some() {
        out.assume("the file states no angularUnit, so angles are read as radians");
    }
    out.set_units(length, Some(angles.unwrap_or(AngleUnit::Degree)));
    out.doubtful_order = Some(false);
    out.crs = xml
        .all("CoordinateSystem")
        .map(|system| attribute(system, "epsgCode"))
        .find(|code| code.parse::<u32>().is_ok())
        .map(|code| format!("EPSG:{code}"));
    let points = || {
        xml.all("CgPoint")
            .filter(|point| point.text().is_some_and(|text| !text.trim().is_empty()))
    };
    let mut reader = LandXmlReader {
        xml: &xml,
        angles,
        directions: angle_unit(unit("directionUnit"))?,
        unwritten: points().map(|point| (name(point), point)).collect(),
        setups: xml
            .all("InstrumentSetup")
            .map(|setup| (attribute(setup, "id"), setup))
            .collect(),
        standing: None,
    };
    let observed: FxHashSet<&str> = xml
        .all("RawObservation")
        .filter_map(|node| child(node, "TargetPoint"))
        .map(name)
        .collect();
    for point in points() {
        let is_control = attribute(point, "pntSurv") == "control";
        if is_control || !observed.contains(name(point)) {
            reader.coordinates(name(point), Some(point), out)?;
        }
    }
    for node in xml.document.descendants().filter(Node::is_element) {
        xml.visit(node, out);
        match node.tag_name().name() {
            "Backsight" => reader.backsight(node, out)?,
            "RawObservation" => reader.observation(node, out)?,
            "FieldNote" => out.remark(node.text().unwrap_or_default()),
            "CgPoint"
                if node.has_attribute("latitude")
                    && node.text().is_none_or(|text| text.trim().is_empty()) =>
            {
                out.skip_unread("CgPoint with only a latitude and longitude")
            }
            kind @ ("PlanFeature" | "Alignment" | "Surface" | "Parcel" | "PipeNetwork") => {
                out.skip(kind)
            }
            _ => {}
        }
    }
    Ok(())
}
