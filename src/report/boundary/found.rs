//! A deed on its monuments: their residuals, and record against measured.

use crate::book::PointId;
use crate::boundary::Deed;
use crate::gsdm::{Side, Spot};
use crate::reduce::{Laid, QueryError};
use crate::report::{Jump, Report, Reporter, Table, Tone};
use crate::units::{Angle, capitalized, count};
use itertools::Itertools;
use serde_json::{Value, json};

/// The straight line between two corners. It is measured where both are found.
struct Comparison {
    ends: [PointId; 2],
    record: Side,
    /// At ground, and from the book's north.
    measured: Option<Side>,
}

fn line(from: Spot, to: Spot) -> Side {
    Side {
        from,
        to,
        bend: None,
    }
}

/// Each side, and then the lines between found corners that have others between them.
fn comparisons(deed: &Deed, laid: &Laid<'_>) -> Vec<Comparison> {
    let monument = |corner| laid.monument_of(corner);
    let measured = |[from, to]: [PointId; 2]| {
        Some(line(
            monument(from)?.spot / laid.scale,
            monument(to)?.spot / laid.scale,
        ))
    };
    let sides =
        deed.calls
            .iter()
            .zip(&deed.sides)
            .enumerate()
            .filter_map(|(place, (call, side))| {
                let ends = [deed.corner_before(place).value, call.value.corner];
                Some(Comparison {
                    ends,
                    record: (*side)?,
                    measured: measured(ends),
                })
            });
    let mut all: Vec<_> = sides.collect();
    let found = deed
        .corners()
        .into_iter()
        .filter_map(|(corner, _)| monument(corner.value));
    for (from, to) in found.tuple_windows() {
        let ends = [from, to].map(|own| own.found.value.corner);
        if all
            .iter()
            .all(|side| side.ends != ends && side.ends != [ends[1], ends[0]])
        {
            all.push(Comparison {
                ends,
                record: line(from.record, to.record),
                measured: measured(ends),
            });
        }
    }
    all
}

impl Reporter<'_> {
    fn laid(&self, deed: &Deed) -> Result<Option<Laid<'_>>, QueryError> {
        let refusal = |cause| QueryError::Coordinate(deed.start.name.clone(), cause);
        self.view.coordinates.lay(deed).map_err(refusal)
    }

    /// What marks a point. At a deed's corner, that is the monument that was found for it; what the
    /// deed only calls for is said to be no more.
    pub fn monument_at(&self, point: PointId) -> String {
        let own = self.description(point);
        let entry = self.view.coordinates.fix(point).map(|fix| fix.entry);
        let Some(deed) = entry.and_then(|entry| self.job.survey.deeds.holding(entry)) else {
            return own;
        };
        let is_found = deed.found.iter().any(|own| own.value.corner == point);
        let laid = is_found.then(|| self.laid(deed).ok()?).flatten();
        let found = laid.and_then(|laid| {
            let monument = laid.monument_of(point)?;
            Some((monument.found.value.monument, laid.residual(monument)))
        });
        match found {
            Some((monument, residual)) => {
                let what = [
                    self.description(monument),
                    format!("point {}", self.view.name(monument)),
                ];
                let what = what.iter().filter(|own| !own.is_empty()).join(", ");
                format!(
                    "found {what}, {} {} away",
                    self.legal_length(residual),
                    self.units.length.plural()
                )
            }
            None if own.is_empty() => own,
            None => format!("{own}, by the deed"),
        }
    }

    fn comparison_table(&self, deed: &Deed, laid: &Laid<'_>) -> Table {
        let units = self.units;
        let mut table = Table::new(["From", "To", ">Record", ">", ">Measured", ">", ">Longer by"]);
        for Comparison {
            ends,
            record,
            measured,
        } in comparisons(deed, laid)
        {
            let mut cells = ends.map(|end| self.view.name(end).to_owned()).to_vec();
            for side in [record].into_iter().chain(measured) {
                cells.extend([side.azimuth().bearing(), units.len(side.chord())]);
            }
            cells.extend(measured.map(|own| units.signed(own.chord() - record.chord())));
            table.row(cells);
        }
        table
    }

    pub(super) fn found(&self, deed: &Deed, report: &mut Report) -> Result<(), QueryError> {
        let Some(laid) = self.laid(deed)? else {
            return Ok(());
        };
        report.heading(format!(
            "{} on {}",
            deed.start.name,
            count(laid.monuments.len(), "monument")
        ));
        let plane = self.view.coordinates.system.plane_kind();
        match laid.rotation {
            Some(turn) => {
                let way = if turn < Angle::ZERO { "anticlockwise" } else { "clockwise" };
                report.say(format!("It is turned {} {way} onto {plane} north, and not scaled.", self.units.dir(turn.abs())));
            }
            None => report.linked(
                format!("It is NOT TURNED: its bearings are taken as {plane} ones until another corner is found."),
                Tone::Alert,
                None,
            ),
        }
        let mut table = Table::new(["Corner", "Monument", ">Residual", "Description"]);
        for monument in &laid.monuments {
            let found = monument.found.value;
            let cells = [
                self.view.name(found.corner).to_owned(),
                self.view.name(found.monument).to_owned(),
                self.units.len(laid.residual(monument)),
                self.description(found.monument),
            ];
            table.linked(cells, Tone::Plain, Some(Jump::Entry(monument.found.entry)));
        }
        report.table(table);
        report.gap();
        report.say(format!(
            "{} bearings and ground distances are measured between monuments:",
            capitalized(plane)
        ));
        report.table(self.comparison_table(deed, &laid));
        Ok(())
    }

    pub(super) fn add_found_json(&self, deed: &Deed, fields: &mut Value) -> Result<(), QueryError> {
        let laid = self.laid(deed)?;
        let found = laid.iter().flat_map(|laid| {
            laid.monuments.iter().map(|own| {
                json!({
                    "id": self.view.name(own.found.value.corner),
                    "point": self.view.name(own.found.value.monument),
                    "residual": laid.residual(own),
                })
            })
        });
        let sides = laid
            .iter()
            .flat_map(|laid| comparisons(deed, laid))
            .map(|own| {
                json!({
                    "from": self.view.name(own.ends[0]),
                    "id": self.view.name(own.ends[1]),
                    "record_azimuth": own.record.azimuth(),
                    "record_hd": own.record.chord(),
                    "azimuth": own.measured.map(|side| side.azimuth()),
                    "hd": own.measured.map(|side| side.chord()),
                })
            });
        fields["rotation"] = json!(laid.as_ref().map(|laid| laid.rotation.unwrap_or_default()));
        fields["found"] = found.collect();
        fields["sides"] = sides.collect();
        Ok(())
    }
}
