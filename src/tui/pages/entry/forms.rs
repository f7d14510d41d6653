//! The forms of the verbs that need little or nothing from the book.

use super::{AccuracyFrame, accuracy, accuracy_frame, description, value};
use crate::book::{Key, Verb};
use crate::tui::form::{Field, Form, Slot};

const BEARING: &str = "an azimuth; or a bearing, as N34-11-07E or with its quadrant, 1*34.1107";

/// From and To, these fields, and a description.
fn between(title: &str, own: impl IntoIterator<Item = Field<Slot>>) -> Form<Slot> {
    let ends = [Field::point("From"), Field::point("To")];
    let fields: Vec<_> = ends.into_iter().chain(own).chain([description()]).collect();
    Form::new(title, fields)
}

fn vector() -> Form<Slot> {
    let delta =
        |label, key| value(label, key).hint("from mark to mark: antenna heights already removed");
    between(
        "GNSS vector",
        [
            delta("ΔX", Key::Dx),
            delta("ΔY", Key::Dy),
            delta("ΔZ", Key::Dz),
            accuracy("3 sigmas, or 6 covariances (11,12,13,22,23,33)"),
            accuracy_frame(AccuracyFrame::Geocentric),
        ],
    )
}

fn fix() -> Form<Slot> {
    Form::new(
        "GNSS fix: the position of the antenna",
        [
            Field::point("Point"),
            value("HR", Key::Hr).hint(
                "from the mark to the antenna's phase centre; 0 if the position is the mark's",
            ),
            value("Latitude", Key::Lat),
            value("Longitude", Key::Lon),
            value("Ellipsoid h", Key::H).hint("never an elevation"),
            accuracy("3 sigmas (e, n, u), or 6 covariances").required(),
            Field::choice("Solution", Key::Quality),
            description(),
            Field::key("Frame", Key::Datum)
                .hint("only if it is not the book's, such as ITRF2020")
                .aside(),
            Field::key("Epoch", Key::Epoch)
                .hint("a decimal year")
                .aside(),
        ],
    )
}

fn leg() -> Form<Slot> {
    between(
        "Leg, mark to mark",
        [
            value("Azimuth", Key::Az).hint(BEARING),
            value("Zenith", Key::Za).hint("from mark to mark"),
            value("Slope", Key::Sd),
            accuracy("3 sigmas; empty is errorless"),
        ],
    )
}

fn distance() -> Form<Slot> {
    between(
        "Distance",
        [
            value("Level distance", Key::Hd).hint("at ground, from mark to mark"),
            Field::key("Sigma", Key::SigHd).hint("empty takes the instrument's"),
        ],
    )
}

fn rise() -> Form<Slot> {
    between(
        "Levelled rise: a whole run",
        [
            value("Rise", Key::Dh).hint("the elevation of To, less that of From"),
            Field::key("Length", Key::Hd).hint("of the run, which gives its weight"),
            Field::key("Sigma", Key::SigDh).hint("empty takes it from the length"),
        ],
    )
}

fn azimuth() -> Form<Slot> {
    between(
        "Azimuth or bearing (true, or site in an unplaced book)",
        [
            value("Azimuth", Key::Az).hint(BEARING),
            Field::key("Sigma", Key::SigAz).hint("in seconds; empty holds it"),
        ],
    )
}

fn angle() -> Form<Slot> {
    let mut form = between(
        "Angle",
        [
            value("Angle", Key::Ha).hint("clockwise from From to To"),
            Field::key("Sigma", Key::SigHa).hint("in seconds; empty takes the instrument's"),
        ],
    );
    form.fields.insert(0, Field::point("At"));
    form
}

fn origin() -> Form<Slot> {
    Form::new(
        "Place the book: tie site coordinates to the globe",
        [
            value("Latitude", Key::Lat).hint("42-15-17.0N, or 42.25472d"),
            value("Longitude", Key::Lon).hint("121-47-09.4W, or -121.78593d"),
            value("North", Key::N).hint("the site coordinates of that same spot"),
            value("East", Key::E),
            value("Elevation", Key::Elev),
        ],
    )
}

/// None for a verb whose form depends on the book, or that is typed on the `:` line.
pub fn for_verb(verb: Verb) -> Option<Form<Slot>> {
    Some(match verb {
        Verb::Gnss => vector(),
        Verb::Fix => fix(),
        Verb::Leg => leg(),
        Verb::Dist => distance(),
        Verb::Azimuth => azimuth(),
        Verb::Angle => angle(),
        Verb::Rise => rise(),
        Verb::Origin => origin(),
        Verb::Benchmark => {
            let elevation =
                value("Elevation", Key::Elev).hint("every other elevation follows from it");
            Form::new("Bench mark", [Field::point("Point"), elevation])
        }
        Verb::Same => {
            let established = Field::point("Is really").hint("the established point");
            Form::new(
                "One point, two names",
                [Field::point("Shot as"), established],
            )
        }
        Verb::Arc => Form::new(
            "Curve a parcel's side, by its shorter arc",
            [
                Field::point("From"),
                Field::point("To"),
                value("Radius", Key::Radius),
                Field::choice("Turning", Key::Turn),
            ],
        ),
        Verb::Remark => Form::new("Remark", [Field::new(Slot::Word, "Remark").required()]),
        Verb::Job
        | Verb::Set
        | Verb::Control
        | Verb::Approx
        | Verb::Grid
        | Verb::Place
        | Verb::Calc
        | Verb::Deed
        | Verb::Call
        | Verb::Found
        | Verb::Parcel
        | Verb::Setup
        | Verb::Level
        | Verb::Bs
        | Verb::Fs
        | Verb::Ss
        | Verb::Correlate
        | Verb::Accept
        | Verb::Doubt
        | Verb::Waive
        | Verb::Correct
        | Verb::Strike => return None,
    })
}
