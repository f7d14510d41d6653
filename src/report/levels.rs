//! Level lines, their checks, and peg tests.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::{EntryNo, Key};
use crate::reduce::{ALARM, LineSummary, PegTest};
use crate::units::{Length, Units, fixed};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

/// "The sight rises 0.12 mm a metre (+25" ±3")".
pub fn peg_test_text(test: &PegTest) -> String {
    let way = if test.mm_per_metre() < 0.0 {
        "falls"
    } else {
        "rises"
    };
    format!(
        "The sight {way} {} mm a metre ({} ±{}\")",
        fixed(test.mm_per_metre().abs(), 2),
        test.collimation.signed_seconds(),
        fixed(test.sigma.seconds(), 0)
    )
}

/// "cut 0.312", for a point that stands so far above its grade.
pub fn cut_or_fill(above: Length, units: Units) -> String {
    let word = if above < Length::ZERO { "fill" } else { "cut" };
    format!("{word} {}", units.len(above.abs()))
}

impl Reporter<'_> {
    fn line_name(&self, line: &LineSummary) -> Option<&str> {
        self.job.survey.observations.levels.lines[line.line]
            .name
            .as_deref()
    }

    /// What is wrong with a line, beside its figures.
    fn line_faults(&self, line: &LineSummary) -> Vec<String> {
        let book = &self.job.book;
        let slips = self.job.survey.slips(book, line);
        let mut faults = Vec::new();
        if !slips.is_empty() {
            let causes = slips.iter().map(|slip| slip.describe(book)).join("; or ");
            faults.push(format!("its miss would be {causes}"));
        }
        if let Some((class, imbalance)) =
            book.book_settings().level_limits.class.zip(line.imbalance)
            && imbalance.abs() > class.section_imbalance
        {
            let allowed = self.units.roughly_named(class.section_imbalance);
            faults.push(format!(
                "its sights are out of balance by more than the class's {allowed}"
            ));
        }
        faults
    }

    fn line_table(&self, lines: &[LineSummary]) -> Table {
        let units = self.units;
        let mut table = Table::new([
            ">#", "From", "To", ">Setups", ">Length", ">Rise", ">Closes", ">Limit", "", ">Balance",
            "Line",
        ]);
        let cell = |length: Option<Length>, show: fn(Units, Length) -> String| {
            length.map(|length| show(units, length)).unwrap_or_default()
        };
        for line in lines {
            let (word, tone) = match (line.passes(), line.misclosure) {
                (Some(true), _) => ("PASS", Tone::Plain),
                (Some(false), _) => ("FAIL", Tone::Alert),
                (None, Some(_)) => ("no length", Tone::Plain),
                (None, None) => ("open", Tone::Plain),
            };
            let cells = [
                line.first.to_string(),
                self.view.name(line.from).to_owned(),
                self.view.name(line.to).to_owned(),
                line.setups.to_string(),
                cell(line.length, Units::rough),
                units.finely_signed(line.rise()),
                cell(line.misclosure, Units::finely_signed),
                cell(line.limit, Units::fine),
                word.to_owned(),
                cell(line.imbalance, Units::roughly_signed),
                self.line_name(line).unwrap_or_default().to_owned(),
            ];
            table.linked(cells, tone, Some(Jump::Entry(line.last)));
        }
        table
    }

    /// Those that close no line.
    fn checks_on_the_way(&self, lines: &[LineSummary]) -> Table {
        let closing: FxHashSet<EntryNo> = lines.iter().map(|line| line.last).collect();
        let mut table = Table::new([">#", "From", "On", ">Miss", ">Expected", "Check"]);
        for (check, miss) in self
            .job
            .survey
            .level_misses()
            .filter(|(own, _)| !closing.contains(&own.entry))
        {
            let (word, tone) = if miss.in_sigmas() > ALARM {
                ("MISSES", Tone::Alert)
            } else {
                ("ok", Tone::Plain)
            };
            let cells = [
                check.entry.to_string(),
                self.view.name(check.from).to_owned(),
                self.view.name(check.point).to_owned(),
                self.units.finely_signed(miss.value),
                format!("±{}", self.units.fine(miss.sigma)),
                word.to_owned(),
            ];
            table.linked(cells, tone, Some(Jump::Entry(check.entry)));
        }
        table
    }

    fn peg_tests(&self) -> impl Iterator<Item = PegTest> {
        let survey = &self.job.survey;
        survey
            .peg_test_entries()
            .filter_map(|entry| survey.peg_test(&self.job.book, entry))
    }

    fn list_peg_tests(&self, report: &mut Report) {
        let allowed = self
            .job
            .book
            .book_settings()
            .level_limits
            .practice()
            .collimation;
        for test in self.peg_tests() {
            let is_out = test.mm_per_metre().abs() > allowed;
            let text = format!(
                "Peg test, entry {}: {}; {} {allowed} mm a metre. `set {}={}` applies it.",
                test.entry,
                peg_test_text(&test),
                if is_out { "OVER" } else { "within" },
                Key::Collimation,
                fixed(test.collimation.seconds(), 1)
            );
            report.gap();
            report.linked(
                text,
                if is_out { Tone::Alert } else { Tone::Plain },
                Some(Jump::Entry(test.entry)),
            );
        }
    }

    /// Nothing, for a book with no levels.
    pub(super) fn list_levels(&self, report: &mut Report) {
        let book = &self.job.book;
        let lines = self.job.survey.level_lines(book);
        if !lines.is_empty() {
            report.heading("Level lines, levelled less established");
            report.say(format!(
                "Limit: {}. Balance is back less fore lengths.",
                book.book_settings().level_limits.describe(self.units)
            ));
            report.table(self.line_table(&lines));
        }
        for line in &lines {
            for fault in self.line_faults(line) {
                let text = format!("The line from entry {}: {fault}", line.first);
                report.linked(text, Tone::Alert, Some(Jump::Entry(line.last)));
            }
        }
        let checks = self.checks_on_the_way(&lines);
        if !checks.is_empty() {
            report.heading("Level checks, levelled less established");
            report.table(checks);
        }
        self.list_peg_tests(report);
    }

    /// The sums of the line that a `level` entry is part of, for the foot of its page.
    pub fn page_check(&self, level: EntryNo) -> Option<String> {
        let units = self.units;
        let job = self.job_checking(level);
        let line = job.survey.level_line(&job.book, level)?;
        let closes = line
            .misclosure
            .map(|miss| format!("; it closes {}", units.finely_signed(miss)));
        let limit = line
            .misclosure
            .and(line.limit)
            .map(|own| format!(", against {}", units.fine(own)));
        Some(format!(
            "The line's ΣBS {} − ΣFS {} = {}{}{}",
            units.fine(line.backsights),
            units.fine(line.foresights),
            units.finely_signed(line.rise()),
            closes.unwrap_or_default(),
            limit.unwrap_or_default()
        ))
    }

    pub fn levels(&self) -> Report {
        let mut report = Report::new("Levels");
        report.say(format!(
            "In {}, before any adjustment.",
            self.units.length.long_name()
        ));
        self.count_doubts(&mut report);
        let empty = report.rows.len();
        self.list_levels(&mut report);
        if report.rows.len() == empty {
            report.say("No level line has a foresight yet.");
        }
        report
    }

    /// The level checks, as `closure` lists them.
    pub(super) fn level_closures_json(&self) -> impl Iterator<Item = Value> {
        self.job.survey.level_misses().map(|(check, miss)| {
            json!({
                "id": self.view.name(check.point),
                "from": self.view.name(check.from),
                "entry": check.entry,
                "misclosure_enu": [null, null, miss.value],
                "sigma_enu": [null, null, miss.sigma],
                "horizontal": null,
                "length": null,
                "ratio": null,
                "angular_sec": null,
                "passes": miss.in_sigmas() <= ALARM,
            })
        })
    }

    pub fn levels_json(&self) -> Value {
        let book = &self.job.book;
        let line = |line: &LineSummary| {
            json!({
                "name": self.line_name(line),
                "entry": line.first,
                "from": book.name(line.from),
                "id": book.name(line.to),
                "setups": line.setups,
                "length": line.length,
                "rise": line.rise(),
                "sigma_rise": line.sigma,
                "imbalance": line.imbalance,
                "misclosure": line.misclosure,
                "limit": line.limit,
                "passes": line.passes(),
                "faults": self.line_faults(line),
            })
        };
        let peg_test = |test: PegTest| {
            json!({
                "entry": test.entry,
                "collimation_sec": test.collimation.seconds(),
                "sigma_collimation_sec": test.sigma.seconds(),
                "id": book.name(test.far_peg),
                "should_read": test.should_read,
            })
        };
        json!({
            "standard": book.book_settings().level_limits.describe(Units::default()),
            "lines": self.job.survey.level_lines(book).iter().map(line).collect_vec(),
            "checks": self.level_closures_json().collect_vec(),
            "peg_tests": self.peg_tests().map(peg_test).collect_vec(),
        })
    }
}
