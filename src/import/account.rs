//! The account that ends every import: what was read, what was skipped, and how the file's own
//! coordinates compare.

use crate::book::{EntryNo, Position};
use crate::gsdm::Enu;
use crate::reduce::Job;
use crate::units::{Length, Units, count};

/// Records of one kind that did not become entries.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Skipped {
    pub kind: String,
    pub count: usize,
    /// The first few.
    pub lines: Vec<u32>,
}

/// A position that the file gives for a point that our own reduction fixes.
#[derive(Debug, Clone)]
pub(super) struct Claim {
    pub line: u32,
    pub name: String,
    pub position: Position,
    pub has_height: bool,
}

/// How the file's own coordinates agree with ours.
#[derive(Debug, Clone, serde::Serialize)]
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
    pub struck: usize,
    pub skipped: Vec<Skipped>,
    /// Each with its line, or 0 if it is about the whole file.
    pub warnings: Vec<(u32, String)>,
    pub comparison: Option<Comparison>,
    /// Names that the book already uses for other points.
    pub clashes: Vec<String>,
    #[serde(skip)]
    pub(super) claims: Vec<Claim>,
}

const ASTRAY: f64 = 0.05;

impl Account {
    pub(super) fn skip(&mut self, kind: &str, line: u32) {
        let kind = if self.skipped.len() >= 40
            && self.skipped.iter().all(|skipped| skipped.kind != kind)
        {
            "other record"
        } else {
            kind
        };
        match self.skipped.iter_mut().find(|skipped| skipped.kind == kind) {
            None => self.skipped.push(Skipped {
                kind: kind.to_owned(),
                count: 1,
                lines: vec![line],
            }),
            Some(skipped) => {
                skipped.count += 1;
                skipped
                    .lines
                    .extend(Some(line).filter(|_| skipped.count <= 6));
            }
        }
    }

    /// Compares the file's coordinates with the job that it is now part of.
    pub(super) fn compare(&mut self, job: &Job, rename: &dyn Fn(&str) -> Option<String>) {
        let view = job.view();
        let system = &job.survey.coordinates.system;
        let difference = |claim: &Claim| {
            let ours = view
                .find(rename(&claim.name).as_deref().unwrap_or(&claim.name))
                .ok()?
                .1
                .xyz;
            let theirs = system.position(EntryNo(u32::MAX), claim.position).ok()??;
            let step = system.ellipsoid.frame(ours).to_enu(theirs - ours);
            Some(Enu::new(
                step.e(),
                step.n(),
                if claim.has_height {
                    step.u()
                } else {
                    Length::ZERO
                },
            ))
        };
        let found: Vec<(&Claim, Enu)> = self
            .claims
            .iter()
            .filter_map(|claim| Some((claim, difference(claim)?)))
            .collect();
        let Some((worst, step)) = found
            .iter()
            .max_by(|a, b| a.1.0.norm().total_cmp(&b.1.0.norm()))
        else {
            return;
        };
        let stretch = |run: &[(&Claim, Enu)]| Stretch {
            first_line: run[0].0.line,
            last_line: run[run.len() - 1].0.line,
            points: run.len(),
            difference: Length::from_metres(
                run.iter()
                    .map(|(_, step)| step.0.norm())
                    .fold(0.0, f64::max),
            ),
            constant: run.len() > 2
                && run
                    .iter()
                    .all(|(_, step)| (step.0 - run[0].1.0).norm() < ASTRAY),
        };
        let runs = found.chunk_by(|a, b| (a.1.0 - b.1.0).norm() < ASTRAY);
        let astray = runs
            .filter(|run| run[0].1.0.norm() > ASTRAY)
            .map(stretch)
            .collect();
        self.comparison = Some(Comparison {
            compared: found.len(),
            worst_id: worst.name.clone(),
            worst_line: worst.line,
            worst_horizontal: step.horizontal(),
            worst_vertical: step.u(),
            astray,
        });
    }

    /// The warnings, as `line N: cause`.
    pub fn cautions(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|(line, text)| {
            if *line == 0 {
                text.clone()
            } else {
                format!("line {line}: {text}")
            }
        })
    }

    /// What was read, in one line.
    pub fn tally(&self) -> String {
        let kinds = [
            (self.setups, "setup"),
            (self.shots, "shot"),
            (self.vectors, "vector"),
            (self.points, "control point"),
        ];
        let read: Vec<_> = kinds
            .iter()
            .map(|(number, noun)| count(*number, noun))
            .collect();
        format!(
            "{}: {}, {} struck",
            self.format,
            read.join(", "),
            self.struck
        )
    }

    /// What was skipped, a line for each kind.
    pub fn omissions(&self) -> Vec<String> {
        let describe = |skipped: &Skipped| {
            let lines: Vec<_> = skipped.lines.iter().map(u32::to_string).collect();
            let word = if skipped.count == 1 { "line" } else { "lines" };
            let more = if skipped.count > lines.len() {
                ", ..."
            } else {
                ""
            };
            format!(
                "skipped {} x {} ({word} {}{more})",
                skipped.count,
                skipped.kind,
                lines.join(", ")
            )
        };
        self.skipped.iter().map(describe).collect()
    }

    /// How the file's coordinates compare, and which names clash.
    pub fn findings(&self, units: Units) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(found) = &self.comparison {
            let level = units.named(found.worst_horizontal);
            let up = units.named(found.worst_vertical.abs());
            lines.push(format!(
                "{} of the file's own compared with ours: the worst, {} (line {}), differs by \
                 {level} in plan and {up} in height",
                count(found.compared, "coordinate"),
                found.worst_id,
                found.worst_line
            ));
            let mut longest: Vec<&Stretch> = found
                .astray
                .iter()
                .filter(|stretch| stretch.points > 2)
                .collect();
            longest.sort_by_key(|stretch| std::cmp::Reverse(stretch.points));
            lines.extend(longest.iter().take(4).map(|stretch| {
                let how = if stretch.constant {
                    "all alike, as after a setup, a height or a geoid that was not recorded"
                } else {
                    "at most"
                };
                format!(
                    "lines {} to {}: {} points differ by {}, {how}",
                    stretch.first_line,
                    stretch.last_line,
                    stretch.points,
                    units.named(stretch.difference)
                )
            }));
        }
        lines
    }
}
