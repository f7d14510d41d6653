//! The forms, and the entries that each makes.

mod entries;
mod requests;
mod settings;

pub use entries::{control, for_verb, offset, relabel, setup};
pub use requests::{
    compute, export, find_crs, holding, import, inverse, line, search, sets, stakeout,
};
pub use settings::{instrument, title};

use super::form::{Form, Purpose};
use super::mending;
use crate::book::{Book, Entry, Fault, Verb};

/// The entries that a form would store. None if it is not that kind of form, or if nothing in it
/// has changed.
pub fn entries_of(form: &Form, book: &Book) -> Result<Vec<Entry>, Fault> {
    Ok(match &form.purpose {
        Purpose::Line => Vec::from_iter(Entry::parse(form.text(":"))?),
        Purpose::Entry(Verb::Job) => settings::title_entries(form, book),
        Purpose::Entry(Verb::Set) => settings::changes(form).into_iter().collect(),
        Purpose::Entry(verb) => {
            let draft = form.draft(*verb, |field| !entries::is_default(field));
            vec![entries::with_accuracy(form, draft).entry()]
        }
        Purpose::Row(verb, guide) => vec![guide.stamp(form.draft(*verb, |_| true)).entry()],
        Purpose::Waive(doubt) => vec![doubt.waiver(form.text("Reason"))],
        Purpose::Mend(verb, range) => Vec::from_iter(mending::entry(form, *verb, range)),
        _ => Vec::new(),
    })
}
