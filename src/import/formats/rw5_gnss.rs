//! The GNSS records of Carlson RW5 and TDS RAW. A rover is a vector from its base's mark where the
//! file has one that fits, and otherwise a fix.

use super::super::transcript::{
    Event, Given, Read, Transcript, Vector, angle_in, needed, numeral, numerals,
};
use super::super::{Need, Problem};
use super::rw5::Rw5Record;
use super::rw5_notes::{Evidence, Solution};
use crate::book::{Accuracy, Antenna, DoubtKind, Label, Position};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Ellipsoid, Geodetic, symmetric};
use crate::import::raw_gnss::RawFix;
use crate::units::{AngleUnit, Length, LengthUnit};

/// A rover's records, gathered until the next point begins.
struct Rover {
    line: u32,
    name: String,
    label: Label,
    /// Its GPS record's, and whether that record is commented out.
    position: Option<Ecef>,
    is_commented: bool,
    solution: Solution,
    vector: Option<AntennaVector>,
    pole: Option<Length>,
    cov: [f64; 6],
    /// Whether the vector starts at the base antenna's reference point, and not its phase centre.
    from_reference: bool,
    rejected: Option<&'static str>,
}

/// From a base's antenna to the rover's.
struct AntennaVector {
    base: String,
    difference: DeltaXyz,
}

/// A base's antenna: where its phase centre is, and how far that is above the mark and above the
/// reference point.
struct Base {
    name: String,
    /// Its name in the book, which differs where the file has moved it.
    own_name: String,
    antenna: Ecef,
    height: Length,
    offset: Length,
}

#[derive(Default)]
pub(super) struct Gnss {
    /// The last HR, which already includes the phase-centre offset.
    pub pole: Option<Length>,
    /// The phase-centre heights of base and rover, by TDS's AH records.
    tds_base_height: Option<Length>,
    tds_rover_height: Option<Length>,
    base: Option<Base>,
    rover: Option<Rover>,
    /// Each base so far: the file's name for it, its own, and its mark.
    marks: Vec<(String, String, Ecef)>,
    evidence: Evidence,
    is_pole_removed: bool,
}

/// A vector and a position of one rover agree within this, as do two records of one base.
const AGREES: Length = Length::from_metres(0.02);

/// No antenna's phase centre is farther than this above its reference point.
const LARGEST_OFFSET: Length = Length::from_metres(0.5);

const EARTH: Ellipsoid = Ellipsoid::GRS80;

/// Carlson's heights in these records are metres, whatever the job's unit.
fn position(record: &Rw5Record<'_>) -> Read<Ecef> {
    let angle = |tag, what| needed(angle_in(record.get(tag), AngleUnit::Dms), what);
    let mut heights = ["EL", "HT", "ET"].into_iter().map(|tag| record.get(tag));
    let height = numeral(heights.find(|own| !own.is_empty()).unwrap_or_default());
    let h = needed(height, "the ellipsoid height")?;
    let at = Geodetic {
        lat: angle("LA", "the latitude")?,
        lon: angle("LN", "the longitude")?,
        h: Length::from_metres(h),
    };
    if at.lat.degrees().abs() > 90.0 {
        Err(Problem::unreadable(record.get("LA"), "not a latitude"))
    } else {
        Ok(EARTH.ecef(at))
    }
}

fn mark(antenna: Ecef, height: Length) -> Position {
    Position::Geodetic(EARTH.geodetic(EARTH.raised(antenna, -height)))
}

impl Gnss {
    pub fn for_file(text: &str, out: &mut Transcript<'_>) -> Self {
        let evidence = Evidence::of(text);
        Self {
            is_pole_removed: evidence.is_pole_removed(out),
            evidence,
            ..Self::default()
        }
    }

    /// Takes a GS record, which is the collector's own result for a point that it observed.
    pub fn take_result(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read {
        let name = record.get("PN");
        let before = out.events.len();
        out.coordinates(name, record.coordinates(), record.label.clone())?;
        if let Some((_, Event::Point(given))) = out.events.get_mut(before) {
            given.is_result = self.evidence.observed.contains(name);
        }
        Ok(())
    }

    /// SurvPC comments a position out where it keeps the vector.
    pub fn take_commented(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read {
        let rover = self.rover(record, out)?;
        rover.position = Some(position(record)?);
        rover.is_commented = true;
        Ok(())
    }

    /// Says whether a note was about the rover's solution.
    pub fn take_note(&mut self, note: &str, out: &mut Transcript<'_>) -> Read<bool> {
        match &mut self.rover {
            Some(rover) => Ok(rover.solution.take(note, out.length_unit()?)),
            None => Ok(false),
        }
    }

    /// A base that stands elsewhere than it did is another point, or its earlier rovers would move.
    fn name_of_base(&mut self, name: &str, mark: Ecef, out: &mut Transcript<'_>) -> (String, bool) {
        let namesakes = || self.marks.iter().filter(|(written, ..)| written == name);
        if let Some((_, own, _)) =
            namesakes().find(|(.., earlier)| (*earlier - mark).length().metres() < 0.001)
        {
            return (own.clone(), false);
        }
        let own = match namesakes().count() {
            0 => name.to_owned(),
            earlier => format!("{name}/{}", earlier + 1),
        };
        if own != name {
            out.warn(format!(
                "the base {name} has another position here, and is called {own}"
            ));
        }
        self.marks.push((name.to_owned(), own.clone(), mark));
        (own, true)
    }
    fn rover(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read<&mut Rover> {
        let name = record.get("PN");
        let again = |rover: &Rover| {
            if record.kind == "GPS" {
                rover.position.is_some()
            } else {
                rover.vector.is_some()
            }
        };
        if self
            .rover
            .as_ref()
            .is_some_and(|rover| rover.name != name || again(rover))
        {
            self.finish(out)?;
        }
        let label = record.label.clone();
        let pole = if record.kind == "BL" {
            self.tds_rover_height
        } else {
            self.pole
        };
        Ok(self.rover.get_or_insert_with(|| Rover {
            line: out.line,
            name: name.to_owned(),
            label,
            position: None,
            is_commented: false,
            solution: Solution::default(),
            vector: None,
            pole,
            cov: [0.0; 6],
            from_reference: false,
            rejected: None,
        }))
    }

    fn take_base(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read {
        self.finish(out)?;
        let supplied = out
            .supplied
            .hi
            .as_ref()
            .and_then(|hi| Length::parse(&hi.0, out.length_unit().ok()?).ok());
        let measured = numeral(record.get("AG"))?.map(Length::from_metres);
        let above_mark = measured
            .or(self.tds_base_height)
            .or(supplied)
            .ok_or(Need::Hi)?;
        let offset = numeral(record.get("PA"))?;
        if offset.is_none() && measured.is_some() {
            out.assume("the base has no phase-centre offset (PA), and 0 is taken");
        }
        let mut offset = Length::from_metres(offset.unwrap_or_default());
        if offset > LARGEST_OFFSET {
            out.assume(
                "the base's PA is too large for an offset, and is taken as its whole \
             antenna height; check the base's elevation",
            );
            offset = offset - above_mark;
        }
        let height = above_mark + offset;
        let mut antenna = position(record)?;
        if record.get("AT") == "ARP" {
            antenna = EARTH.raised(antenna, offset);
        }
        let name = record.get("PN");
        let (own_name, is_new) = self.name_of_base(name, EARTH.raised(antenna, -height), out);
        if is_new {
            out.point(Given::new(&own_name, mark(antenna, height)).labelled(record.label.clone()));
        }
        self.base = Some(Base {
            name: name.to_owned(),
            own_name,
            antenna,
            height,
            offset,
        });
        Ok(())
    }

    /// Takes a record if it is a GNSS one.
    pub fn take(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read<bool> {
        let three = |tags: [&str; 3]| numerals(tags.map(|tag| record.get(tag)), "a component");
        let is_tds = matches!(record.kind, "AH" | "BL" | "CV")
            || (record.kind == "BP" && !record.get("HT").is_empty());
        match (record.kind, &mut self.rover) {
            (kind, _) if is_tds && out.length_unit()? != LengthUnit::Metre => {
                out.leave_unread(
                    "TDS GNSS records are read only in a job in metres; export the job in metres \
                     to have them",
                );
                out.skip_record(kind);
            }
            ("AH", _) => {
                let height = out.length(record.get("RA"))?;
                needed(numeral(record.get("DC")), "the receiver (DC)")?;
                if record.get("DC") == "1" {
                    self.tds_base_height = height;
                } else {
                    self.tds_rover_height = height;
                }
            }
            ("BP", _) => {
                self.take_base(record, out)?;
                if is_tds {
                    out.assume(
                        "the base's height (HT) is taken to be its antenna's; check the base's \
                         elevation",
                    );
                }
            }
            ("GPS", _) => self.rover(record, out)?.position = Some(position(record)?),
            ("G1" | "BL", _) => {
                let base = match (record.get("BP"), &self.base) {
                    ("", Some(current)) => current.name.clone(),
                    (named, _) => named.to_owned(),
                };
                let difference = DeltaXyz(three(["DX", "DY", "DZ"])?.into());
                let vector = AntennaVector { base, difference };
                if record.kind == "BL" && record.get("CL").is_empty() {
                    out.assume("a baseline has no class (CL), and is taken not to be deleted");
                }
                let rover = self.rover(record, out)?;
                let deleted = matches!(record.get("CL").parse(), Ok(6..=10));
                rover.vector = Some(vector);
                rover.rejected = deleted.then_some("deleted on the collector");
            }
            ("G4", Some(rover)) => {
                out.expect_among(record.get("BV"), "APC ARP", "as the start of a vector");
                rover.from_reference = record.get("BV") == "ARP";
                if record.get("RV") == "ARP" {
                    let why = "it ends at the antenna's reference point, whose height the file \
                               does not give";
                    rover.rejected = Some(why);
                    out.leave_unread(format!("kept as struck: {why}"));
                }
            }
            ("G2", Some(rover)) => {
                [rover.cov[0], rover.cov[3], rover.cov[5]] = three(["VX", "VY", "VZ"])?
            }
            ("G3", Some(rover)) => {
                [rover.cov[1], rover.cov[2], rover.cov[4]] = three(["XY", "XZ", "YZ"])?
            }
            ("CV", Some(rover)) => {
                rover.cov = numerals(
                    ["XX", "XY", "XZ", "YY", "YZ", "ZZ"].map(|tag| record.get(tag)),
                    "a covariance",
                )?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The rover's antenna by its vector, and the base that this is from.
    fn by_vector(&self, rover: &Rover) -> Option<(Ecef, &Base)> {
        let vector = rover.vector.as_ref()?;
        let base = self.base.as_ref().filter(|base| base.name == vector.base)?;
        let start = if rover.from_reference {
            EARTH.raised(base.antenna, -base.offset)
        } else {
            base.antenna
        };
        Some((start + vector.difference, base))
    }

    fn event_of(&self, rover: Rover, pole: Length, out: &mut Transcript<'_>) -> Read<Event> {
        let stated =
            (rover.cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(rover.cov))));
        let accuracy = stated.or(rover.solution.accuracy());
        let quality = rover.solution.quality;
        let lift = if self.is_pole_removed {
            pole
        } else {
            Length::ZERO
        };
        let antenna = rover.position.map(|own| EARTH.raised(own, lift));
        let mut by_vector = self.by_vector(&rover);
        let apart = by_vector
            .zip(antenna)
            .map(|((own, _), antenna)| (own - antenna).length());
        if let Some(apart) = apart.filter(|apart| *apart > AGREES && rover.rejected.is_none()) {
            let units = crate::units::Units {
                length: out.length_unit()?,
                ..Default::default()
            };
            let text = format!(
                "the vector to {} ends {} from the file's own position, which is the one taken",
                rover.name,
                units.named(apart)
            );
            out.doubt(DoubtKind::Disagrees, text);
            by_vector = None;
        }
        Ok(match (by_vector, antenna) {
            (Some((antenna, base)), _) => {
                let difference =
                    EARTH.raised(antenna, -pole) - EARTH.raised(base.antenna, -base.height);
                let vector = Vector::new(&base.own_name, &rover.name, difference, accuracy);
                Event::Vector(Box::new(Vector {
                    label: rover.label,
                    rejected: rover.rejected,
                    quality,
                    ..vector
                }))
            }
            (None, Some(antenna)) => {
                let is_withdrawn = rover.is_commented && rover.vector.is_none();
                if is_withdrawn {
                    out.leave_unread("a GNSS position that is commented out, and has no vector, is kept as struck");
                }
                let fix = RawFix::new(
                    &rover.name,
                    Antenna::Geodetic(EARTH.geodetic(antenna)),
                    pole,
                );
                let rejected = is_withdrawn.then_some("commented out in the file");
                Event::Fix(Box::new(RawFix {
                    accuracy,
                    quality,
                    label: rover.label,
                    rejected,
                    ..fix
                }))
            }
            (None, None) => Event::Impossible {
                text: format!("vector to {}", rover.name),
                why: "its base has no BP record, so the antenna heights cannot be removed"
                    .to_owned(),
            },
        })
    }

    /// Writes the rover in hand.
    pub fn finish(&mut self, out: &mut Transcript<'_>) -> Read {
        let Some(rover) = self.rover.take() else {
            return Ok(());
        };
        let line = rover.line;
        let now = std::mem::replace(&mut out.line, line);
        let pole = rover.pole.map_or_else(|| out.supplied_hr(), Ok)?;
        let event = self.event_of(rover, pole, out)?;
        // The collector's own grid coordinates for the point have come since, and must come after
        // it.
        let place = out.events.partition_point(|(own, _)| *own <= line);
        out.events.insert(place, (line, event));
        out.line = now;
        Ok(())
    }
}
