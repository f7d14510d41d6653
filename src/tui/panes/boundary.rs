//! The panes of boundary work: a computed point, a deed's closure, its monuments, and a parcel.

use super::{Pane, Panes};
use crate::book::{BoundaryRecord, DoubtKind, EntryNo};
use crate::boundary::Deed;
use crate::reduce::Parcels;
use crate::report::{Reporter, Tone, closure_lines};
use crate::tui::look::Ink;
use crate::units::{Units, count};

/// The lines that a pane has room for.
const LINES: usize = 4;

/// Where the point of a `calc` entry is, and its line from its first parent.
pub fn computed(reporter: &Reporter<'_>, entry: EntryNo) -> Vec<Pane> {
    let job = reporter.working_job();
    let book = &job.book;
    let units = reporter.units;
    let [point, from, ..] = book.record(entry).points()[..] else {
        return Vec::new();
    };
    let name = book.name(point);
    let own = reporter
        .view
        .point(name)
        .ok()
        .filter(|own| own.entry == entry);
    let Some(own) = own else {
        let lacking = job.survey.parent_lacking(book, entry);
        let why = lacking.map_or(format!("{name} is in the book already"), |own| {
            format!("{} has no position", book.name(own))
        });
        return vec![Pane::hint(name, why)];
    };
    let mut pane = Pane::new(name);
    for ((title, value), sigma) in ["North", "East"]
        .into_iter()
        .zip(own.north_east_elev())
        .zip(own.sigmas())
    {
        let [value, sigma] = [value, sigma].map(|own| units.len(own.unwrap_or_default()));
        pane.say(format!("{title:<5}{value:>14} ±{sigma}"));
    }
    let is_weak = job
        .survey
        .findings(book)
        .iter()
        .any(|own| own.entry == Some(entry) && own.doubt == Some(DoubtKind::Weak));
    if is_weak {
        pane.push(Ink::Alert, "WEAK: a poor crossing, or it lies behind");
    }
    vec![pane, super::inverse(reporter, book.name(from), name)]
}

/// One pane, or two where the first has no more `room`.
pub fn deed_closure(deed: &Deed, units: Units, room: usize) -> Vec<Pane> {
    let mut pane = Pane::new(format!(
        "{}, {}",
        deed.start.name,
        count(deed.boundary().len(), "call")
    ));
    for (tone, line) in closure_lines(deed, units) {
        pane.push(
            if tone == Tone::Alert {
                Ink::Alert
            } else {
                Ink::Text
            },
            line,
        );
    }
    let suspects = deed.suspects(units);
    let Some(first) = suspects.first() else {
        return vec![pane];
    };
    let text = format!(
        "Call {}, entry {}: {}",
        first.call, first.entry, first.cause
    );
    if room > LINES {
        pane.push(Ink::Alert, text);
        return vec![pane];
    }
    let mut other = Pane::new(format!("Suspect; Q lists {}", suspects.len()));
    other.push(Ink::Alert, text);
    vec![pane, other]
}

fn laid(reporter: &Reporter<'_>, deed: &Deed) -> Vec<Pane> {
    let units = reporter.units;
    let Ok(Some(laid)) = reporter.view.coordinates.lay(deed) else {
        return vec![Pane::hint(
            &deed.start.name,
            "It waits for a monument to have a position",
        )];
    };
    let mut left = Pane::new(format!(
        "{} on {}",
        deed.start.name,
        count(laid.monuments.len(), "monument")
    ));
    match laid.rotation {
        Some(turn) => left.say(format!("Turned {} clockwise", units.dir(turn))),
        None => left.push(Ink::Alert, "NOT TURNED until another is found"),
    }
    left.push(Ink::Hint, "k stakes its other corners");
    let mut right = Pane::new("Residuals");
    for monument in laid.monuments.iter().rev().take(LINES) {
        let [corner, point] = [monument.found.value.corner, monument.found.value.monument]
            .map(|own| reporter.view.name(own));
        right.say(format!(
            "{:>8}  {corner} as {point}",
            units.len(laid.residual(monument))
        ));
    }
    vec![left, right]
}

fn parcel(reporter: &Reporter<'_>, is_meant: impl Fn(&crate::book::Parcel) -> bool) -> Vec<Pane> {
    let parcels = Parcels::of(reporter.view.book);
    let Some(parcel) = parcels
        .all
        .iter()
        .map(|own| own.value)
        .rfind(|own| is_meant(own))
    else {
        return vec![Pane::hint("Parcel", "No parcel has that side; O names one")];
    };
    let mut pane = Pane::new(&parcel.name);
    match parcels.figure(parcel, reporter.view) {
        Ok(figure) => {
            pane.say(reporter.units.length.area(figure.area.area));
            pane.say(format!(
                "Perimeter {}",
                reporter.units.named(figure.area.perimeter)
            ));
        }
        Err(why) => pane.push(Ink::Alert, why.to_string()),
    }
    vec![pane]
}

/// None for an entry that is not of boundary work.
pub(super) fn panes(reporter: &Reporter<'_>, entry: EntryNo) -> Option<Panes> {
    let deed = || reporter.working_job().survey.deeds.holding(entry);
    Some(
        Panes::default().showing(match reporter.view.book.record(entry).boundary()? {
            BoundaryRecord::Calc(_) => computed(reporter, entry),
            BoundaryRecord::Deed(_) | BoundaryRecord::Call(_) => {
                deed_closure(deed()?, reporter.units, LINES)
            }
            BoundaryRecord::Found(_) => laid(reporter, deed()?),
            BoundaryRecord::Parcel(own) => parcel(reporter, |other| other.name == own.name),
            BoundaryRecord::Arc(arc) => parcel(reporter, |own| {
                arc.ends.iter().all(|end| own.corners.contains(end))
            }),
        }),
    )
}
