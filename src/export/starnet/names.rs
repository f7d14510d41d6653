//! Station names, each of which must be one plain word.

use crate::book::{Book, PointId};
use crate::units::count;
use rustc_hash::{FxHashMap, FxHashSet};

fn is_awkward(c: char) -> bool {
    c.is_whitespace() || "#'\",=~/!*&".contains(c)
}

#[derive(Default)]
pub(super) struct Names {
    /// The names that had to be changed.
    renamed: FxHashMap<PointId, String>,
    made: FxHashSet<String>,
}

impl Names {
    pub fn new(book: &Book) -> Self {
        let mut names = Self::default();
        for point in book.names().ids() {
            if book.name(point).contains(is_awkward) {
                let name = names.unused(book, &book.name(point).replace(is_awkward, "_"));
                names.renamed.insert(point, name);
            }
        }
        names
    }

    /// A name like `stem` that nothing else has.
    pub fn unused(&mut self, book: &Book, stem: &str) -> String {
        let mut name = stem.to_owned();
        let mut number = 0;
        while book.names().find(&name).is_some() || self.made.contains(&name) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        self.made.insert(name.clone());
        name
    }

    pub fn of(&self, book: &Book, point: PointId) -> String {
        self.renamed
            .get(&point)
            .map_or(book.name(point), String::as_str)
            .to_owned()
    }

    pub fn caution(&self) -> Option<String> {
        let names = count(self.renamed.len(), "name");
        let text = format!("{names} had blanks or punctuation, now written as _");
        (!self.renamed.is_empty()).then_some(text)
    }
}
