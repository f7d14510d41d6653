//! What surrounds every page: the heading, the panes, the message and the key bar.

use super::super::App;
use super::super::app::Message;
use super::super::form::{Form, Purpose};
use super::super::keys::Action;
use super::super::look::Ink;
use super::super::panes::Pane;
use super::super::rows::{self, RowGuide};
use super::page::Page;
use crate::book::{Key, Verb};
use crate::report::fold;
use ratatui::layout::Rect;

pub fn heading(page: &mut Page<'_>, area: Rect, app: &App) {
    let session = &app.session;
    let units = app.units();
    let system = &app.session.job.survey.coordinates.system;
    let file = session
        .path
        .as_ref()
        .and_then(|path| path.file_stem())
        .map_or("Scratch book".into(), |name| name.to_string_lossy());
    let name = Some(session.title_item("name"))
        .filter(|name| !name.is_empty())
        .unwrap_or(&file);
    let time = session
        .job
        .book
        .entries()
        .get(app.page_entries().start)
        .and_then(|entry| chrono::DateTime::parse_from_rfc3339(&entry.get(Key::Time)?).ok());
    let day = time
        .map(|time| time.format("%-d %b %Y").to_string())
        .unwrap_or_default();
    let basis = match (app.adjusting.on_view(), &session.accepted) {
        (Some(_), _) => "ADJUSTED",
        (None, Some(accepted)) if accepted.stale => "adjustment STALE",
        (None, Some(_)) => "unadjusted",
        (None, None) => "",
    };
    let facts = [
        units.length.name(),
        &units.angle.name().to_uppercase(),
        if system.placed { "" } else { "unplaced" },
        basis,
        &format!("page {}/{}", app.page + 1, session.pages.len()),
    ]
    .map(str::to_owned);
    let joined = |parts: &[&str]| {
        parts
            .iter()
            .filter(|part| !part.is_empty())
            .copied()
            .collect::<Vec<_>>()
            .join(" · ")
    };
    page.ends(
        area,
        0,
        (
            &joined(&[name, &day, session.title_item("crew")]),
            Ink::Heading,
        ),
        (&joined(&facts.each_ref().map(String::as_str)), Ink::Text),
    );
}

pub fn panes(page: &mut Page<'_>, area: Rect, panes: &[Pane]) {
    let width = area.width / panes.len().max(1) as u16;
    for (index, pane) in (0..).zip(panes) {
        let inside = page.boxed(
            Rect {
                x: area.x + index * width,
                width,
                ..area
            },
            &pane.title,
        );
        let lines = pane.lines.iter().flat_map(|(ink, text)| {
            fold(text, inside.width.into(), " ")
                .into_iter()
                .map(move |line| (*ink, line))
        });
        for (y, (ink, line)) in (0..).zip(lines) {
            page.line(inside, y, &line, ink);
        }
    }
}

/// The message, or else a hint. A long message grows upward over the page, so that none of it is
/// cut.
pub fn message(page: &mut Page<'_>, area: Rect, message: &Message, hint: &str) {
    let (text, ink) = if message.text.is_empty() {
        (hint, Ink::Hint)
    } else {
        (
            &*message.text,
            if message.alert { Ink::Alert } else { Ink::Text },
        )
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

fn keys(app: &App) -> String {
    let job = &app.session.job;
    if let Some(question) = &app.question {
        let answers = question.answers.iter().map(|(key, name, _)| {
            format!(
                "{} {name}",
                if *key == 'y' && question.takes_enter() {
                    "Enter".to_owned()
                } else {
                    key.to_string()
                }
            )
        });
        return answers
            .chain([format!("Esc {}", question.leave)])
            .collect::<Vec<_>>()
            .join("  ");
    }
    let actions: &[Action] = match (
        &app.form,
        &app.sketch,
        app.lists.last(),
        rows::open_occupation(job),
    ) {
        (Some(form), ..) => {
            let stores = matches!(
                form.purpose,
                Purpose::Entry(_) | Purpose::Row(..) | Purpose::Line
            );
            let finish = if stores { "store" } else { "go on" };
            let last = form.focus + 1 == form.fields.len();
            return match form.purpose {
                Purpose::Row(_, RowGuide::Stake { .. }) => {
                    "Enter next, and again  PgDn store as staked  Esc leave".to_owned()
                }
                _ if last => format!(
                    "Enter {finish}  {}Esc leave",
                    if form.focus > 0 { "↑ back  " } else { "" }
                ),
                _ => format!("Enter next  ↑ back  PgDn {finish}  Esc leave"),
            };
        }
        (_, Some(_), ..) => return "arrows pan  + - zoom  0 all  e ellipses  Esc back".to_owned(),
        (_, _, Some(list), _) => return list.keys().to_owned(),
        _ if app.cursor.is_some() => {
            return format!(
                "↑↓ choose  e correct  x strike  v {}  Enter point  Esc",
                if app.mark.is_some() {
                    "no range"
                } else {
                    "range"
                }
            );
        }
        (.., None) if job.survey.coordinates.len() == 0 => &[
            Action::Enter(Verb::Control),
            Action::Enter(Verb::Setup),
            Action::Import,
            Action::Help,
            Action::Quit,
        ],
        (.., None) => &[
            Action::Enter(Verb::Setup),
            Action::Enter(Verb::Control),
            Action::Enter(Verb::Gnss),
            Action::Points,
            Action::Help,
            Action::Quit,
        ],
        (.., Some(occupation)) if app.session.job.survey.station(occupation).is_none() => &[
            Action::Enter(Verb::Bs),
            Action::Sets,
            Action::Enter(Verb::Setup),
            Action::Enter(Verb::Control),
            Action::Help,
        ],
        _ => &[
            Action::Enter(Verb::Fs),
            Action::Enter(Verb::Ss),
            Action::MoveUp,
            Action::Points,
            Action::Help,
            Action::Quit,
        ],
    };
    actions
        .iter()
        .map(|action| action.brief())
        .collect::<Vec<_>>()
        .join("  ")
}

pub fn footing(page: &mut Page<'_>, area: Rect, app: &App) {
    let form = app.form.as_ref().filter(|_| app.question.is_none());
    let state = match (app.unsaved, &app.session.path) {
        (true, _) => ("NOT SAVED".to_owned(), Ink::Alert),
        (false, Some(_)) => (format!("saved {}", app.session.job.book.len()), Ink::Good),
        (false, None) => (format!("scratch {}", app.session.job.book.len()), Ink::Text),
    };
    page.ends(
        area,
        area.height - 1,
        (&keys(app), Ink::Hint),
        (&state.0, state.1),
    );
    match form.filter(|form| form.purpose == Purpose::Line) {
        Some(form) => {
            if !app.message.text.is_empty() {
                message(
                    page,
                    Rect {
                        height: area.height - 1,
                        ..area
                    },
                    &app.message,
                    "",
                );
            }
            page.put((0, area.height - 2), 2, " :", false, Ink::Heading);
            page.typing(
                (2, area.height - 2),
                usize::from(area.width) - 3,
                &form.fields[0],
                Ink::Text,
            );
        }
        None => message(
            page,
            area,
            &app.message,
            &form.map(|form| echo(form, app)).unwrap_or_default(),
        ),
    }
}
