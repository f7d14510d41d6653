//! The title page's two forms. Each stores only what has changed.

use crate::book::{Book, Draft, Entry, Key, Verb};
use crate::tui::form::{Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::storing::submit;
use crate::tui::panes::Panes;
use crate::units::{Length, capitalized, trimmed};

const JOB: [&str; 4] = ["name", "crew", "weather", "instrument"];
/// The doubt about refraction that a new book starts with.
const NEW_SIG_REFRACTION: &str = "0.05";

pub fn title(book: &Book) -> Command {
    let units = book.units();
    let book_settings = book.book_settings();
    let item =
        |name| Field::new(Slot::Title(name), capitalized(name)).offering(book.title_item(name));
    let mut fields = Vec::from(JOB.map(item));
    let line_start = if book_settings.lines_start_at_point {
        "point"
    } else {
        "usual"
    };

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
        Field::choice("Directions", Key::Directions)
            .offering(book_settings.directions.name())
            .aside(),
        Field::choice("Lines start at", Key::LineStart)
            .offering(line_start)
            .hint("Space: point has every kind of line take the same keys: name, HR, readings")
            .aside(),
        Field::choice("Level class", Key::LevelClass)
            .offering(
                book_settings
                    .level_limits
                    .class
                    .map_or("none", |class| class.name),
            )
            .hint("Space: an FGCS order and class; their figures are recalled, and not verified")
            .aside(),
        Field::key("Own level limit", Key::LevelLimit)
            .offering(
                book_settings
                    .level_limits
                    .own
                    .map(|own| units.fine(own))
                    .unwrap_or_default(),
            )
            .hint("in place of the class's, such as 0.012m or 0.05ft")
            .aside(),
        Field::choice("per root of a", Key::LevelPer)
            .offering(if book_settings.level_limits.is_per_mile {
                "mile"
            } else {
                "km"
            })
            .aside(),
    ]);
    Command::open(Settings(Verb::Job).with(Form::new("Title page", fields)))
}

pub fn instrument(book: &Book) -> Command {
    let written = book.settings().written();
    let book_settings = book.book_settings();
    let setting = |label: &str, key, hint| {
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
        setting(
            "Epoch",
            Key::Epoch,
            "of the book's positions, a decimal year",
        )
        .offering(
            book_settings
                .epoch
                .map(|own| own.to_string())
                .unwrap_or_default(),
        )
        .aside(),
        setting(
            "Velocity",
            Key::Velocity,
            "east,north,up in mm a year, within the book's frame",
        )
        .offering(
            book_settings
                .velocity
                .map(|own| {
                    own.0
                        .lengths()
                        .map(|part| trimmed(part.metres() * 1000.0, 3))
                        .join(",")
                })
                .unwrap_or_default(),
        )
        .aside(),
        setting("σ rod", Key::SigRod, "of one reading of a level").aside(),
        setting("σ 1 km of levels", Key::SigLevel, "weights a levelled rise").aside(),
        setting(
            "Collimation",
            Key::Collimation,
            "seconds that the level's sight rises; V has the peg test",
        )
        .aside(),
        setting("Stadia factor", Key::Stadia, "100, or 333 on some levels").aside(),
    ];
    Command::open(Settings(Verb::Set).with(Form::new("Instrument, geoid and datum", fields)))
}

/// A `job` line of the items that were changed.
fn items(form: &Form<Slot>) -> Option<Entry> {
    let mut job = None;
    for field in form.fields.iter().filter(|field| field.is_changed()) {
        if let Slot::Title(name) = field.id {
            job = Some(
                job.unwrap_or(Draft::new(Verb::Job))
                    .with_any(name, field.text()),
            );
        }
    }
    job.map(Draft::entry)
}

/// A `set` line of the settings that were changed.
fn changes(form: &Form<Slot>, book: &Book) -> Option<Entry> {
    let changed =
        |field: &Field<Slot>| field.key.is_some() && field.is_changed() && !field.text().is_empty();
    let any = form.fields.iter().any(changed);
    any.then(|| form.draft(Verb::Set, book.units(), changed).entry())
}

/// The form that the key of this verb opens.
struct Settings(Verb);

impl Settings {
    /// A new book states its units outright.
    fn entries(&self, form: &Form<Slot>, book: &Book) -> Vec<Entry> {
        let set = if self.0 == Verb::Job && book.is_empty() {
            let is_stated = |field: &Field<Slot>| !field.aside || field.is_changed();
            let set = form.draft(Verb::Set, book.units(), is_stated);
            Some(set.with(Key::SigRefraction, NEW_SIG_REFRACTION).entry())
        } else {
            changes(form, book)
        };
        items(form).into_iter().chain(set).collect()
    }
}

impl Dialog for Settings {
    type Id = Slot;
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        match self.0 {
            Verb::Job => Layer::Left,
            _ => Layer::OverPanes,
        }
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&self.entries(form, book.book()))
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        Ok(match self.entries(form, book.book()) {
            entries if entries.is_empty() => Command::Close,
            entries => submit(entries, book),
        })
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        Some(HalfTyped::of(Action::Enter(self.0), form))
    }
}
