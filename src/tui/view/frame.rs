//! What surrounds every page: the heading, the panes, the message and the key bar.

use super::page::Page;
use crate::book::{Key, Verb};
use crate::reduce::Job;
use crate::report::fold;
use crate::tui::App;
use crate::tui::Session;
use crate::tui::app::Message;
use crate::tui::form::{Form, Purpose};
use crate::tui::keys::Action;
use crate::tui::look::Ink;
use crate::tui::panes::Pane;
use crate::tui::question::Question;
use crate::tui::row_readings::RowReadings;
use crate::tui::rows::{self, RowGuide};
use crate::units::count;
use chrono::DateTime;
use itertools::Itertools;
use ratatui::layout::Rect;

/// The job's name, or else its file's.
fn book_name(session: &Session) -> String {
    let name = session.title_item("name");
    if !name.is_empty() {
        return name.to_owned();
    }
    match session.path.as_ref().and_then(|path| path.file_stem()) {
        Some(stem) => stem.to_string_lossy().into_owned(),
        None => "Scratch book".to_owned(),
    }
}

/// The day of the open page's first entry.
fn page_day(app: &App) -> Option<String> {
    let entries = app.session.job.book.entries();
    let time = entries.get(app.page_entries().start)?.get(Key::Time)?;
    let time = DateTime::parse_from_rfc3339(&time).ok()?;
    Some(time.format("%-d %b %Y").to_string())
}

/// The parts that are not empty, with dots between.
fn dotted(parts: &[&str]) -> String {
    parts.iter().filter(|part| !part.is_empty()).join(" · ")
}

pub fn heading(page: &mut Page<'_>, area: Rect, app: &App) {
    let session = &app.session;
    let units = app.units();
    let system = &session.job.survey.coordinates.system;
    let day = page_day(app).unwrap_or_default();
    let title = dotted(&[&book_name(session), &day, session.title_item("crew")]);
    let basis = match (app.adjusting.on_view(), &session.accepted) {
        (Some(_), _) => "ADJUSTED",
        (None, Some(accepted)) if accepted.stale => "adjustment STALE",
        (None, Some(_)) => "unadjusted",
        (None, None) => "",
    };
    let facts = dotted(&[
        units.length.name(),
        &units.angle.name().to_uppercase(),
        if system.placed { "" } else { "unplaced" },
        basis,
        &format!("page {}/{}", app.page + 1, session.pages.len()),
    ]);
    if app.doubts.open == 0 {
        return page.ends(area, 0, Ink::Heading.on(title), Ink::Text.on(facts));
    }
    let doubts = format!(
        "{} ({})",
        count(app.doubts.open, "doubt").to_uppercase(),
        Action::Doubts.letter()
    );
    page.ends(
        area,
        0,
        Ink::Heading.on(title),
        Ink::Alert.on(dotted(&[&doubts, &facts])),
    );
}

pub fn panes(page: &mut Page<'_>, area: Rect, panes: &[Pane]) {
    let width = area.width / panes.len().max(1) as u16;
    for (index, pane) in (0..).zip(panes) {
        let x = area.x + index * width;
        let inside = page.boxed(Rect { x, width, ..area }, &pane.title);
        let mut y = 0;
        for line in &pane.lines {
            for text in fold(&line.text, inside.width.into(), " ") {
                page.line(inside, y, &text, line.ink);
                y += 1;
            }
        }
    }
}

/// The message, or else a hint. A long message grows upward over the page, so that none of it is
/// cut.
pub fn message(page: &mut Page<'_>, area: Rect, message: &Message, hint: &str) {
    let (text, ink) = if message.text.is_empty() {
        (hint, Ink::Hint)
    } else if message.alert {
        (message.text.as_str(), Ink::Alert)
    } else {
        (message.text.as_str(), Ink::Text)
    };
    let lines = fold(text, usize::from(area.width) - 2, "");
    let count = lines.len().min(if message.text.is_empty() { 2 } else { 6 }) as u16;
    for (y, line) in (0..count).zip(&lines) {
        page.line(area, area.height - 1 - count + y, &format!(" {line}"), ink);
    }
}

/// What the field in focus holds, as it is understood; or else its hint.
fn echo(form: &Form, app: &App) -> String {
    let field = &form.fields[form.focus];
    match field.understood(app.units()) {
        Some(Ok(understood)) if field.is_length() => {
            format!("{} {understood} {}", field.label, app.units().length.name())
        }
        Some(Ok(understood)) => format!("{} {understood}", field.label),
        _ if field.hint.is_empty() => field.label.to_owned(),
        _ => field.hint.to_owned(),
    }
}

fn question_keys(question: &Question) -> String {
    let mut keys = Vec::new();
    for reply in &question.replies {
        if reply.key == 'y' && question.takes_enter() {
            keys.push(format!("Enter {}", reply.name));
        } else {
            keys.push(format!("{} {}", reply.key, reply.name));
        }
    }
    keys.push(format!("Esc {}", question.leave));
    keys.join("  ")
}

fn form_keys(form: &Form) -> String {
    let finish = match form.purpose {
        Purpose::Row(_, RowGuide::Stake { .. }) => {
            return "Enter next, and again  PgDn store as staked  Esc leave".to_owned();
        }
        Purpose::Row(..) if (rows::VERTICAL..=rows::DISTANCE).contains(&form.focus) => {
            let other = RowReadings::of(form)
                .next()
                .fields()
                .map(|field| field.label)
                .join(", ");
            return format!("Enter next  ↑ back  PgDn store  Esc leave  / {other}");
        }
        Purpose::Entry(_) | Purpose::Row(..) | Purpose::Line | Purpose::Waive(_) => "store",
        _ => "go on",
    };
    if form.focus + 1 != form.fields.len() {
        format!("Enter next  ↑ back  PgDn {finish}  Esc leave")
    } else if form.focus > 0 {
        format!("Enter {finish}  ↑ back  Esc leave")
    } else {
        format!("Enter {finish}  Esc leave")
    }
}

/// What a surveyor is likely to do next.
fn likely_actions(job: &Job) -> &'static [Action] {
    match rows::open_occupation(job) {
        None if job.survey.coordinates.len() == 0 => &[
            Action::Enter(Verb::Control),
            Action::Enter(Verb::Setup),
            Action::Import,
            Action::Help,
            Action::Quit,
        ],
        None => &[
            Action::Enter(Verb::Setup),
            Action::Enter(Verb::Control),
            Action::Enter(Verb::Gnss),
            Action::Points,
            Action::Help,
            Action::Quit,
        ],
        Some(occupation) if job.survey.station(occupation).is_none() => &[
            Action::Enter(Verb::Bs),
            Action::Sets,
            Action::Enter(Verb::Setup),
            Action::Enter(Verb::Control),
            Action::Help,
        ],
        Some(_) => &[
            Action::Enter(Verb::Fs),
            Action::Enter(Verb::Ss),
            Action::MoveUp,
            Action::Points,
            Action::Help,
            Action::Quit,
        ],
    }
}

/// The key bar of whatever is topmost.
fn keys(app: &App) -> String {
    if let Some(question) = &app.question {
        question_keys(question)
    } else if let Some(form) = &app.form {
        form_keys(form)
    } else if app.sketch.is_some() {
        "arrows pan  + - zoom  0 all  e ellipses  Esc back".to_owned()
    } else if let Some(list) = app.lists.last() {
        list.keys().to_owned()
    } else if app.cursor.is_some() {
        let range = if app.mark.is_some() {
            "no range"
        } else {
            "range"
        };
        format!("↑↓ choose  e correct  x strike  v {range}  Enter point  Esc")
    } else {
        let actions = likely_actions(&app.session.job);
        actions.iter().map(|action| action.brief()).join("  ")
    }
}

/// The `:` line, with any message above it.
fn notes_line(page: &mut Page<'_>, area: Rect, form: &Form, app: &App) {
    if !app.message.text.is_empty() {
        let above = Rect {
            height: area.height - 1,
            ..area
        };
        message(page, above, &app.message, "");
    }
    let y = area.height - 2;
    let width = usize::from(area.width) - 3;
    page.put((0, y), 2, " :", Ink::Heading);
    page.typing((2, y), width, &form.fields[0], Ink::Text);
}

pub fn footing(page: &mut Page<'_>, area: Rect, app: &App) {
    let entries = app.session.job.book.len();
    let state = if app.unsaved {
        Ink::Alert.on("NOT SAVED")
    } else if app.session.path.is_some() {
        Ink::Good.on(format!("saved {entries}"))
    } else {
        Ink::Text.on(format!("scratch {entries}"))
    };
    page.ends(area, area.height - 1, Ink::Hint.on(keys(app)), state);
    match (&app.question, &app.form) {
        (None, Some(form)) if form.purpose == Purpose::Line => notes_line(page, area, form, app),
        (None, Some(form)) => message(page, area, &app.message, &echo(form, app)),
        _ => message(page, area, &app.message, ""),
    }
}
