//! The title page's two forms. Each stores only what has changed.

use crate::book::{Book, Draft, Entry, Key, Verb};
use crate::tui::form::{Field, Form, Purpose, Slot};
use crate::units::{Length, trimmed};

const JOB: [&str; 4] = ["Name", "Crew", "Weather", "Instrument"];
/// The doubt about refraction that a new book starts with.
const NEW_SIG_REFRACTION: &str = "0.05";

pub fn title(book: &Book) -> Form {
    let units = book.units();
    let book_settings = book.book_settings();
    let mut fields: Vec<Field> = JOB
        .iter()
        .map(|label| Field::own(label).offering(book.title_item(&label.to_lowercase())))
        .collect();

    fields.extend([
        Field::choice("Lengths", Key::Length)
            .offering(units.length.name())
            .hint("Space: metres, international feet or US survey feet, from here on"),
        Field::choice("Angles", Key::Angle)
            .offering(units.angle.name())
            .hint("Space changes it"),
        Field::choice("Closures by", Key::Standard)
            .offering(book_settings.standard.name())
            .hint("Space: the book's own accuracies, an FGCC order and class, or own limits"),
        Field::key("Own ratio", Key::LimitRatio)
            .offering(
                book_settings
                    .limits
                    .ratio
                    .map(|ratio| trimmed(ratio, 0))
                    .unwrap_or_default(),
            )
            .hint("for own limits: 10000 is 1:10,000"),
        Field::key("Own angle", Key::LimitAngle)
            .offering(
                book_settings
                    .limits
                    .angle
                    .map(|angle| trimmed(angle.seconds(), 2))
                    .unwrap_or_default(),
            )
            .hint("for own limits: seconds, times the root of the number of angles"),
    ]);
    Form::new(Purpose::Entry(Verb::Job), "Title page", fields)
}

pub fn instrument(book: &Book) -> Form {
    let written = book.settings().written();
    let book_settings = book.book_settings();
    let setting = |label, key, hint| {
        let field = Field::key(label, key).hint(hint);
        match written.iter().find(|(known, _)| *known == key) {
            Some((_, text)) => field.offering(text),
            None => field,
        }
    };
    let metres = |length: Length| trimmed(length.metres(), 6) + "m";
    let fields = [
        setting("σ H angle", Key::SigHa, "seconds, for one pointing"),
        setting("σ zenith", Key::SigZa, "seconds, for one pointing"),
        setting("σ distance", Key::SigSd, "the constant part"),
        setting("σ ppm", Key::SigPpm, "the proportional part"),
        setting("σ centring", Key::SigCentre, "of the instrument"),
        setting("σ target", Key::SigTarget, "centring of the prism"),
        setting("σ HI", Key::SigHi, ""),
        setting("σ HR", Key::SigHr, ""),
        setting("Refraction", Key::Refraction, "the coefficient k"),
        setting(
            "σ refraction",
            Key::SigRefraction,
            "goes into the sigmas of elevations",
        ),
        setting(
            "Prism constant",
            Key::Prism,
            "only if the instrument does not apply it",
        ),
        setting(
            "Distance ppm",
            Key::Ppm,
            "only if the instrument does not apply it; or give the next two",
        ),
        setting(
            "Temperature",
            Key::Temp,
            "°C, only if the instrument does not correct for the air",
        ),
        setting("Pressure", Key::Pressure, "hPa"),
        setting(
            "Deflection xi",
            Key::Xi,
            "seconds; auto takes the geoid's slope",
        ),
        setting(
            "Deflection eta",
            Key::Eta,
            "seconds; auto takes the geoid's slope",
        ),
        setting(
            "Geoid file",
            Key::Geoid,
            "a .bin, .gtx or .tif beside the book; none removes it",
        )
        .offering(
            book_settings
                .geoid
                .as_ref()
                .map(|file| file.value.clone())
                .unwrap_or_default(),
        ),
        setting(
            "Geoid constant",
            Key::GeoidHeight,
            "N, where there is no file",
        )
        .offering(book_settings.geoid_height.map(metres).unwrap_or_default()),
        setting(
            "σ geoid",
            Key::SigGeoid,
            "goes into the sigmas of elevations",
        )
        .offering(metres(book_settings.sig_geoid)),
        setting(
            "σ geoid ppm",
            Key::SigGeoidPpm,
            "goes into the sigmas of elevation differences",
        )
        .offering(trimmed(book_settings.sig_geoid_ppm, 3)),
        setting(
            "Project elev",
            Key::ProjectElev,
            "the elevation at which points with no height are carried",
        )
        .offering(book_settings.project_elev.map(metres).unwrap_or_default()),
        setting("Datum", Key::Datum, "such as NAD83(2011)")
            .offering(book_settings.datum.clone().unwrap_or_default()),
    ];
    Form::new(
        Purpose::Entry(Verb::Set),
        "Instrument, geoid and datum",
        fields,
    )
}

/// A `set` line of the settings that were changed.
pub(super) fn changes(form: &Form) -> Option<Entry> {
    let changed = |field: &Field| {
        matches!(field.slot, Slot::Key(_)) && field.is_changed() && !field.text().is_empty()
    };
    form.fields
        .iter()
        .any(changed)
        .then(|| form.draft(Verb::Set, changed).entry())
}

/// A new book states its units outright.
pub(super) fn title_entries(form: &Form, book: &Book) -> Vec<Entry> {
    let mut entries = Vec::new();
    let is_changed_item = |field: &&Field| field.slot == Slot::Own && field.is_changed();
    let changed: Vec<&Field> = form.fields.iter().filter(is_changed_item).collect();
    if !changed.is_empty() {
        let mut job = Draft::new(Verb::Job);
        for field in changed {
            job = job.with_any(&field.label.to_lowercase(), field.text());
        }
        entries.push(job.entry());
    }
    if book.is_empty() {
        let set = form.draft(Verb::Set, |_| true);
        entries.push(set.with(Key::SigRefraction, NEW_SIG_REFRACTION).entry());
    } else if let Some(set) = changes(form) {
        entries.push(set);
    }
    entries
}
