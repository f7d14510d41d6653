//! The control form.

use super::{AccuracyFrame, EntryDialog, accuracy, accuracy_frame, description, value};
use crate::book::{Key, Verb};
use crate::reduce::Job;
use crate::tui::form::{Choice, Field, Form, Slot};
use crate::tui::page::Command;
use crate::tui::pages::dialog::Dialog;

#[derive(Clone, Copy, PartialEq)]
enum GivenAs {
    Plane,
    Geographic,
    Geodetic,
    Geocentric,
}

impl Choice for GivenAs {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Plane, "north, east, elevation"),
        (Self::Geographic, "latitude, longitude, elevation"),
        (Self::Geodetic, "latitude, longitude, ellipsoid h"),
        (Self::Geocentric, "x, y, z (earth-centred)"),
    ];
}

impl GivenAs {
    fn coordinates(self) -> [Field<Slot>; 3] {
        let latitude = value("Latitude", Key::Lat);
        let longitude = value("Longitude", Key::Lon);
        let elevation =
            Field::key("Elevation", Key::Elev).hint("empty if it is known in plan alone");
        let in_plan =
            |label, key| Field::key(label, key).hint("empty if it is known in height alone");
        match self {
            Self::Plane => [in_plan("North", Key::N), in_plan("East", Key::E), elevation],
            Self::Geographic => [latitude, longitude, elevation],
            Self::Geodetic => [latitude, longitude, value("Ellipsoid h", Key::H)],
            Self::Geocentric => [value("X", Key::X), value("Y", Key::Y), value("Z", Key::Z)],
        }
    }
}

/// For a point that is named already, it opens at the first coordinate.
pub fn control(point: &str, job: &Job) -> Command {
    let system = &job.survey.coordinates.system;
    let is_global = system.placed
        && system.grid.is_none()
        && job.survey.coordinates.len() > 0
        && job.book.origin().is_none();
    let usual = if is_global {
        GivenAs::Geodetic
    } else {
        GivenAs::Plane
    };
    let coordinates = usual.coordinates();
    let start = if point.is_empty() {
        Slot::Word
    } else {
        coordinates[0].id
    };
    let mut fields = vec![
        Field::point("Point").offering(point),
        Field::new(Slot::GivenAs, "Given as").choosing(usual),
    ];
    fields.extend(coordinates);
    fields.extend([
        accuracy(
            "empty holds it; or 1, 2 (e, n) or 3 sigmas, or 6 covariances (11,12,13,22,23,33)",
        ),
        accuracy_frame(AccuracyFrame::Local),
        description(),
    ]);
    let title = format!(
        "Control (north and east are {} coordinates)",
        system.plane_kind()
    );
    Command::open(EntryDialog(Verb::Control).with(Form::new(title, fields).at(start)))
}

/// Names the three coordinates of a control form after the way in which they are given.
pub(super) fn relabel(form: &mut Form<Slot>) {
    let wanted = form.chosen::<GivenAs>(Slot::GivenAs).coordinates();
    let from_the_choice = form
        .fields
        .iter_mut()
        .skip_while(|field| field.id != Slot::GivenAs);
    for (field, mut wanted) in from_the_choice.skip(1).zip(wanted) {
        if field.id != wanted.id {
            wanted.input = std::mem::take(&mut field.input);
            *field = wanted;
        }
    }
}
