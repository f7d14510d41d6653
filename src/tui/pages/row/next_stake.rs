//! The stake that is likely to come next.

use super::offered::STAKE;
use crate::reduce::{StakeTarget, Stationing};
use crate::tui::open_book::OpenBook;
use crate::units::{Length, natural_order};

/// The point whose name follows, passing over the station, stakes, and what has been staked.
fn next_point(book: &OpenBook, last: &str) -> Option<String> {
    let view = book.job().view();
    let station = book.job().open_occupation().map(|own| own.setup.station);
    let is_staked = |name: &str| {
        book.staked
            .iter()
            .any(|own| own.line.is_none() && own.point == name)
    };
    let points = view.coordinates.fixes().iter().map(|(point, _)| *point);
    let names = points
        .filter(|point| Some(*point) != station && view.code(*point) != STAKE)
        .map(|point| view.name(point));
    let later = names.filter(|name| natural_order(name, last).is_gt() && !is_staked(name));
    later.min_by(|a, b| natural_order(a, b)).map(str::to_owned)
}

/// On a line, it is as far on again as the last step went.
pub fn next_target(book: &OpenBook) -> Option<StakeTarget> {
    let (last, earlier) = book.staked.split_last()?;
    let Some(line) = &last.line else {
        let point = next_point(book, &last.point)?;
        return Some(StakeTarget { point, line: None });
    };
    let before = earlier.last().filter(|own| own.point == last.point);
    let before = before
        .and_then(|own| own.line.as_ref())
        .filter(|own| own.toward == line.toward);
    let step = line.along - before.map_or(Length::ZERO, |before| before.along);
    (step != Length::ZERO).then(|| StakeTarget {
        point: last.point.clone(),
        line: Some(Stationing {
            along: line.along + step,
            ..line.clone()
        }),
    })
}
