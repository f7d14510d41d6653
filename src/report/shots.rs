//! Pointings as they were read, and the summaries of sets.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::{Book, EntryNo, Setup};
use crate::gsdm::EARTH_RADIUS;
use crate::observe::{Occupation, ResolvedPointing, Rise};
use crate::reduce::summarize_sets;
use crate::units::{Angle, Length, fixed};

/// A live pointing, with its own distance and elevation difference from mark to mark.
#[derive(Debug, Clone, serde::Serialize)]
pub struct ShotRow<'a> {
    pub entry: EntryNo,
    pub kind: &'static str,
    pub station: &'a str,
    pub id: &'a str,
    pub hi: Option<Length>,
    pub hr: Option<Length>,
    pub ha: Option<Angle>,
    pub za: Option<Angle>,
    pub sd: Option<Length>,
    pub vd: Option<Length>,
    pub hd: Option<Length>,
    pub delev: Option<Length>,
}

/// A shot's ground distance and elevation difference.
#[derive(Clone, Copy)]
struct MarkToMark {
    hd: Length,
    delev: Option<Length>,
}

/// Distance and rise from mark to mark on a sphere, for a shot whose setup has no position yet.
fn on_a_sphere(book: &Book, setup: &Setup, entry: EntryNo) -> Option<MarkToMark> {
    let readings = ResolvedPointing::alone(book, entry)?.readings;
    let level = readings.level()?;
    let delev = |(hi, rise): (Length, Length)| hi + rise + Rise::curvature(level) - readings.hr;
    Some(MarkToMark {
        hd: level * (1.0 - readings.hr.metres() / EARTH_RADIUS),
        delev: setup.hi.zip(readings.rise(level)).map(delev),
    })
}

impl<'a> Reporter<'a> {
    fn mark_to_mark(&self, occupation: &Occupation, number: EntryNo) -> Option<MarkToMark> {
        let coordinates = &self.job.survey.coordinates;
        let book = &self.job.book;
        let system = &coordinates.system;
        let from = coordinates.fix(occupation.setup.station)?.xyz;
        let to = self.job.survey.mark_of(book, number)?.xyz;
        let gives_height = ResolvedPointing::alone(book, number)?
            .readings
            .give_height();
        Some(MarkToMark {
            hd: system.ellipsoid.frame(from).to_enu(to - from).horizontal(),
            delev: system.rise(from, to).ok().filter(|_| gives_height),
        })
    }

    pub fn shot(&self, entry: EntryNo) -> Option<ShotRow<'a>> {
        let book = &self.job.book;
        let pointing = book.pointing(entry)?;
        let occupation = self.job.survey.occupation(pointing.setup?)?;
        let line = self
            .mark_to_mark(occupation, entry)
            .or_else(|| on_a_sphere(book, &occupation.setup, entry));
        let station = book.name(occupation.setup.station);
        let id = book.name(pointing.target);
        let reading = pointing.reading;
        Some(ShotRow {
            entry,
            kind: book.entry(entry).verb().name(),
            station,
            id,
            hi: occupation.setup.hi,
            hr: pointing.hr,
            ha: reading.ha,
            za: reading.za(),
            sd: reading.sd(),
            vd: reading.vd(),
            hd: line.map(|line| line.hd),
            delev: line.and_then(|line| line.delev),
        })
    }

    pub fn all_shots(&self) -> impl Iterator<Item = ShotRow<'a>> {
        self.job
            .book
            .numbers()
            .filter_map(|number| self.shot(number))
    }

    pub fn shots(&self) -> Report {
        let mut report = Report::new("Shots");
        let units = self.units;
        report.say(format!(
            "In {}. HD is a ground distance, and it and Δelev run from mark to mark.",
            units.length.long_name()
        ));
        self.count_doubts(&mut report);
        report.gap();
        let mut table = Table::new([
            ">#", "", "Station", "Point", ">HI", ">HR", ">H angle", ">Zenith", ">Slope", ">HD",
            ">Δelev",
        ]);
        for shot in self.all_shots() {
            table.row([
                shot.entry.to_string(),
                shot.kind.to_uppercase(),
                shot.station.to_owned(),
                shot.id.to_owned(),
                self.length_cell(shot.hi),
                self.length_cell(shot.hr),
                shot.ha.map(|ha| units.dir(ha)).unwrap_or_default(),
                shot.za.map(|za| units.dir(za)).unwrap_or_default(),
                self.length_cell(shot.sd),
                self.length_cell(shot.hd),
                self.length_cell(shot.delev),
            ]);
        }
        report.table(table);
        report
    }

    /// The targets of one setup that were pointed at more than once.
    pub fn set_table(&self, occupation: &Occupation) -> Table {
        let book = &self.job.book;
        let units = self.units;
        let mut table = Table::new([
            "Target",
            ">Sets",
            ">Mean angle",
            ">Spread",
            ">Z spread",
            ">SD spread",
            ">Coll",
            ">Index",
            "Check",
        ]);
        let seconds = |angle: Option<Angle>| match angle {
            Some(angle) => fixed(angle.seconds(), 1) + "\"",
            None => String::new(),
        };
        for set in summarize_sets(book, occupation) {
            if set.pointings <= 1 {
                continue;
            }
            let over = set.exceeded(&book.book_settings().tolerances);
            let (verdict, tone) = if over.is_empty() {
                ("ok".to_owned(), Tone::Plain)
            } else {
                (format!("OVER {}", over.join(" ")), Tone::Alert)
            };
            let cells = [
                book.name(set.target).to_owned(),
                set.sets.to_string(),
                set.angle.map(|angle| units.dir(angle)).unwrap_or_default(),
                seconds(set.spread_ha),
                seconds(set.spread_za),
                self.length_cell(set.spread_sd),
                seconds(set.collimation),
                seconds(set.index),
                verdict,
            ];
            table.linked(cells, tone, Some(Jump::Entry(occupation.entry)));
        }
        table
    }

    /// The tolerances of sets, in words.
    pub fn tolerances(&self) -> String {
        let limits = self.job.book.book_settings().tolerances;
        let seconds = |angle: Angle| fixed(angle.seconds(), 0);
        format!(
            "Tolerances: spread {}\", zenith {}\", slope {}, collimation {}\", index {}\"",
            seconds(limits.ha),
            seconds(limits.za),
            self.units.named(limits.sd),
            seconds(limits.collimation),
            seconds(limits.index),
        )
    }

    pub fn sets(&self) -> Report {
        let mut report = Report::new("Sets");
        report.say(self.tolerances());
        for occupation in self.job.survey.occupations() {
            let table = self.set_table(occupation);
            if !table.is_empty() {
                report.heading(format!(
                    "Setup on {}, entry {}",
                    self.view.name(occupation.setup.station),
                    occupation.entry
                ));
                report.table(table);
            }
        }
        report
    }
}
