//! Point names. They are text: `007` is not `7`, and `a` is not `A`.

use super::Fault;
use compact_str::CompactString;
use rustc_hash::FxHashMap;

/// A point of a book, numbered in order of first mention.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointId(u32);

impl PointId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const LONGEST_RUN: usize = 100_000;

/// A name that ends in a number, such as `T9` or `007`.
struct Numbered<'a> {
    stem: &'a str,
    number: u64,
    digits: usize,
}

impl<'a> Numbered<'a> {
    fn of(name: &'a str) -> Option<Self> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some(Self {
            stem,
            number: name[stem.len()..].parse().ok()?,
            digits: name.len() - stem.len(),
        })
    }

    fn with(&self, number: u64) -> String {
        format!("{}{number:0digits$}", self.stem, digits = self.digits)
    }
}

/// `101` is followed by `102`, `T9` by `T10` and `007` by `008`.
pub fn following_name(name: &str) -> Option<String> {
    let name = Numbered::of(name)?;
    Some(name.with(name.number.checked_add(1)?))
}

fn run((first, last): (&str, &str)) -> Option<Vec<String>> {
    let first = Numbered::of(first)?;
    let last = Numbered::of(last).filter(|last| last.stem == first.stem)?;
    let counts_down = first.number > last.number;
    let (low, high) = if counts_down {
        (last, first)
    } else {
        (first, last)
    };
    let numbers = (low.number..=high.number).take(LONGEST_RUN);
    let mut names: Vec<_> = numbers.map(|number| low.with(number)).collect();
    if counts_down {
        names.reverse();
    }
    Some(names)
}

/// Every name that a live entry mentions.
#[derive(Debug, Clone, Default)]
pub struct Names {
    names: Vec<CompactString>,
    ids: FxHashMap<CompactString, PointId>,
}

impl Names {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            names: Vec::with_capacity(capacity),
            ids: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
        }
    }

    pub(super) fn intern(&mut self, name: &str) -> Result<PointId, Fault> {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Fault::BadName(name.chars().take(40).collect()));
        }
        Ok(*self.ids.entry(name.into()).or_insert_with(|| {
            self.names.push(name.into());
            PointId(self.names.len() as u32 - 1)
        }))
    }

    pub(super) fn truncate(&mut self, len: usize) {
        for name in self.names.drain(len..) {
            self.ids.remove(&name);
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The number that the next new name would get.
    pub fn unused(&self) -> PointId {
        PointId(self.names.len() as u32)
    }

    pub fn find(&self, name: &str) -> Option<PointId> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: PointId) -> &str {
        self.names.get(id.index()).map_or("", |name| name)
    }

    /// The names that some words stand for. `1..5` is a run, and so is `1-5` or `T1-T5` where both
    /// ends are points and the word itself is not. A run may count down.
    pub fn expand(&self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
        let is_point = |name: &str| self.find(name).is_some();
        let mut names = Vec::new();
        for word in words {
            let word = word.as_ref();
            let dotted = || run(word.split_once("..")?);
            let dashed = || {
                let dashes = word.match_indices('-');
                let splits = dashes.map(|(at, _)| (&word[..at], &word[at + 1..]));
                splits
                    .filter(|(first, last)| is_point(first) && is_point(last))
                    .find_map(run)
            };
            match dotted().or_else(dashed).filter(|_| !is_point(word)) {
                Some(run) => names.extend(run),
                None => names.push(word.to_owned()),
            }
        }
        names
    }

    pub fn ids(&self) -> impl Iterator<Item = PointId> + use<> {
        (0..self.names.len() as u32).map(PointId)
    }
}
