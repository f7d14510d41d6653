//! Which uses of a name are one mark.
//!
//! A foresight and the next backsight are. So is a name that a line starts or ends on, since a
//! misclosure must show as one. Any other name that recurs is the same mark only where the levels
//! bear that out, and is otherwise renamed.

use super::setups::{LevelFile, Sight};
use crate::book::{DoubtKind, Verb};
use crate::import::transcript::Transcript;
use crate::reduce::Job;
use crate::units::Length;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Two levellings of one mark agree within the third-order limit, or within this on a short line.
const PER_ROOT_KM: Length = Length::from_metres(0.012);
const AT_LEAST: Length = Length::from_metres(0.005);

/// A point of the book may have its height from a shot.
const WITH_THE_BOOK: Length = Length::from_metres(0.05);
const MOST_NAMED: usize = 12;

/// The datum of the book's own elevations.
pub(super) const BOOK: usize = 0;

/// A height above the zero of some datum. Each unbroken run of setups has a datum of its own.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub datum: usize,
    pub height: Length,
    /// The length of the run that reached it.
    run: Length,
}

/// Where a line has come to.
struct End {
    /// As the file has it, and as the book will.
    written: String,
    name: String,
    level: Level,
}

pub(super) struct Marks<'a> {
    book: Option<&'a Job>,
    /// For each datum, another that it is tied to and the height of its zero there; or itself.
    ties: Vec<(usize, Length)>,
    first_seen: FxHashMap<String, Level>,
    /// The names that a line starts or ends on.
    terminal: FxHashSet<&'a str>,
    /// By the place of each reading among the events.
    pub renamed: FxHashMap<usize, String>,
    /// Each line's first setup, and the level of its backsight.
    pub starts: FxHashMap<usize, (usize, Level)>,
    /// Each name, with the line of the file on which that first happened.
    joined: IndexMap<String, u32>,
    parted: IndexMap<String, u32>,
}

impl<'a> Marks<'a> {
    /// The same height, on the one datum that stands for all that its own is tied to.
    pub fn resolved(&self, mut level: Level) -> Level {
        while let Some(&(other, zero)) = self
            .ties
            .get(level.datum)
            .filter(|(other, _)| *other != level.datum)
        {
            level.datum = other;
            level.height = level.height + zero;
        }
        level
    }

    /// Makes two heights on unrelated datums the same height. The older datum stands.
    fn tie(&mut self, a: Level, b: Level) {
        let [older, newer] = if a.datum < b.datum { [a, b] } else { [b, a] };
        self.ties[newer.datum] = (older.datum, older.height - newer.height);
    }

    /// Gives a level that is not tied to the book an elevation there.
    pub fn hold(&mut self, level: Level, elev: Length) {
        let held = Level {
            datum: BOOK,
            height: elev,
            ..level
        };
        self.tie(held, self.resolved(level));
    }

    fn is_in_book(&self, name: &str) -> bool {
        self.book
            .is_some_and(|job| job.book.names().find(name).is_some())
    }

    fn in_book(&self, name: &str) -> Option<Level> {
        let job = self.book?;
        let height = job
            .survey
            .coordinates
            .elevation(job.book.names().find(name)?)?;
        Some(Level {
            datum: BOOK,
            height,
            run: Length::ZERO,
        })
    }

    /// Whether a name that has been used is the same mark again.
    fn is_same(&mut self, name: &str, level: Level, is_terminal: bool) -> bool {
        let of_book = self.in_book(name);
        let is_a_mark = self.terminal.contains(name);
        let Some(earlier) = of_book.or(self.first_seen.get(name).copied()) else {
            return is_a_mark;
        };
        let [earlier, level] = [earlier, level].map(|own| self.resolved(own));
        if earlier.datum != level.datum {
            if is_a_mark {
                self.tie(earlier, level);
            }
            return is_a_mark;
        }
        let by_length = PER_ROOT_KM * ((earlier.run + level.run).metres() / 1000.0).sqrt();
        let least = if of_book.is_some() {
            WITH_THE_BOOK
        } else {
            AT_LEAST
        };
        let apart = (earlier.height - level.height).abs();
        is_terminal || apart <= by_length || apart <= least
    }

    fn unused(&self, name: &str, line: &str) -> String {
        let first = format!("{name}/{line}");
        let others = (2..).map(|number| format!("{name}/{line}.{number}"));
        let is_free = |own: &String| !self.first_seen.contains_key(own) && !self.is_in_book(own);
        std::iter::once(first)
            .chain(others)
            .find(is_free)
            .unwrap_or_default()
    }

    /// The name that a sight's mark is to have. `is_expected` is for a loop's own return.
    fn identify(&mut self, sight: &Sight, line: &str, level: Level, role: Role) -> String {
        let written = &sight.name;
        let is_used = self.first_seen.contains_key(written) || self.is_in_book(written);
        let name = if !is_used {
            written.clone()
        } else if self.is_same(written, level, role != Role::OnTheWay) {
            if role != Role::Return {
                self.joined.entry(written.clone()).or_insert(sight.number);
            }
            written.clone()
        } else {
            self.parted.entry(written.clone()).or_insert(sight.number);
            self.unused(written, line)
        };
        self.first_seen.entry(name.clone()).or_insert(level);
        self.call(sight, &name);
        name
    }

    fn call(&mut self, sight: &Sight, name: &str) {
        if name != sight.name {
            self.renamed
                .extend(sight.places.iter().map(|place| (*place, name.to_owned())));
        }
    }

    fn new_datum(&mut self) -> Level {
        let datum = self.ties.len();
        self.ties.push((datum, Length::ZERO));
        Level {
            datum,
            height: Length::ZERO,
            run: Length::ZERO,
        }
    }

    pub fn of(levels: &'a LevelFile, book: Option<&'a Job>) -> Self {
        let mut first = FxHashMap::default();
        let mut last = FxHashMap::default();
        for (place, setup) in levels.levelling() {
            if let Some((back, fore)) = setup.sight(Verb::Bs).zip(setup.sight(Verb::Fs)) {
                first.entry(setup.line).or_insert(back.name.as_str());
                last.insert(setup.line, (place, fore.name.as_str()));
            }
        }
        let ends = first.values().chain(last.values().map(|(_, name)| name));
        let mut marks = Self {
            book,
            ties: vec![(BOOK, Length::ZERO)],
            first_seen: FxHashMap::default(),
            terminal: ends.copied().collect(),
            renamed: FxHashMap::default(),
            starts: FxHashMap::default(),
            joined: IndexMap::new(),
            parted: IndexMap::new(),
        };
        let mut ends = FxHashMap::default();
        for (place, setup) in levels.levelling() {
            let role = match last.get(&setup.line) {
                Some((own, name)) if *own == place && first.get(&setup.line) == Some(name) => {
                    Role::Return
                }
                Some((own, _)) if *own == place => Role::Terminal,
                _ => Role::OnTheWay,
            };
            let end = marks.take(levels, place, ends.remove(&setup.line), role);
            ends.extend(end.map(|end| (setup.line, end)));
        }
        marks
    }

    /// Names the marks of one setup, and gives where its line has then come to. `role` is that of
    /// its foresight.
    fn take(
        &mut self,
        levels: &LevelFile,
        place: usize,
        end: Option<End>,
        role: Role,
    ) -> Option<End> {
        let setup = &levels.setups[place];
        let line = &levels.lines[setup.line].name;
        let back = setup.sight(Verb::Bs)?;
        let mut end = end
            .filter(|end| end.written == back.name)
            .unwrap_or_else(|| {
                let level = self.new_datum();
                self.starts.entry(setup.line).or_insert((place, level));
                let name = self.identify(back, line, level, Role::Terminal);
                End {
                    written: back.name.clone(),
                    name,
                    level,
                }
            });
        self.call(back, &end.name);
        let from = end.level;
        for sight in setup.sights.iter().filter(|own| own.verb != Verb::Bs) {
            let level = Level {
                height: from.height + back.reading() - sight.reading(),
                run: from.run + back.length + sight.length,
                ..from
            };
            if sight.verb == Verb::Fs {
                let name = self.identify(sight, line, level, role);
                end = End {
                    written: sight.name.clone(),
                    name,
                    level,
                };
            } else {
                self.identify(sight, line, level, Role::OnTheWay);
            }
        }
        Some(end)
    }

    pub fn tell(&self, file: &mut Transcript<'_>) {
        let outcomes = [
            (
                &self.joined,
                "each is taken to be one mark; where one is not, rename it with point=",
            ),
            (
                &self.parted,
                "the levels do not show them to be the same marks, so the later ones are renamed \
                 NAME/LINE; `same` joins any that are",
            ),
        ];
        for (names, outcome) in outcomes {
            let Some((_, number)) = names.first() else {
                continue;
            };
            let more = if names.len() > MOST_NAMED {
                ", ..."
            } else {
                ""
            };
            let listed = names.keys().take(MOST_NAMED).join(", ");
            file.line = *number;
            file.doubt(
                DoubtKind::Assumed,
                format!("names recur ({listed}{more}), and {outcome}"),
            );
        }
    }
}

/// What a mark is to the line that reaches it.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    OnTheWay,
    Terminal,
    /// The end of a loop.
    Return,
}
