//! Starting the terminal book: on a file, from the cover, on the demo, or under a key script.

use super::args::{Replay, Viewing};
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

const DEMO: &str = include_str!("../../fixtures/demo.notes");
/// The moment at which every entry of a replay is stamped, so that its screens are always the same.
const REPLAY_TIME: &str = "2026-05-14T09:00:00-07:00";

fn session(choice: &Choice) -> Outcome<Session> {
    let Choice::Book(path) = choice else {
        let demo = Path::new("demo");
        return Session::scratch(parse_notes(DEMO).about(demo)?, GeoidShelf::default()).about(demo);
    };
    match Session::open(path, home::geoids(), home::backups().as_deref()) {
        Err(SessionError::Store(StoreError::NotABook)) => Err(Failure::Input(format!(
            "{0}: not a field book; to bring it into one: fieldbook import job.fieldbook {0}",
            path.display()
        ))),
        opened => opened
            .about(path)
            .inspect(|_| Preferences::remember_book(path)),
    }
}

/// Shows the cover until a book opens, or the user quits.
fn from_the_cover(terminal: &mut Terminal, look: &mut Look) -> Outcome<Option<Session>> {
    let mut trouble = None;
    loop {
        let mut cover = Cover::new(
            Preferences::load()
                .recent
                .into_iter()
                .filter(|book| book.exists())
                .collect(),
            *look,
            trouble.take(),
        );
        terminal.run(&mut cover)?;
        *look = cover.look;
        match cover
            .choice
            .filter(|choice| *choice != Choice::Quit)
            .map(|choice| session(&choice))
            .transpose()
        {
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
    let opened = choice.as_ref().map(session).transpose()?;
    let mut look = first_look;
    let mut terminal = Terminal::open()?;
    let Some(session) = opened.map_or_else(
        || from_the_cover(&mut terminal, &mut look),
        |session| Ok(Some(session)),
    )?
    else {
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
    warn(
        &path,
        app.session
            .close()
            .err()
            .map(|error| format!("the book is saved, but no backup could be made: {error}")),
    );
    Ok(ran?)
}

pub fn replay(out: &mut dyn Write, args: &Replay) -> Outcome {
    let src = &args.query.src;
    let mut source = read(&args.query.src)?;
    if let Some(until) = args.until.filter(|until| *until > source.entries.len()) {
        return Err(Failure::Input(format!(
            "{}: there is no entry {until}; the last is {}",
            src.path.display(),
            source.entries.len()
        )));
    }
    source.entries.truncate(args.until.unwrap_or(usize::MAX));
    let Some(keys) = &args.keys else {
        return list_points(
            out,
            &args.query,
            &Loaded::of(src, source, &Viewing::default(), None)?,
            Listing::Plane,
        );
    };
    let script = std::fs::read_to_string(keys).about(keys)?;
    let mut session = Session::scratch(source.entries, source.shelf).about(&src.path)?;
    session.fixed_time = chrono::DateTime::parse_from_rfc3339(REPLAY_TIME).ok();
    let mut played = play(
        &mut App::new(session, args.look.look.unwrap_or_default()),
        &script,
        args.size,
    )
    .about(keys)?;
    played.latencies.sort_unstable();
    if let Some(slowest) = played.latencies.last().filter(|_| args.timings) {
        let at = |share: usize| {
            played.latencies[(played.latencies.len() - 1) * share / 100].as_secs_f64() * 1e3
        };
        say(&format!(
            "key to frame: median {:.2} ms, p99 {:.2} ms, slowest {:.2} ms",
            at(50),
            at(99),
            slowest.as_secs_f64() * 1e3
        ));
    }
    Ok(write!(out, "{}", played.screens.join("\n"))?)
}
