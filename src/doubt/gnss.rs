//! GNSS solutions that are not fixed, and positions that are not wholly in the book's frame and
//! epoch.

use super::Doubt;
use crate::book::{Book, DoubtKind, EntryNo, OwnFrame, Quality, Record};
use crate::reduce::{CoordinateSystem, Job, Unmatched};
use crate::units::count;
use itertools::Itertools;

fn of_solution(book: &Book, entry: EntryNo, record: &Record) -> Option<Doubt> {
    let (point, quality) = match record {
        Record::Fix(fix) => (fix.point, fix.quality?),
        Record::Link(link) => (link.to, link.quality?),
        _ => return None,
    };
    let text = || {
        format!(
            "the solution on {} is {quality}, not fixed, and is likely worse than its sigmas \
             say; observe it again, and strike this one",
            book.name(point)
        )
    };
    (quality != Quality::Fixed).then(|| Doubt::new(DoubtKind::Solution, entry, text()))
}

fn text_of(unmatched: &Unmatched, own: &OwnFrame, system: &CoordinateSystem) -> String {
    let datum = own.datum.as_deref().unwrap_or_default();
    match (unmatched, system.epoch) {
        (Unmatched::BookHasNoFrame, _) => {
            format!("on {datum}, and not transformed, for the book names no frame; set datum=")
        }
        (Unmatched::UnknownFrame(name), _) => format!(
            "on {datum}, and not transformed, for {name} is not one of the frames that can be; \
             name a realisation"
        ),
        (Unmatched::NoEpoch, None) => {
            format!("on {datum} with no epoch, and so not transformed; add epoch=")
        }
        (Unmatched::NoEpoch, Some(epoch)) => format!(
            "on {datum} with no epoch, and transformed as if at the book's, {epoch}; add epoch="
        ),
        (Unmatched::NoVelocity, epoch) => format!(
            "at the epoch {}, and not moved to the book's, {}, for the site has no velocity; set \
             velocity=",
            own.epoch.iter().join(""),
            epoch.iter().join("")
        ),
    }
}

/// A book with no frame is in that of its positions, if they all name the same one.
fn are_all_alike(book: &Book) -> bool {
    let positions = book.records_but_pointings().map(|(_, record)| record);
    let positions = positions.filter(|record| {
        matches!(
            record,
            Record::Control(_) | Record::Fix(_) | Record::Origin(_)
        )
    });
    positions
        .map(|record| record.own_frame().map(|own| &own.datum))
        .all_equal()
}

/// One for each run of positions that name the same frame and lack the same thing.
fn of_frames(job: &Job) -> Vec<Doubt> {
    let book = &job.book;
    let system = &job.survey.coordinates.system;
    let named = || {
        book.records_but_pointings()
            .filter_map(|(entry, record)| Some((entry, record.own_frame()?)))
    };
    let is_own_frame = std::cell::LazyCell::new(|| are_all_alike(book));
    let lacking = named().filter_map(|(entry, own)| Some((entry, own, system.reframing(own).1?)));
    let lacking =
        lacking.filter(|(_, _, lack)| *lack != Unmatched::BookHasNoFrame || !*is_own_frame);
    let runs = lacking.dedup_by_with_count(|a, b| a.1.datum == b.1.datum && a.2 == b.2);
    let doubt = |(many, (entry, own, lack))| {
        let text = format!(
            "{} from here {}",
            count(many, "position"),
            text_of(&lack, own, system)
        );
        Doubt::new(DoubtKind::Datum, entry, text)
    };
    let mut doubts: Vec<Doubt> = runs.map(doubt).collect();
    let mut epochs = named().filter_map(|(entry, own)| Some((entry, own.epoch?)));
    if let Some((_, first)) = epochs.next().filter(|_| system.epoch.is_none())
        && let Some((entry, other)) = epochs.find(|(_, own)| !own.is_like(first))
    {
        let text = format!(
            "positions at the epochs {first} and {other} are mixed, and none is moved; set the \
             book's epoch= and velocity="
        );
        doubts.push(Doubt::new(DoubtKind::Datum, entry, text));
    }
    doubts
}

pub(super) fn doubts(job: &Job) -> Vec<Doubt> {
    let book = &job.book;
    let solutions = book
        .records_but_pointings()
        .filter_map(|(entry, record)| of_solution(book, entry, record));
    solutions.chain(of_frames(job)).collect()
}
