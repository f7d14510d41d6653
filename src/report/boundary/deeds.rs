//! Each deed: its calls beside their words, how it closes, and its suspects.

use crate::book::{Key, Shape};
use crate::boundary::Deed;
use crate::reduce::QueryError;
use crate::report::{Jump, Report, Reporter, Table, Tone, ratio_of};
use crate::units::{Length, Units};
use serde_json::{Value, json};

/// How a deed closes and what it holds, in a few short lines.
pub fn closure_lines(deed: &Deed, units: Units) -> Vec<(Tone, String)> {
    if deed.calls.is_empty() {
        return vec![(Tone::Plain, "No calls yet".to_owned())];
    }
    let closure = deed.closure();
    let [east, north] = [closure.miss.x, closure.miss.y].map(Length::from_metres);
    let miss = units.len(closure.horizontal());
    let perimeter = units.len(closure.perimeter);
    let verdict = if deed.is_whole() {
        let (tone, word) = if closure.passes() {
            (Tone::Plain, "CLOSES")
        } else {
            (Tone::Alert, "MISSES")
        };
        (
            tone,
            format!(
                "{word} {miss} in {perimeter}  {}",
                ratio_of(closure.perimeter, closure.horizontal())
            ),
        )
    } else if deed.is_closed() {
        (
            Tone::Alert,
            format!("NOT TESTED: a call cannot be run; the gap is {miss}"),
        )
    } else {
        let back = crate::gsdm::azimuth_of(-closure.miss).bearing();
        (Tone::Plain, format!("To close: {back} {miss}"))
    };
    let mut lines = vec![
        verdict,
        (
            Tone::Plain,
            format!("Δn {}  Δe {}", units.signed(north), units.signed(east)),
        ),
        (Tone::Plain, units.length.area(closure.area)),
    ];
    if let Some((stated, agrees)) = deed.start.area.zip(deed.has_its_area()) {
        let (tone, word) = if agrees {
            (Tone::Plain, "agrees")
        } else {
            (Tone::Alert, "DIFFERS")
        };
        lines.push((
            tone,
            format!("Stated {}: {word}", units.length.area(stated.value)),
        ));
    }
    lines
}

impl Reporter<'_> {
    fn call_cells(&self, deed: &Deed, place: usize, number: usize) -> Vec<String> {
        let units = self.units;
        let call = &deed.calls[place].value;
        let mut cells = vec![number.to_string(), self.view.name(call.corner).to_owned()];
        match deed.sides[place] {
            None if call.shape == Shape::Unread => cells.push("NOT READ".to_owned()),
            None => cells.push("NOT RUN".to_owned()),
            Some(side) => {
                cells.extend([side.azimuth().bearing(), units.len(side.chord())]);
                if let Some(bend) = side.bend {
                    cells.extend([
                        bend.turn.name().to_owned(),
                        units.len(bend.curve.radius),
                        units.len(call.shape.length()),
                        bend.curve.delta.dms(0),
                    ]);
                }
            }
        }
        cells
    }

    /// Each call's row is followed by its words.
    fn list_calls(&self, deed: &Deed, places: std::ops::Range<usize>, report: &mut Report) {
        let mut table = Table::new([
            ">Call",
            "To",
            ">Bearing",
            ">Distance",
            "Curve",
            ">Radius",
            ">Arc",
            ">Delta",
        ]);
        for (number, place) in (1..).zip(places.clone()) {
            let tone = if deed.sides[place].is_some() {
                Tone::Plain
            } else {
                Tone::Alert
            };
            table.linked(
                self.call_cells(deed, place, number),
                tone,
                Some(Jump::Entry(deed.calls[place].entry)),
            );
        }
        let mut rows = Report::default();
        rows.table(table);
        let mut rows = rows.rows.into_iter();
        report.rows.extend(rows.next());
        for (row, call) in rows.zip(&deed.calls[places]) {
            report.rows.push(row);
            report.quote(self.job.book.fields(call.entry).text(Key::Words));
        }
    }

    pub fn deed(&self, deed: &Deed, report: &mut Report) -> Result<(), QueryError> {
        let units = self.units;
        report.heading(format!(
            "{}, from {}",
            deed.start.name,
            self.view.name(deed.beginning())
        ));
        for (tone, line) in closure_lines(deed, units) {
            report.linked(line, tone, None);
        }
        for suspect in deed.suspects(units) {
            let mended = suspect.mended.map(|miss| {
                format!(
                    "; mended, it misses by {}, or {}",
                    units.len(miss),
                    ratio_of(deed.closure().perimeter, miss)
                )
            });
            let text = format!(
                "SUSPECT call {}, {}{}",
                suspect.call,
                suspect.cause,
                mended.unwrap_or_default()
            );
            report.linked(text, Tone::Alert, Some(Jump::Entry(suspect.entry)));
        }
        report.gap();
        report.quote(self.job.book.fields(deed.entry).text(Key::Words));
        if deed.ties > 0 {
            report.say(format!(
                "The tie, from {}:",
                self.view.name(deed.start.corner)
            ));
            self.list_calls(deed, 0..deed.ties, report);
            report.gap();
            report.say("The boundary:");
        }
        self.list_calls(deed, deed.ties..deed.calls.len(), report);
        self.found(deed, report)
    }

    pub fn deeds(&self) -> Result<Report, QueryError> {
        let mut report = Report::new("Deeds");
        let deeds = &self.job.survey.deeds.all;
        if deeds.is_empty() {
            report.say("The book has no deed.");
            return Ok(report);
        }
        report.say(format!(
            "In {}, and in each deed's own bearings. A curve's bearing and distance are its \
             chord's.",
            self.units.length.long_name()
        ));
        self.count_doubts(&mut report);
        for deed in deeds {
            self.deed(deed, &mut report)?;
        }
        Ok(report)
    }

    fn deed_json(&self, deed: &Deed) -> Result<Value, QueryError> {
        let closure = deed.closure();
        let calls = deed.calls.iter().zip(&deed.sides).map(|(call, side)| {
            let bend = side.and_then(|side| side.bend);
            json!({
                "entry": call.entry,
                "id": self.view.name(call.value.corner),
                "tie": call.value.is_tie,
                "azimuth": side.map(|side| side.azimuth()),
                "hd": side.map(|side| side.chord()),
                "turn": bend.map(|bend| bend.turn.name()),
                "radius": bend.map(|bend| bend.curve.radius),
                "arc": bend.map(|_| call.value.shape.length()),
                "words": self.job.book.fields(call.entry).text(Key::Words),
            })
        });
        let suspects = deed.suspects(self.units).into_iter().map(|own| {
            json!({"call": own.call, "entry": own.entry, "cause": own.cause, "horizontal": own.mended})
        });
        let mut fields = json!({
            "name": deed.start.name,
            "closed": deed.is_whole(),
            "dn": closure.miss.y,
            "de": closure.miss.x,
            "horizontal": closure.horizontal(),
            "perimeter": closure.perimeter,
            "ratio": closure.ratio(),
            "area": closure.area,
            "stated_area": deed.start.area.map(|own| own.value),
            "suspects": suspects.collect::<Vec<_>>(),
            "calls": calls.collect::<Vec<_>>(),
        });
        self.add_found_json(deed, &mut fields)?;
        Ok(fields)
    }

    pub fn deeds_json(&self) -> Result<Value, QueryError> {
        let deeds = self
            .job
            .survey
            .deeds
            .all
            .iter()
            .map(|deed| self.deed_json(deed));
        Ok(json!({"deeds": deeds.collect::<Result<Vec<_>, _>>()?}))
    }
}
