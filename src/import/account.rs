//! The account that ends every import: what was read, what was skipped, and how the file's own
//! coordinates compare.

use crate::book::{DoubtKind, Entry, EntryNo, Key, Position};
use crate::doubt;
use crate::gsdm::Enu;
use crate::reduce::Job;
use crate::units::{Length, Units, count};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Records of one kind that did not become entries.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Skipped {
    pub kind: String,
    pub count: usize,
    /// The first few.
    pub lines: Vec<u32>,
    /// False unless the reader knows that they change no number.
    #[serde(skip)]
    is_harmless: bool,
}

/// A position that the file gives for a point that our own reduction fixes.
#[derive(Debug, Clone)]
pub(super) struct Claim {
    pub line: u32,
    pub name: String,
    pub position: Position,
}

/// How the file's own coordinates agree with ours.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Comparison {
    pub compared: usize,
    pub worst_id: String,
    pub worst_line: u32,
    pub worst_horizontal: Length,
    pub worst_vertical: Length,
    /// The stretches of the file that begin with a jump of more than 5 cm.
    pub astray: Vec<Stretch>,
}

/// Consecutive points that all differ from ours.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Stretch {
    pub first_line: u32,
    pub last_line: u32,
    pub points: usize,
    pub difference: Length,
    /// Whether they all differ alike, as after a setup that was not recorded.
    pub constant: bool,
}

/// What an import did.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Account {
    pub file: String,
    pub format: &'static str,
    pub entries: usize,
    pub setups: usize,
    pub shots: usize,
    pub vectors: usize,
    pub points: usize,
    pub calls: usize,
    pub struck: usize,
    pub skipped: Vec<Skipped>,
    /// Each with its line, or 0 if it is about the whole file.
    pub warnings: Vec<(u32, String)>,
    pub comparison: Option<Comparison>,
    /// Names that the book already uses for other points.
    pub clashes: Vec<String>,
    #[serde(skip)]
    pub(super) claims: Vec<Claim>,
    /// The warnings that may make a coordinate wrong. They are kept in the book.
    #[serde(skip)]
    pub(super) doubts: Vec<(u32, DoubtKind, String)>,
}

/// Metres between two positions that do not agree.
const ASTRAY: f64 = 0.05;
const MOST_KINDS_SKIPPED: usize = 40;
const MOST_LINES_LISTED: usize = 6;

/// How far the file puts a point from where we do.
struct Discrepancy<'a> {
    claim: &'a Claim,
    step: Enu,
}

impl<'a> Discrepancy<'a> {
    /// `name` is what the job calls the point.
    fn of(claim: &'a Claim, name: &str, job: &Job) -> Option<Self> {
        let system = &job.survey.coordinates.system;
        let (_, fix) = job.view().find(name).ok()?;
        let theirs = system.position(EntryNo(u32::MAX), claim.position).ok()??;
        let have_heights = claim.position.parts().height && fix.height.is_known();
        let theirs = if have_heights {
            theirs
        } else {
            system.ellipsoid.level_with(theirs, fix.xyz)
        };
        let step = system.ellipsoid.line(fix.xyz, theirs);
        let up = if have_heights { step.u() } else { Length::ZERO };
        let step = Enu::new(step.e(), step.n(), up);
        Some(Self { claim, step })
    }

    fn metres(&self) -> f64 {
        self.step.0.norm()
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.step.0 - other.step.0).norm() < ASTRAY
    }
}

impl Stretch {
    /// A run of like discrepancies, if it starts astray.
    fn of(run: &[Discrepancy<'_>]) -> Option<Self> {
        let first = run.first().filter(|first| first.metres() > ASTRAY)?;
        let largest = run.iter().map(Discrepancy::metres).fold(0.0, f64::max);
        Some(Self {
            first_line: first.claim.line,
            last_line: run.last()?.claim.line,
            points: run.len(),
            difference: Length::from_metres(largest),
            constant: run.len() > 2 && run.iter().all(|other| other.is_like(first)),
        })
    }

    fn describe(&self, units: Units) -> String {
        let how = if self.constant {
            "all alike, as after a setup, a height or a geoid that was not recorded"
        } else {
            "at most"
        };
        format!(
            "lines {} to {}: {} points differ by {}, {how}",
            self.first_line,
            self.last_line,
            self.points,
            units.named(self.difference)
        )
    }
}

impl Skipped {
    fn describe(&self) -> String {
        let Self {
            kind, count, lines, ..
        } = self;
        let word = if *count == 1 { "line" } else { "lines" };
        let listed = lines.iter().join(", ");
        let more = if *count > lines.len() { ", ..." } else { "" };
        format!("skipped {count} x {kind} ({word} {listed}{more})")
    }
}

impl Account {
    /// Adds a warning that is also a doubt.
    pub(super) fn doubt(&mut self, line: u32, kind: DoubtKind, text: String) {
        self.warnings.push((line, text.clone()));
        self.doubts.push((line, kind, text));
    }

    pub(super) fn doubt_entry(&self, line: u32, kind: DoubtKind, text: &str) -> Entry {
        let source = format!("{}:{line}", self.file);
        doubt::stored(kind, text)
            .with(Key::Src, source)
            .entry()
            .at_line(line)
    }

    /// The entries that keep with the book what was assumed, and what was not understood.
    pub(super) fn doubt_entries(&self) -> Vec<Entry> {
        let said = self
            .doubts
            .iter()
            .map(|(line, kind, text)| self.doubt_entry(*line, *kind, text));
        let unread = self
            .skipped
            .iter()
            .filter(|skipped| !skipped.is_harmless)
            .map(|skipped| {
                let text = format!(
                    "{}, not knowing whether that changes any number",
                    skipped.describe()
                );
                self.doubt_entry(
                    skipped.lines.first().copied().unwrap_or(1),
                    DoubtKind::Unread,
                    &text,
                )
            });
        said.chain(unread).collect()
    }

    /// The entry that keeps with the book that the file disagrees with its own coordinates, if it
    /// does.
    pub(super) fn disagreement(&self, units: Units) -> Option<Entry> {
        let found = self
            .comparison
            .as_ref()
            .filter(|found| !found.astray.is_empty())?;
        let points: usize = found.astray.iter().map(|stretch| stretch.points).sum();
        let worst = Length::from_metres(
            found
                .worst_horizontal
                .metres()
                .hypot(found.worst_vertical.metres()),
        );
        let text = format!(
            "the file's own coordinates differ from ours for {} of {}, most of all for {}, by \
             {}; look for a setup, \
             a height, a grid or a geoid that it does not record",
            points,
            count(found.compared, "point"),
            found.worst_id,
            units.named(worst)
        );
        Some(self.doubt_entry(found.worst_line, DoubtKind::Disagrees, &text))
    }

    pub(super) fn skip(&mut self, kind: &str, line: u32, is_harmless: bool) {
        let has_no_room = self.skipped.len() >= MOST_KINDS_SKIPPED
            && self.skipped.iter().all(|skipped| skipped.kind != kind);
        let kind = if has_no_room { "other record" } else { kind };
        let Some(skipped) = self.skipped.iter_mut().find(|skipped| skipped.kind == kind) else {
            self.skipped.push(Skipped {
                kind: kind.to_owned(),
                count: 1,
                lines: vec![line],
                is_harmless,
            });
            return;
        };
        skipped.count += 1;
        skipped.is_harmless &= is_harmless;
        if skipped.count <= MOST_LINES_LISTED {
            skipped.lines.push(line);
        }
    }

    /// Compares the file's coordinates with the job that it is now part of.
    pub(super) fn compare(&mut self, job: &Job, rename: &dyn Fn(&str) -> Option<String>) {
        let mut found = Vec::new();
        for claim in &self.claims {
            let renamed = rename(&claim.name);
            let name = renamed.as_deref().unwrap_or(&claim.name);
            if let Some(discrepancy) = Discrepancy::of(claim, name, job) {
                found.push(discrepancy);
            }
        }
        let Some(worst) = found
            .iter()
            .max_by(|a, b| a.metres().total_cmp(&b.metres()))
        else {
            return;
        };
        let runs = found.chunk_by(Discrepancy::is_like);
        self.comparison = Some(Comparison {
            compared: found.len(),
            worst_id: worst.claim.name.clone(),
            worst_line: worst.claim.line,
            worst_horizontal: worst.step.horizontal(),
            worst_vertical: worst.step.u(),
            astray: runs.filter_map(Stretch::of).collect(),
        });
    }

    /// The warnings that are not doubts, as `line N: cause`.
    pub fn cautions(&self) -> impl Iterator<Item = String> {
        let doubts: FxHashSet<_> = self
            .doubts
            .iter()
            .map(|(line, _, text)| (*line, text))
            .collect();
        let others = self
            .warnings
            .iter()
            .filter(move |(line, text)| !doubts.contains(&(*line, text)));
        others.map(|(line, text)| {
            if *line == 0 {
                text.clone()
            } else {
                format!("line {line}: {text}")
            }
        })
    }

    /// What was read, in one line.
    pub fn tally(&self) -> String {
        let mut read = vec![
            count(self.setups, "setup"),
            count(self.shots, "shot"),
            count(self.vectors, "vector"),
            count(self.points, "control point"),
        ];
        if self.calls > 0 {
            read.retain(|own| !own.starts_with("0 "));
            read.push(count(self.calls, "call"));
        }
        format!(
            "{}: {}, {} struck",
            self.format,
            read.join(", "),
            self.struck
        )
    }

    /// What was skipped, a line for each kind.
    pub fn omissions(&self) -> Vec<String> {
        self.skipped.iter().map(Skipped::describe).collect()
    }

    /// How the file's coordinates compare.
    pub fn findings(&self, units: Units) -> Vec<String> {
        let Some(found) = &self.comparison else {
            return Vec::new();
        };
        let level = units.named(found.worst_horizontal);
        let up = units.named(found.worst_vertical.abs());
        let mut lines = vec![format!(
            "{} of the file's own compared with ours: the worst, {} (line {}), differs by \
             {level} in plan and {up} in height",
            count(found.compared, "coordinate"),
            found.worst_id,
            found.worst_line
        )];
        let longest_first = found
            .astray
            .iter()
            .filter(|stretch| stretch.points > 2)
            .sorted_by_key(|stretch| std::cmp::Reverse(stretch.points));
        for stretch in longest_first.take(4) {
            lines.push(stretch.describe(units));
        }
        lines
    }
}
