//! Deeds that do not close or do not fit their monuments, computed points whose names are taken,
//! and parcels that cannot be drawn.

use super::Doubt;
use crate::book::{BoundaryRecord, DoubtKind, EntryNo, PointId, Shape, Stated};
use crate::boundary::{Deed, disagreement};
use crate::reduce::{Parcels, QueryError, Survey, View};
use crate::units::{Length, Units, grouped};

/// A monument that is farther than this from its corner may be the wrong one.
const ASTRAY: Length = Length::from_metres(0.25);

fn of_closure(deed: &Deed, units: Units) -> Option<Doubt> {
    let name = &deed.start.name;
    let doubt = |entry, text| Some(Doubt::new(DoubtKind::Deed, entry, text));
    let last = deed.boundary().last()?.entry;
    let closure = deed.closure();
    if !deed.is_closed() {
        return doubt(
            last,
            format!("{name} does not come back to its point of beginning yet"),
        );
    }
    if !deed.is_whole() {
        return None;
    }
    if closure.passes() {
        let stated = deed
            .start
            .area
            .filter(|_| deed.has_its_area() == Some(false))?;
        let [stated, own] = [stated.value, closure.area].map(|area| units.length.area(area));
        return doubt(
            deed.entry,
            format!("{name} states {stated}, and its calls give {own}"),
        );
    }
    let miss = format!(
        "{name} misses by {}, or 1:{}",
        units.named(closure.horizontal()),
        grouped(closure.ratio().unwrap_or_default())
    );
    match deed.slips(units).first() {
        Some(first) => doubt(
            first.entry,
            format!("{miss}; look at call {}, {}", first.call, first.cause),
        ),
        None => doubt(last, format!("{miss}, and no one slip would close it")),
    }
}

fn of_calls(deed: &Deed, units: Units) -> impl Iterator<Item = Doubt> {
    let step = deed.step();
    deed.calls.iter().zip(&deed.sides).filter_map(move |(call, side)| {
        let (kind, text) = match (call.value.shape, side) {
            (Shape::Unread, _) => {
                let text = "a call was not understood, so no corner beyond it is placed; correct \
                 it with its bearing and distance";
                (DoubtKind::Unread, text.to_owned())
            }
            (_, None) => {
                let text = "a curve has no call to be tangent to; give its chord's az=, or radial=";
                (DoubtKind::Deed, text.to_owned())
            }
            (shape, Some(_)) => (DoubtKind::Deed, disagreement(&shape, step, units)?),
        };
        Some(Doubt::new(kind, call.entry, format!("in {}, {text}", deed.start.name)))
    })
}

/// The doubt that is due where an entry would compute a point that something else has fixed.
fn of_name(
    view: View<'_>,
    Stated {
        entry,
        value: point,
    }: Stated<PointId>,
) -> Option<Doubt> {
    let standing = view
        .coordinates
        .fix(point)
        .filter(|fix| fix.entry != entry)?;
    let text = format!(
        "{} stands by entry {}, so it is not put where this line would; give one of them another \
         name",
        view.name(point),
        standing.entry
    );
    Some(Doubt::new(DoubtKind::Name, entry, text))
}

fn of_monuments(deed: &Deed, view: View<'_>) -> Vec<Doubt> {
    let Ok(Some(laid)) = view.coordinates.lay(deed) else {
        return Vec::new();
    };
    let corners = deed.corners().into_iter();
    let mut doubts: Vec<_> = corners
        .filter_map(|(corner, _)| of_name(view, corner))
        .collect();
    let residuals = laid
        .monuments
        .iter()
        .map(|own| (own.found, laid.residual(own)));
    let worst = residuals.max_by(|a, b| a.1.metres().total_cmp(&b.1.metres()));
    if let Some((found, residual)) = worst.filter(|(_, residual)| *residual > ASTRAY) {
        let text = format!(
            "{} is {} from corner {} of {}, as that is laid on its monuments; are they the right \
             ones?",
            view.name(found.value.monument),
            view.book.units().named(residual),
            view.name(found.value.corner),
            deed.start.name
        );
        doubts.push(Doubt::new(DoubtKind::Deed, found.entry, text));
    }
    doubts
}

fn of_parcels(view: View<'_>) -> Vec<Doubt> {
    let parcels = Parcels::of(view.book);
    let of_parcel = |entry: EntryNo, name: &str, error: QueryError| {
        Doubt::new(
            DoubtKind::Deed,
            entry,
            format!("the parcel {name} has no figure: {error}"),
        )
    };
    let broken = parcels.all.iter().filter_map(|own| {
        Some(of_parcel(
            own.entry,
            &own.value.name,
            parcels.figure(own.value, view).err()?,
        ))
    });
    let idle = parcels.idle_arcs().map(|arc| {
        let [from, to] = &arc.value.ends;
        let text = format!("{from} to {to} is no side of a parcel, so its arc curves nothing");
        Doubt::new(DoubtKind::Deed, arc.entry, text)
    });
    broken.chain(idle).collect()
}

pub(super) fn doubts(survey: &Survey, view: View<'_>) -> Vec<Doubt> {
    let units = view.book.units();
    let mut doubts = of_parcels(view);
    for deed in &survey.deeds.all {
        doubts.extend(of_closure(deed, units));
        doubts.extend(of_calls(deed, units));
        doubts.extend(of_monuments(deed, view));
    }
    for Stated { entry, value } in view.book.boundary_records() {
        if let BoundaryRecord::Calc(calc) = value {
            doubts.extend(of_name(
                view,
                Stated {
                    entry,
                    value: calc.point,
                },
            ));
        }
    }
    doubts
}
