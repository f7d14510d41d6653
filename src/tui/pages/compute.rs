//! Areas, volumes, ALTA/NSPS precisions, and stations and offsets.

use super::dialog::{Dialog, Submitted};
use super::list::Answer;
use super::list::Content;
use crate::book::Key;
use crate::reduce::Parcels;
use crate::tui::form::{Choice, Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Figure,
    Points,
    Base,
}

#[derive(Clone, Copy, PartialEq)]
enum Figure {
    Area,
    Volume,
    Precision,
    Offsets,
}

impl Choice for Figure {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Area, "area"),
        (Self::Volume, "volume"),
        (Self::Precision, "precision (ALTA/NSPS)"),
        (
            Self::Offsets,
            "station and offset, from the line of the first two",
        ),
    ];
}

struct Compute;

impl Dialog for Compute {
    type Id = Id;

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let reporter = book.reporter();
        let view = reporter.view;
        let parcels = Parcels::of(view.book);
        let parcel = parcels.named(form.text(Id::Points).trim_matches('"')).ok();
        let points = match parcel {
            Some(parcel) => parcel.corners.iter().map(ToString::to_string).collect(),
            None => form.names(Id::Points, book),
        };
        let report = match form.chosen(Id::Figure) {
            Figure::Area if let Some(parcel) = parcel => {
                reporter.parcel(&parcels.figure(parcel, view)?)
            }
            Figure::Offsets => reporter.offsets(&points)?,
            Figure::Area => reporter.area(&points, &view.area(&points)?)?,
            Figure::Volume => {
                let base = form.length(Id::Base, book.units())?;
                let base = base.ok_or("A volume needs its base elevation")?;
                reporter.volume(base, &view.volume(&points, base)?)
            }
            Figure::Precision => reporter.alta(&view.precisions(&reporter.job.survey, &points)?),
        };
        Ok(Command::Close.then(Answer(report).open()))
    }
}

pub fn open() -> Command {
    let fields = [
        Field::new(Id::Figure, "Compute").choosing(Figure::Area),
        Field::new(Id::Points, "Points")
            .required()
            .hint("in order, with blanks between; 101-105 is a run; or a parcel's name"),
        Field::new(Id::Base, "Base elevation")
            .taking(Key::Elev)
            .hint("for a volume"),
    ];
    Command::open(Compute.with(Form::new("Area, volume and precision", fields)))
}
