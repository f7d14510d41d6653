//! Forms that each make one entry.

use crate::book::{Draft, Key, Verb};
use crate::reduce::Job;
use crate::tui::form::{Field, Form, Purpose, Slot};

const BY_BACKSIGHT: &str = "by a backsight";
// The ways in which a control point is given.
const BY_PLANE: &str = "north, east, elevation";
const BY_LATLON_ELEVATION: &str = "latitude, longitude, elevation";
const BY_LATLON_H: &str = "latitude, longitude, ellipsoid h";
const BY_XYZ: &str = "x, y, z (earth-centred)";

/// The fields of a control form that come before its coordinates: Point and Given as.
const BEFORE_COORDINATES: usize = 2;

fn value(label: &'static str, key: Key) -> Field {
    Field::key(label, key).required()
}

/// The three coordinates of a control point that is given in this way.
fn coordinates(given: &str) -> Option<[Field; 3]> {
    let latitude = value("Latitude", Key::Lat);
    let longitude = value("Longitude", Key::Lon);
    let elevation = Field::key("Elevation", Key::Elev).hint("empty if it is known in plan alone");
    let in_plan = |label, key| Field::key(label, key).hint("empty if it is known in height alone");
    Some(match given {
        BY_PLANE => [in_plan("North", Key::N), in_plan("East", Key::E), elevation],
        BY_LATLON_ELEVATION => [latitude, longitude, elevation],
        BY_LATLON_H => [latitude, longitude, value("Ellipsoid h", Key::H)],
        BY_XYZ => [value("X", Key::X), value("Y", Key::Y), value("Z", Key::Z)],
        _ => return None,
    })
}

fn description() -> Field {
    Field::new("Description", Slot::Description).hint("the first word is the field code")
}

fn accuracy(hint: &'static str, frames: &'static [&'static str]) -> [Field; 2] {
    [
        Field::own("Accuracy").hint(hint),
        Field::own("Accuracy in").among(frames),
    ]
}

/// Whether a field holds the choice that the entry states by saying nothing.
pub(super) fn is_default(field: &Field) -> bool {
    field.text() == BY_BACKSIGHT && !field.choices.is_empty()
}

/// Adds the Accuracy field: three sigmas or six covariances, in the chosen frame.
pub(super) fn with_accuracy(form: &Form, draft: Draft) -> Draft {
    let values: Vec<&str> = form
        .text("Accuracy")
        .split([',', ' '])
        .filter(|value| !value.is_empty())
        .collect();
    if values.len() == 2 {
        return draft.with(Key::SigEn, values.join(","));
    }
    let key = match (values.len() > 3, form.text("Accuracy in").starts_with('x')) {
        (false, false) => Key::SigEnu,
        (false, true) => Key::SigXyz,
        (true, false) => Key::CovEnu,
        (true, true) => Key::CovXyz,
    };
    // One sigma stands for all three.
    let text = match values[..] {
        [each] => [each; 3].join(","),
        _ => values.join(","),
    };
    draft.maybe(key, text)
}

/// HI is never offered: it is measured and typed at every setup.
pub fn setup(station: &str) -> Form {
    let fields = [
        Field::point("Station")
            .offering(station)
            .hint("a new name is resected from its backsights"),
        value("HI", Key::Hi).hint("measure it at every setup; none is a setup in plan alone"),
        Field::key("Circle", Key::Circle)
            .among(&[BY_BACKSIGHT, "azimuth", "kept"])
            .hint("Space: azimuth if it is already oriented, kept if unmoved since the last setup"),
    ];
    let mut form = Form::new(Purpose::Entry(Verb::Setup), "Setup", fields);
    if !station.is_empty() {
        form.go_where(|field| field.slot == Slot::Key(Key::Hi));
    }
    form
}

pub fn control(job: &Job) -> Form {
    let system = &job.survey.coordinates.system;
    let global = system.placed
        && system.grid.is_none()
        && job.survey.coordinates.len() > 0
        && job.book.live(Verb::Origin).next().is_none();
    let usual = if global { BY_LATLON_H } else { BY_PLANE };
    let given = Field::own("Given as")
        .among(&[BY_PLANE, BY_LATLON_ELEVATION, BY_LATLON_H, BY_XYZ])
        .offering(usual)
        .hint("Space changes it");
    let mut fields = vec![Field::point("Point"), given];
    fields.extend(coordinates(usual).into_iter().flatten());
    fields.extend(accuracy(
        "empty holds it; or 1, 2 (e, n) or 3 sigmas, or 6 covariances (11,12,13,22,23,33)",
        &["east, north, up", "x, y, z"],
    ));
    fields.push(description());
    let plane = system.plane_kind();
    let title = format!("Control (north and east are {plane} coordinates)");
    Form::new(Purpose::Entry(Verb::Control), title, fields)
}

/// Names the three coordinates of a control form after the way in which they are given.
pub fn relabel(form: &mut Form) {
    let Some(wanted) = coordinates(form.text("Given as")) else {
        return;
    };
    for (field, wanted) in form.fields[BEFORE_COORDINATES..].iter_mut().zip(wanted) {
        field.label = wanted.label;
        field.slot = wanted.slot;
        field.required = wanted.required;
        field.hint = wanted.hint;
    }
}

pub fn offset(point: &str, hr: &str) -> Form {
    let fields = [
        Field::point("Point").offering(point),
        value("HR", Key::Hr).offering(hr),
        value("H angle", Key::Ha).hint("the readings are to the prism"),
        value("Zenith", Key::Za),
        value("Slope", Key::Sd),
        Field::key("Beyond", Key::OffAlong)
            .hint("from the prism to the point, as seen from the instrument; minus is nearer"),
        Field::key("Right", Key::OffRight).hint("minus is left"),
        Field::key("Up", Key::OffUp).hint("minus is down"),
        Field::key("H angle to it", Key::OffHa)
            .hint("the circle reading on the point itself, such as the centre of a tree"),
        description(),
    ];
    Form::new(Purpose::Entry(Verb::Ss), "Offset shot", fields)
}

/// The form of a verb that needs nothing from the book.
pub fn for_verb(verb: Verb) -> Form {
    let ends = [Field::point("From"), Field::point("To")];
    let (title, fields) = match verb {
        Verb::Gnss => {
            let deltas = [("ΔX", Key::Dx), ("ΔY", Key::Dy), ("ΔZ", Key::Dz)].map(|(label, key)| {
                value(label, key).hint("from mark to mark: antenna heights already removed")
            });
            let accuracy = accuracy(
                "3 sigmas, or 6 covariances (11,12,13,22,23,33)",
                &["x, y, z", "east, north, up"],
            );
            (
                "GNSS vector",
                [&ends[..], &deltas, &accuracy, &[description()]].concat(),
            )
        }
        Verb::Leg => {
            let polar = [
                value("Azimuth", Key::Az).hint("true; a bearing is N34-11-07E"),
                value("Zenith", Key::Za).hint("from mark to mark"),
                value("Slope", Key::Sd),
            ];
            (
                "Leg, mark to mark",
                [
                    &ends[..],
                    &polar,
                    &accuracy("3 sigmas; empty is errorless", &["east, north, up"])[..1],
                    &[description()],
                ]
                .concat(),
            )
        }
        Verb::Dist => {
            let distance = value("Level distance", Key::Hd).hint("at ground, from mark to mark");
            let sigma = Field::key("Sigma", Key::SigHd).hint("empty takes the instrument's");
            (
                "Distance",
                [&ends[..], &[distance, sigma, description()]].concat(),
            )
        }
        Verb::Azimuth => {
            let azimuth = value("Azimuth", Key::Az)
                .hint("true, or site in an unplaced book; a bearing is N34-11-07E");
            let sigma = Field::key("Sigma", Key::SigAz).hint("in seconds; empty holds it");
            (
                "Azimuth",
                [&ends[..], &[azimuth, sigma, description()]].concat(),
            )
        }
        Verb::Angle => {
            let angle = value("Angle", Key::Ha).hint("clockwise from From to To");
            let sigma =
                Field::key("Sigma", Key::SigHa).hint("in seconds; empty takes the instrument's");
            (
                "Angle",
                [
                    &[Field::point("At")],
                    &ends[..],
                    &[angle, sigma, description()],
                ]
                .concat(),
            )
        }
        Verb::Benchmark => (
            "Bench mark",
            vec![
                Field::point("Point"),
                value("Elevation", Key::Elev).hint("every other elevation follows from it"),
            ],
        ),
        Verb::Same => (
            "One point, two names",
            vec![
                Field::point("Shot as"),
                Field::point("Is really").hint("the established point"),
            ],
        ),
        Verb::Origin => {
            let place = [
                value("Latitude", Key::Lat).hint("42-15-17.0N, or 42.25472d"),
                value("Longitude", Key::Lon).hint("121-47-09.4W, or -121.78593d"),
            ];
            let site = [
                value("North", Key::N).hint("the site coordinates of that same spot"),
                value("East", Key::E),
                value("Elevation", Key::Elev),
            ];
            (
                "Place the book: tie site coordinates to the globe",
                [&place[..], &site].concat(),
            )
        }
        Verb::Remark => ("Remark", vec![Field::point("Remark")]),
        // These have a form that depends on the book, or are typed on the `:` line.
        Verb::Job
        | Verb::Set
        | Verb::Control
        | Verb::Approx
        | Verb::Setup
        | Verb::Bs
        | Verb::Fs
        | Verb::Ss
        | Verb::Correlate
        | Verb::Accept
        | Verb::Doubt
        | Verb::Waive
        | Verb::Correct
        | Verb::Strike => return super::line(&format!("{verb} ")),
    };
    Form::new(Purpose::Entry(verb), title, fields)
}
