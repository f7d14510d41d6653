//! The GNSS records of Carlson RW5 and TDS RAW. Positions and vectors are at the antennas, and are
//! brought down to the marks.

use super::super::transcript::{
    Event, Given, Read, Transcript, Vector, angle_in, needed, numeral, numerals,
};
use super::super::{Need, Problem};
use super::rw5::Rw5Record;
use crate::book::{Accuracy, Label, Position};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Ellipsoid, Geodetic, symmetric};
use crate::units::{AngleUnit, Length, LengthUnit};

/// A rover's records, gathered until the next point begins.
struct Rover {
    line: u32,
    name: String,
    label: Label,
    antenna: Option<Ecef>,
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
}

const EARTH: Ellipsoid = Ellipsoid::GRS80;

/// Carlson's heights in these records are metres, whatever the job's unit.
fn position(record: &Rw5Record<'_>) -> Read<Ecef> {
    let angle = |tag, what| needed(angle_in(record.get(tag), AngleUnit::Dms), what);
    let carlson_height = numeral(record.get("EL"));
    let height = carlson_height.and_then(|height| Ok(height.or(numeral(record.get("HT"))?)));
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
    fn rover(&mut self, record: &Rw5Record<'_>, out: &mut Transcript<'_>) -> Read<&mut Rover> {
        let name = record.get("PN");
        let again = |rover: &Rover| {
            if record.kind == "GPS" {
                rover.antenna.is_some()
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
            antenna: None,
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
        let offset = Length::from_metres(offset.unwrap_or_default());
        let height = above_mark + offset;
        let mut antenna = position(record)?;
        if record.get("AT") == "ARP" {
            antenna = EARTH.raised(antenna, offset);
        }
        let name = record.get("PN");
        out.point(Given::new(name, mark(antenna, height)).labelled(record.label.clone()));
        self.base = Some(Base {
            name: name.to_owned(),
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
            ("GPS", _) => self.rover(record, out)?.antenna = Some(position(record)?),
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

    /// Writes the rover in hand: as a vector where its base is known, and otherwise as a position.
    pub fn finish(&mut self, out: &mut Transcript<'_>) -> Read {
        let Some(rover) = self.rover.take() else {
            return Ok(());
        };
        let now = std::mem::replace(&mut out.line, rover.line);
        let unit = out.length_unit()?;
        let typed = out.supplied.hr.as_ref();
        let supplied = typed.and_then(|hr| Length::parse(&hr.0, unit).ok());
        let pole = rover.pole.or(supplied).ok_or(Need::Hr)?;
        let accuracy =
            (rover.cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(rover.cov))));
        let tied = rover
            .vector
            .as_ref()
            .zip(self.base.as_ref())
            .filter(|(vector, base)| vector.base == base.name);
        let event = match (tied, rover.antenna) {
            (Some((vector, base)), _) => {
                let start = if rover.from_reference {
                    EARTH.raised(base.antenna, -base.offset)
                } else {
                    base.antenna
                };
                let rover_mark = EARTH.raised(start + vector.difference, -pole);
                let base_mark = EARTH.raised(base.antenna, -base.height);
                let difference = rover_mark - base_mark;
                Event::Vector(Box::new(Vector {
                    label: rover.label,
                    rejected: rover.rejected,
                    ..Vector::new(&base.name, &rover.name, difference, accuracy)
                }))
            }
            (None, Some(antenna)) => Event::Point(Box::new(Given {
                accuracy,
                label: rover.label,
                ..Given::new(&rover.name, mark(antenna, pole))
            })),
            (None, None) => Event::Impossible {
                text: format!("vector to {}", rover.name),
                why: "its base has no BP record, so the antenna heights cannot be removed"
                    .to_owned(),
            },
        };
        // The collector's own grid coordinates for the point have come since, and must come after
        // it.
        let place = out.events.partition_point(|(line, _)| *line <= rover.line);
        out.events.insert(place, (rover.line, event));
        out.line = now;
        Ok(())
    }
}
