//! The terminal book: the open book, a stack of pages over its notes, and carrying out what they
//! ask.

use super::draw::frame;
use super::event::{Event, Input, Picture, Screen};
use super::keys::Action;
use super::launch;
use super::look::{Look, Message};
use super::open_book::{Occupying, OpenBook, Progress};
use super::page::{Command, HalfTyped, Layer, News, Page};
use super::pages::notes::Notes;
use super::pages::{afterwards, import, line, rescue, storing};
use super::session::{Session, SessionError};
use super::spread::{PagePlan, Spread};
use super::stray::{Verdict, Watch};
use crate::book::{Effect, Entry, EntryNo, Verb};
use crate::import::{Merged, is_description};
use crate::receiver::Source;
use crate::store::StoreError;
use crate::units::count;
use crossterm::event::KeyCode;
use ratatui::layout::Size;
use std::path::Path;
use std::sync::mpsc::Sender;
use std::time::Duration;

pub struct App {
    pub(super) book: OpenBook,
    notes: Notes,
    /// What lies over the notes. The last one gets the keys.
    pages: Vec<Box<dyn Page>>,
    message: Message,
    /// Whether the bell is due, for someone who is not looking.
    rings: bool,
    open_doubts: usize,
    are_doubts_counted: bool,
    plan: Option<PagePlan>,
    watch: Option<Watch>,
    /// Whether the topmost page is to be told once the screen is drawn.
    is_drawing_awaited: bool,
    kept_draft: String,
    done: bool,
}

impl App {
    fn closed(session: Session, look: Look) -> Self {
        Self {
            kept_draft: session.store.draft().unwrap_or_default(),
            book: OpenBook::new(session, look),
            notes: Notes,
            pages: Vec::new(),
            message: Message::default(),
            rings: false,
            open_doubts: 0,
            are_doubts_counted: false,
            plan: None,
            watch: None,
            is_drawing_awaited: false,
            done: false,
        }
    }

    /// Opens at the last page, with the half-typed line if there was one. A new book opens at its
    /// title page.
    pub fn new(session: Session, look: Look) -> Self {
        let mut app = Self::closed(session, look);
        let job = &app.book.session.job;
        let warnings = job.survey.warnings(&job.book).len();
        if let Some(lapse) = afterwards::lapse(&app.book) {
            app.message = lapse;
        } else if warnings > 0 {
            let warnings = count(warnings, "warning");
            app.message = Message::plain(format!("{warnings} on the title page (t)"));
        }
        if app.offer_back().is_none() && app.book.book().is_empty() {
            app.run(Command::Act(Action::Enter(Verb::Job)));
        }
        app.refresh();
        app
    }

    /// Opens at the preview of a file's import.
    pub fn importing(session: Session, look: Look, file: &Path) -> Self {
        let mut app = Self::closed(session, look);
        app.run(import::begin(&file.to_string_lossy()));
        app.refresh();
        app
    }

    /// Has it follow a receiver, once it runs.
    pub fn follow(&mut self, source: Source) {
        self.book.rover.follow(Some(source), None);
        if self.pages.is_empty() {
            self.message = Message::plain("R follows the rover");
        }
    }

    /// Says whether the screen has changed.
    fn mind_the_rover(&mut self) -> bool {
        let has_ended = self.book.rover.has_ended_an_occupation();
        if has_ended {
            self.message = Message::default();
            self.run(Command::Tell(News::Occupied));
            self.book.rover.occupying = Occupying::No;
        }
        self.book.rover.take_frame() || has_ended
    }

    pub fn look(&self) -> Look {
        self.book.look
    }

    pub fn into_session(self) -> Session {
        self.book.session
    }

    /// Opens the form that was half typed when the book was last open. None if there was none.
    fn offer_back(&mut self) -> Option<()> {
        let typed: HalfTyped = serde_json::from_str(&self.kept_draft).ok()?;
        let command = launch::reopen(&typed, &mut self.book)?;
        self.run(command);
        self.pages.last_mut()?.restore(&typed, &self.book);
        self.message = Message::plain(
            "This line was half typed, and is not stored yet. Finish it, or Esc drops it.",
        );
        Some(())
    }

    fn half_typed(&self) -> Option<HalfTyped> {
        self.pages.iter().rev().find_map(|page| page.half_typed())
    }

    /// Writes the half-typed form to the book, if it has changed. Failing to is no loss of anything
    /// saved.
    pub fn keep_draft(&mut self) {
        let typed = self.half_typed();
        let draft = typed
            .and_then(|typed| serde_json::to_string(&typed).ok())
            .unwrap_or_default();
        if draft != self.kept_draft && self.book.session.store.keep_draft(&draft).is_ok() {
            self.kept_draft = draft;
        }
    }

    fn with_top(&mut self, act: impl FnOnce(&mut dyn Page, &mut OpenBook) -> Command) -> Command {
        match self.pages.last_mut() {
            Some(page) => act(&mut **page, &mut self.book),
            None => act(&mut self.notes, &mut self.book),
        }
    }

    /// Offers an input to the topmost page, and then to the table of keys.
    fn route(&mut self, input: &Input) -> Command {
        match (self.with_top(|page, book| page.handle(input, book)), input) {
            (Command::Pass, Input::Key(key)) => {
                Action::of(*key).map_or(Command::Stay, Command::Act)
            }
            (Command::Pass, Input::Paste(text)) if is_description(text) => {
                import::pasted(text, &self.book)
            }
            (Command::Pass, Input::Paste(text)) => line::paste(text, &self.book),
            (Command::Pass, Input::Control('c')) => Command::Quit,
            (command, _) => command,
        }
    }

    fn open(&mut self, mut page: Box<dyn Page>) {
        let kind = page.only_one();
        self.pages
            .retain(|open| kind.is_none() || open.only_one() != kind);
        page.renew(&mut self.book);
        self.pages.push(page);
    }

    fn renew(&mut self) {
        self.book.place.page = self.book.place.page.min(self.book.session.last_page());
        self.pages.retain_mut(|page| page.renew(&mut self.book));
        self.are_doubts_counted = false;
        self.plan = None;
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Stay | Command::Pass => {}
            Command::Close => drop(self.pages.pop()),
            Command::CloseAll => self.pages.clear(),
            Command::Open(page) => self.open(page),
            Command::Act(action) => self.run_from(|app| launch::act(action, &mut app.book)),
            Command::Follow(link, key) => {
                self.run_from(|app| launch::follow(link, key, &mut app.book))
            }
            Command::Forward(input) => self.run_from(|app| app.route(&input)),
            Command::Tell(news) => {
                self.run_from(|app| app.with_top(|page, book| page.hear(&news, book)))
            }
            Command::Say(message) => self.message = message,
            Command::Ring => self.rings = true,
            Command::Store(entries) => self.run_from(|app| app.store(&entries)),
            Command::StoreImport(merged) => self.run_from(|app| app.store_import(*merged)),
            Command::Renew => self.renew(),
            Command::AfterDrawing => self.is_drawing_awaited = true,
            Command::WatchForWords(entry) => {
                let is_on_notes = self.pages.iter().all(|page| page.layer() == Layer::Panes);
                self.watch = is_on_notes.then(|| Watch::over(entry));
            }
            Command::Quit => self.done = true,
            Command::All(commands) => {
                for command in commands {
                    self.run(command);
                }
            }
        }
    }

    /// Takes a step, and carries out the command that it leads to.
    fn run_from(&mut self, step: impl FnOnce(&mut Self) -> Command) {
        let command = step(self);
        self.run(command);
    }

    /// Brings whatever was made from the old entries up to date.
    fn entries_changed(&mut self) {
        self.book.adjusting.progress = Progress::NotBegun;
        if let Some(notice) = self.book.show_own() {
            self.message = Message::plain(notice);
        }
        self.renew();
    }

    /// `length` is what the book's was before it was tried.
    fn not_saved(&mut self, error: SessionError, length: usize) -> Command {
        if self.book.book().len() != length {
            self.entries_changed();
            self.book.turn_to_end();
        }
        match error {
            SessionError::Refused(error) => storing::refusal(&error, self.book.book()),
            SessionError::Store(StoreError::Displaced(displaced)) => {
                rescue::offer(displaced, self.half_typed().is_some(), &mut self.book)
            }
            SessionError::Store(error) => {
                self.book.unsaved = true;
                Command::alert(format!("NOT SAVED: {error}")).then(Command::Ring)
            }
        }
    }

    /// Stores entries, and only then moves on.
    fn store(&mut self, entries: &[Entry]) -> Command {
        let length = self.book.book().len();
        if let Err(error) = self.book.session.save(entries) {
            return self.not_saved(error, length);
        }
        let first = EntryNo::from_index(length);
        let verbs = || entries.iter().map(Entry::verb);
        self.book.unsaved = false;
        self.book.place.mark = None;
        self.kept_draft.clear();
        self.watch = None;
        let sets_up = verbs().any(|verb| matches!(verb, Verb::Setup | Verb::Level));
        if sets_up {
            self.book.pinned = None;
        }
        let is_ruled = |verb: Verb| verb.is_pointing() || verb.is_of_a_deed() || verb == Verb::Fix;
        let observes = sets_up || verbs().any(is_ruled);
        if observes {
            self.pages.retain(|page| page.layer() != Layer::Whole);
        }
        let is_on_notes = self.pages.iter().all(|page| page.layer() != Layer::Whole);
        let is_mending = verbs().all(Verb::is_amendment);
        if observes || (is_on_notes && self.book.place.cursor.is_none() && !is_mending) {
            self.book.turn_to_page_of(self.book.last_entry());
        }
        if verbs().any(|verb| verb.effect() != Effect::Nothing) {
            self.entries_changed();
        } else {
            self.renew();
        }
        if let Some(message) = afterwards::message(&self.book, first) {
            self.rings |= message.alert;
            self.message = message;
        }
        self.run(Command::Tell(News::Stored));
        let is_asking = self.pages.last().is_some_and(|page| page.is_question());
        afterwards::offer(&self.book)
            .filter(|_| !is_asking)
            .unwrap_or(Command::Stay)
    }

    fn store_import(&mut self, merged: Merged) -> Command {
        let tally = merged.account.tally();
        let length = self.book.book().len();
        if let Err(error) = self.book.session.save_import(merged) {
            return self.not_saved(error, length);
        }
        self.pages.clear();
        self.book.unsaved = false;
        self.book.turn_to_end();
        self.entries_changed();
        Command::say(format!("Imported {tally}"))
    }

    fn take(&mut self, input: &Input) {
        if frame::too_small(self.book.size) {
            // Nothing is stored from a page that cannot be seen.
            let is_quit = *input == Input::Key(KeyCode::Char('q')) && self.half_typed().is_none();
            self.done = is_quit || *input == Input::Control('c');
            return;
        }
        self.message = Message::default();
        let as_usual = Command::Forward(input.clone());
        let command = match Watch::take(&mut self.watch, input, &mut self.book) {
            Verdict::AsUsual => as_usual,
            Verdict::Held => Command::Stay,
            Verdict::Release(action) => Command::Act(action).then(as_usual),
            Verdict::Describe(entry, begun) => {
                Command::CloseAll.then(line::describe(entry, &begun, &self.book))
            }
        };
        self.run(command);
    }

    /// Says whether a page was waiting for the screen to be drawn.
    fn tell_of_drawing(&mut self) -> bool {
        let is_awaited = std::mem::take(&mut self.is_drawing_awaited);
        if is_awaited {
            self.message = Message::default();
            self.run(Command::Tell(News::Drawn));
        }
        is_awaited
    }

    /// Looks after the book's file, and says whether there is anything new to show.
    fn mind_the_file(&mut self) -> bool {
        self.keep_draft();
        if let Some(displaced) = self.book.session.displaced() {
            let is_news = !self.book.unsaved;
            if is_news {
                let offer = rescue::offer(displaced, self.half_typed().is_some(), &mut self.book);
                self.run(offer);
            }
            return is_news;
        }
        let before = self.message.clone();
        let caught_up = self.book.session.catch_up().unwrap_or_else(|error| {
            self.message = Message::alert(error);
            false
        });
        if caught_up {
            self.pages
                .retain(|page| !page.is_question() && page.layer() != Layer::Panes);
            self.book.turn_to_end();
            self.entries_changed();
            self.message = Message::alert(
                "Another fieldbook has added entries to this book. They are shown; check the \
                 setup before you go on.",
            );
        }
        if let Err(error) = self.book.session.tidy() {
            let text = format!("The book is saved, but no backup could be made: {error}");
            self.message = Message::alert(text);
        }
        caught_up || self.message != before
    }

    /// Counts the doubts if they may have changed, and says whether their number has.
    fn count_doubts(&mut self) -> bool {
        if std::mem::replace(&mut self.are_doubts_counted, true) {
            return false;
        }
        let open = self.book.reporter().doubts().open.len();
        std::mem::replace(&mut self.open_doubts, open) != open
    }

    /// Does the work that waits for the keys to be quiet. Says whether the screen has changed.
    fn while_quiet(&mut self, quiet: Duration) -> bool {
        let held = Watch::lapse(&mut self.watch, quiet);
        if let Some(action) = held {
            self.run(Command::Act(action));
        }
        held.is_some()
            | self.tell_of_drawing()
            | self.mind_the_file()
            | self.count_doubts()
            | self.mind_the_rover()
    }

    /// Works out again everything that the view shows and no page holds.
    fn refresh(&mut self) {
        // In a large book the doubts wait until the keys are quiet.
        if !self.book.is_large() {
            self.count_doubts();
        }
        let own = self
            .pages
            .iter()
            .rev()
            .find_map(|page| page.panes(&mut self.book));
        self.book.panes = own.unwrap_or_else(|| self.book.panes_at_rest());
        PagePlan::keep_up(&mut self.plan, &self.book);
    }
}

impl Screen for App {
    fn connect(&mut self, queue: Sender<Event>) {
        let source = self.book.rover.source.clone();
        self.book.rover.follow(source, Some(&queue));
        self.book.adjusting.queue = Some(queue);
        // What is running would report to a queue that nobody reads.
        if self.book.adjusting.result().is_none() {
            self.book.adjusting.progress = Progress::NotBegun;
            self.pages.retain_mut(|page| page.renew(&mut self.book));
        }
    }

    fn update(&mut self, event: Event) -> bool {
        match event {
            Event::Input(input) if !self.done => {
                self.tell_of_drawing();
                self.take(&input);
            }
            Event::Resize(width, height) if self.book.size != Size::new(width, height) => {
                self.book.size = Size::new(width, height);
                self.renew();
            }
            Event::Resize(..) => {}
            Event::Quiet(quiet) if self.while_quiet(quiet) => {}
            Event::Adjusted(adjusted) => {
                if self.book.adjusting.finish(*adjusted) {
                    self.renew();
                }
            }
            Event::Receiver(heard) => {
                self.book.rover.hear(heard);
                if !self.mind_the_rover() {
                    return false;
                }
            }
            Event::Input(_) | Event::Quiet(_) | Event::Closed => return false,
        }
        self.refresh();
        true
    }

    fn view(&self, size: Size) -> Picture {
        let has_body = |page: &&dyn Page| !matches!(page.layer(), Layer::Panes | Layer::Prompt);
        let mut pages: Vec<&dyn Page> = vec![&self.notes];
        pages.extend(self.pages.iter().map(|page| &**page));
        let spread = Spread {
            book: &self.book,
            pages: pages.split_off(pages.iter().rposition(has_body).unwrap_or(0)),
            plan: self.plan.as_ref(),
            message: &self.message,
            open_doubts: self.open_doubts,
        };
        frame::within(size, self.book.look, |canvas, area| {
            spread.draw(canvas, area)
        })
    }

    fn is_busy(&self) -> bool {
        self.is_drawing_awaited || self.book.session.is_busy() || self.book.adjusting.is_running()
    }

    fn take_ring(&mut self) -> bool {
        std::mem::take(&mut self.rings)
    }

    fn is_done(&self) -> bool {
        self.done
    }
}
