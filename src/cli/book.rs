//! Starting the terminal book: on a file, from the cover, on the demo, or under a key script.

use super::args::{ReplayArgs, ViewArgs};
use super::failure::{About, Failure, Outcome, say};
use super::home::{self, Preferences};
use super::reports::list_points;
use super::source::{Loaded, read, warn};
use crate::book::parse_notes;
use crate::datum::GeoidShelf;
use crate::report::Listing;
use crate::store::StoreError;
use crate::tui::{App, Choice, Cover, Look, Session, SessionError, Terminal, play};
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

const DEMO: &str = include_str!("../../fixtures/demo.notes");
/// The moment at which every entry of a replay is stamped, so that its screens are always the same.
const REPLAY_TIME: &str = "2026-05-14T09:00:00-07:00";

fn open_demo() -> Outcome<Session> {
    let name = Path::new("demo");
    let entries = parse_notes(DEMO).about(name)?;
    Session::scratch(entries, GeoidShelf::default()).about(name)
}

fn open_book(path: &Path) -> Outcome<Session> {
    let opened = Session::open(path, home::geoids(), home::backups().as_deref());
    if let Err(SessionError::Store(StoreError::NotABook)) = opened {
        return Err(Failure::Input(format!(
            "{0}: not a field book; to bring it into one: fieldbook import job.fieldbook {0}",
            path.display()
        )));
    }
    let session = opened.about(path)?;
    Preferences::remember_book(path);
    Ok(session)
}

/// Opens what was chosen, unless that was nothing.
fn open(choice: Option<Choice>) -> Outcome<Option<Session>> {
    match choice {
        Some(Choice::Book(path)) => Ok(Some(open_book(&path)?)),
        Some(Choice::Demo) => Ok(Some(open_demo()?)),
        Some(Choice::Quit) | None => Ok(None),
    }
}

/// Shows the cover until a book opens, or the user quits.
fn from_the_cover(terminal: &mut Terminal, look: &mut Look) -> Outcome<Option<Session>> {
    let mut trouble = None;
    loop {
        let mut recent = Preferences::load().recent;
        recent.retain(|book| book.exists());
        let mut cover = Cover::new(recent, *look, trouble.take());
        terminal.run(&mut cover)?;
        *look = cover.look;
        match open(cover.choice) {
            Err(Failure::Input(why)) => trouble = Some(why),
            opened => return opened,
        }
    }
}

/// With no choice made yet, starts at the cover.
pub fn run(choice: Option<Choice>, look: Option<Look>) -> Outcome {
    if !std::io::stdin().is_terminal() || !std::io::stdout().is_terminal() {
        let text = "the book needs a terminal (over SSH, use ssh -t); `fieldbook --help` lists \
                    the commands that do not";
        return Err(Failure::Usage(text.to_owned()));
    }
    let first_look = look.unwrap_or_else(|| Preferences::load().look());
    let mut session = open(choice)?;
    let mut look = first_look;
    let mut terminal = Terminal::open()?;
    if session.is_none() {
        session = from_the_cover(&mut terminal, &mut look)?;
    }
    let Some(session) = session else {
        return Ok(());
    };
    let mut app = App::new(session, look);
    let ran = terminal.run(&mut app);
    // The draft first: after a dropped link, writing to the terminal may never return.
    app.keep_draft();
    drop(terminal);
    if app.look != first_look {
        Preferences::remember_look(app.look);
    }
    let path = app.session.path.clone().unwrap_or_default();
    if let Some(displaced) = app.session.displaced() {
        let saved = app.session.rescue().about(&path)?;
        warn(
            &path,
            [format!(
                "{displaced}, so the book is saved as {}",
                saved.display()
            )],
        );
    }
    if let Err(error) = app.session.close() {
        let text = format!("the book is saved, but no backup could be made: {error}");
        warn(&path, [text]);
    }
    Ok(ran?)
}

/// Says how long the keys of a script took, if it had any.
fn say_latencies(latencies: &mut [Duration]) {
    if latencies.is_empty() {
        return;
    }
    latencies.sort_unstable();
    let last = latencies.len() - 1;
    let percentile_ms = |percent: usize| latencies[last * percent / 100].as_secs_f64() * 1e3;
    say(&format!(
        "key to frame: median {:.2} ms, p99 {:.2} ms, slowest {:.2} ms",
        percentile_ms(50),
        percentile_ms(99),
        percentile_ms(100)
    ));
}

pub fn replay(out: &mut dyn Write, args: &ReplayArgs) -> Outcome {
    let src = &args.query.src;
    let mut source = read(src)?;
    if let Some(until) = args.until {
        let last = source.entries.len();
        if until > last {
            let why = format!("there is no entry {until}; the last is {last}");
            return Err(Failure::input(&src.path, why));
        }
        source.entries.truncate(until);
    }
    let Some(keys) = &args.keys else {
        let loaded = Loaded::of(src, source, &ViewArgs::default(), None)?;
        return list_points(out, &args.query, &loaded, Listing::Plane);
    };
    let script = std::fs::read_to_string(keys).about(keys)?;
    let mut session = Session::scratch(source.entries, source.shelf).about(&src.path)?;
    session.fixed_time = chrono::DateTime::parse_from_rfc3339(REPLAY_TIME).ok();
    let mut app = App::new(session, args.look.look.unwrap_or_default());
    let mut played = play(&mut app, &script, args.size).about(keys)?;
    if args.timings {
        say_latencies(&mut played.latencies);
    }
    Ok(write!(out, "{}", played.screens.join("\n"))?)
}
