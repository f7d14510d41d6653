//! Starting the terminal book: on a file, from the cover, on the demo, or under a key script.

use super::args::{ReplayArgs, ViewArgs};
use super::failure::{About, Failure, Outcome, say};
use super::home::{self, Preferences};
use super::raw_book::book_for;
use super::reports::list_points;
use super::source::{Loaded, read, warn};
use crate::book::parse_notes;
use crate::datum::GeoidShelf;
use crate::receiver::Source;
use crate::report::Listing;
use crate::store::StoreError;
use crate::tui::{App, Choice, Cover, Look, Session, SessionError, Terminal, play};
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const DEMO: &str = include_str!("../../fixtures/demo.notes");
/// The moment at which every entry of a replay is stamped, so that its screens are always the same.
const REPLAY_TIME: &str = "2026-05-14T09:00:00-07:00";

/// A book that is ready for its pages.
struct Opened {
    session: Session,
    /// The raw file that it is opened for.
    raw: Option<PathBuf>,
    /// Whether it was created for that file, and so is not to be left behind empty.
    is_for_raw_alone: bool,
}

impl Opened {
    fn of(session: Session) -> Self {
        Self {
            session,
            raw: None,
            is_for_raw_alone: false,
        }
    }
}

fn open_demo() -> Outcome<Opened> {
    let name = Path::new("demo");
    let entries = parse_notes(DEMO).about(name)?;
    Ok(Opened::of(
        Session::scratch(entries, GeoidShelf::default()).about(name)?,
    ))
}

fn open_file(path: &Path) -> Outcome<Opened> {
    let open = |book: &Path| Session::open(book, home::geoids(), home::backups().as_deref());
    let opened = match open(path) {
        Err(SessionError::Store(StoreError::NotABook)) => {
            let book = book_for(path)?;
            Opened {
                is_for_raw_alone: !book.exists(),
                session: open(&book).about(&book)?,
                raw: Some(path.to_owned()),
            }
        }
        session => Opened::of(session.about(path)?),
    };
    if let Some(book) = &opened.session.path {
        Preferences::remember_book(book);
    }
    Ok(opened)
}

/// Opens what was chosen, unless that was nothing.
fn open(choice: Option<Choice>) -> Outcome<Option<Opened>> {
    match choice {
        Some(Choice::Book(path)) => Ok(Some(open_file(&path)?)),
        Some(Choice::Demo) => Ok(Some(open_demo()?)),
        Some(Choice::Quit) | None => Ok(None),
    }
}

/// Shows the cover until a book opens, or the user quits.
fn from_the_cover(terminal: &mut Terminal, look: &mut Look) -> Outcome<Option<Opened>> {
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

fn close(mut session: Session, is_for_raw_alone: bool) -> Outcome {
    let path = session.path.clone().unwrap_or_default();
    let displaced = session.displaced();
    if let Some(displaced) = displaced {
        let saved = session.rescue().about(&path)?;
        let text = format!("{displaced}, so the book is saved as {}", saved.display());
        warn(&path, [text]);
    }
    let is_empty = session.job.book.is_empty() && !session.store.is_behind();
    if let Err(error) = session.close() {
        let text = format!("the book is saved, but no backup could be made: {error}");
        warn(&path, [text]);
    }
    if is_for_raw_alone && is_empty && displaced.is_none() {
        std::fs::remove_file(&path).about(&path)?;
    }
    Ok(())
}

/// With no choice made yet, starts at the cover.
pub fn run(choice: Option<Choice>, look: Option<Look>, gnss: Option<Source>) -> Outcome {
    if !std::io::stdin().is_terminal() || !std::io::stdout().is_terminal() {
        let text = "the book needs a terminal (over SSH, use ssh -t); `fieldbook --help` lists \
                    the commands that do not";
        return Err(Failure::Usage(text.to_owned()));
    }
    let first_look = look.unwrap_or_else(|| Preferences::load().look());
    let mut opened = open(choice)?;
    let mut look = first_look;
    let mut terminal = Terminal::open()?;
    if opened.is_none() {
        opened = from_the_cover(&mut terminal, &mut look)?;
    }
    let Some(opened) = opened else {
        return Ok(());
    };
    let mut app = match &opened.raw {
        Some(file) => App::importing(opened.session, look, file),
        None => App::new(opened.session, look),
    };
    if let Some(source) = gnss {
        app.follow(source);
    }
    let ran = terminal.run(&mut app);
    // The draft first: after a dropped link, writing to the terminal may never return.
    app.keep_draft();
    drop(terminal);
    if app.look() != first_look {
        Preferences::remember_look(app.look());
    }
    close(app.into_session(), opened.is_for_raw_alone)?;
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
