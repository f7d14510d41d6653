//! What each key of the key table does, and where each line of a report leads.

use super::keys::{self, Action};
use super::open_book::OpenBook;
use super::page::{Command, HalfTyped};
use super::pages::adjustment::AdjustmentPage;
use super::pages::dialog::Dialog;
use super::pages::entry::{self, EntryDialog, settings};
use super::pages::list::{Answer, Content};
use super::pages::question::{Question, Reply};
use super::pages::row::{self, Guide, Row};
use super::pages::{
    boundary, compute, doubts, explain, export, grid, import, inverse, levels, line, mending,
    points, reports, rover, setup, sketch, waiting,
};
use crate::book::{Draft, EntryNo, Key, Sighting, Verb};
use crate::report::{Jump, Report};
use crate::units::Directions;
use crossterm::event::KeyCode;

/// Opens something that needs a setup, on that setup's page.
fn on_setup(setup: EntryNo, action: Action, book: &mut OpenBook) -> Command {
    book.turn_to_page_of(setup);
    Command::CloseAll.then(match action {
        Action::Enter(verb) => Row::new(setup, verb, Guide::Free).open(book),
        Action::Sets => row::rounds::open(setup, book),
        Action::Stakeout => row::stakeout::open(setup, book),
        _ => row::offset::open(setup, book),
    })
}

fn on_last_setup(action: Action, book: &mut OpenBook) -> Command {
    match book.book().open_setup() {
        Some(setup) => on_setup(setup, action, book),
        None => setup::first(),
    }
}

/// On an earlier setup's page, a shot may be meant for that setup or for the last.
fn shot(action: Action, book: &mut OpenBook) -> Command {
    let last = book.book().open_setup();
    let is_earlier = book.place.page < book.session.last_page();
    if let Some(own) = book
        .page_setup()
        .filter(|_| last.is_none() && book.book().open_level().is_some())
    {
        return on_setup(own, action, book);
    }
    let Some((own, last)) = book
        .page_setup()
        .filter(|own| is_earlier && Some(*own) != last)
        .zip(last)
    else {
        return on_last_setup(action, book);
    };
    let station = |setup| book.book().fields(setup).point().to_owned();
    let mut text = Report::new("Which setup is the shot from?");
    text.say(format!(
        "t  This page's, on {} (entry {own}): a shot that was forgotten.",
        station(own)
    ));
    text.say("   It takes this setup's HI and circle, and is marked as added later.");
    text.say(format!("l  The last, on {} (entry {last}).", station(last)));
    let reply = |key, name, setup| {
        Reply::doing(KeyCode::Char(key), name, move |book| {
            on_setup(setup, action, book)
        })
    };
    let replies = [reply('t', "this page's", own), reply('l', "the last", last)];
    Command::open(Question::new(text, replies))
}

fn enter(verb: Verb, book: &mut OpenBook) -> Command {
    match verb {
        Verb::Bs | Verb::Fs | Verb::Ss
            if book.book().open_level().is_some() && book.page().setup.is_none() =>
        {
            levels::resume(Sighting::of(verb), book)
        }
        Verb::Level => {
            book.turn_to_end();
            Command::CloseAll.then(levels::open(book))
        }
        Verb::Bs | Verb::Fs | Verb::Ss => shot(Action::Enter(verb), book),
        Verb::Correct | Verb::Strike => mending::open_on_chosen(verb, book),
        Verb::Setup => {
            book.turn_to_end();
            Command::CloseAll.then(setup::open())
        }
        Verb::Control => entry::control("", book.job()),
        Verb::Grid => grid::onto("", book),
        Verb::Place => grid::place(book),
        Verb::Calc => boundary::calc(book),
        Verb::Deed => boundary::deed(book),
        Verb::Found => boundary::found(book),
        Verb::Parcel => boundary::parcel(),
        Verb::Job => settings::title(book.book()),
        Verb::Set => settings::instrument(book.book()),
        _ => match entry::for_verb(verb) {
            Some(form) => Command::open(EntryDialog(verb).with(form)),
            None => line::open(&format!("{verb} ")),
        },
    }
}

/// Explains the check on a line if that misses, or else offers what the line waits for.
fn help_with(entry: EntryNo, book: &OpenBook) -> Option<Command> {
    let job = book.job();
    let waiting = || Some(waiting::offer(job.survey.want(&job.book, entry)?, book));
    explain::open(book, Some(entry))
        .or_else(|| levels::explain(book, entry))
        .or_else(waiting)
}

fn why(book: &OpenBook) -> Command {
    let job = book.job();
    let on_the_page = || {
        book.page()
            .iter()
            .rev()
            .find_map(|entry| job.survey.want(&job.book, entry))
    };
    book.place
        .cursor
        .and_then(|chosen| help_with(chosen, book))
        .or_else(|| explain::open(book, None))
        .or_else(|| levels::explain(book, book.page().level?))
        .or_else(|| Some(waiting::offer(on_the_page()?, book)))
        .unwrap_or_else(|| Command::say("No check on this page misses, and nothing waits"))
}

/// Starts a range at the chosen line, or drops the one that was started.
fn toggle_mark(book: &mut OpenBook) -> Command {
    let cursor = book.place.cursor.or_else(|| Some(*book.chosen()?.end()));
    book.place.cursor = cursor;
    book.place.mark = cursor.filter(|_| book.place.mark.is_none());
    Command::Stay
}

fn toggle_directions(book: &OpenBook) -> Command {
    let other = match book.notation().directions {
        Directions::Azimuths => Directions::Bearings,
        Directions::Bearings => Directions::Azimuths,
    };
    Command::Store(vec![
        Draft::new(Verb::Set)
            .with(Key::Directions, other.name())
            .entry(),
    ])
}

pub fn act(action: Action, book: &mut OpenBook) -> Command {
    // What is typed builds on the book's own coordinates, so no others may be on view beside it.
    let notice = action.writes().then(|| book.show_own()).flatten();
    let command = match action {
        Action::Enter(verb) => enter(verb, book),
        Action::MoveUp => {
            book.turn_to_end();
            Command::CloseAll.then(setup::move_up(book))
        }
        Action::Offset => shot(action, book),
        Action::Rover => rover::open(book),
        Action::Stakeout if book.rover.source.is_some() && book.page_setup().is_none() => {
            rover::stake(book)
        }
        Action::Sets | Action::Stakeout => on_last_setup(action, book),
        Action::Line => line::open(""),
        Action::Mark => toggle_mark(book),
        Action::Undo => mending::undo(book),
        Action::Why => why(book),
        Action::Doubts => doubts::Doubts.open(),
        Action::Inverse => inverse::open(book),
        Action::Compute => compute::open(),
        Action::Curve => boundary::curve(),
        Action::Boundaries => boundary::Boundaries.open(),
        Action::Adjust => AdjustmentPage.open(),
        Action::Points => points::Points::default().open(),
        Action::Closures => reports::Closures.open(),
        Action::History => reports::History.open(),
        Action::Sketch => Command::open(sketch::Sketch::default()),
        Action::Contents => reports::Contents.open(),
        Action::Search => points::search(),
        Action::TitlePage => reports::TitlePage.open(),
        Action::FindCrs => grid::find(),
        Action::Directions => toggle_directions(book),
        Action::Import => import::open(""),
        Action::Export => export::open(book),
        Action::Look => {
            book.look = book.look.next();
            Command::say(format!("Look: {}", book.look.name()))
        }
        Action::Help => Answer(keys::help()).open(),
        Action::Quit => Command::Quit,
    };
    match notice {
        Some(notice) => Command::Renew.then(Command::say(notice)).then(command),
        None => command,
    }
}

/// Turns to a line, and does there what the key does. Enter only shows it.
fn go_to_line(entry: EntryNo, key: KeyCode, book: &mut OpenBook) -> Command {
    book.turn_to(entry);
    Action::of(key).map_or(Command::CloseAll, Command::Act)
}

pub fn follow(link: Jump, key: KeyCode, book: &mut OpenBook) -> Command {
    match (link, key) {
        (Jump::Point(name), KeyCode::Enter) => reports::PointHistory(name).open(),
        (Jump::Crs(code), KeyCode::Enter) => grid::choose(&format!("EPSG:{code}"), book),
        (Jump::Point(_) | Jump::Crs(_), _) => {
            Command::say("Enter opens the point, and its lines can be mended there")
        }
        (Jump::Entry(entry), _) => go_to_line(entry, key, book),
        (Jump::Doubt(doubt), KeyCode::Char('y')) => doubts::waive(*doubt),
        (Jump::Doubt(doubt), KeyCode::Enter) => {
            let shown = go_to_line(doubt.entry, key, book);
            shown.then(help_with(doubt.entry, book).unwrap_or_else(|| Command::alert(&doubt.text)))
        }
        (Jump::Doubt(doubt), _) => go_to_line(doubt.entry, key, book),
    }
}

/// Opens the kind of form that was half typed when the book was last open.
pub fn reopen(typed: &HalfTyped, book: &mut OpenBook) -> Option<Command> {
    let action = Action::of(KeyCode::Char(typed.key))?;
    match (action, typed.setup.map(EntryNo)) {
        (Action::Enter(verb), Some(setup)) if verb.is_pointing() => {
            book.book().setup(setup)?;
            Some(on_setup(setup, action, book))
        }
        (Action::Enter(_) | Action::Line | Action::Offset, None) => Some(act(action, book)),
        _ => None,
    }
}
