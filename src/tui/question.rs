//! Questions that stop the work until they are answered. Digits never answer one, so that a reading
//! typed blind cannot.

use super::app::Message;
use super::form::Slot;

use super::{App, blind, mending, rows};
use crate::book::{Entry, EntryNo, Key, PointId, Verb};
use crate::import::Merged;
use crate::reduce::{ALARM, Job, SightCheck, diagnose};
use crate::report::{Report, Tone, sight_check_text};
use crate::units::Units;
use crossterm::event::KeyCode;
use std::ops::RangeInclusive;

/// What an answer does.
pub enum Answer {
    Store(Vec<Entry>),
    /// Goes on to the next question about these entries.
    Continue(Vec<Entry>),
    /// Shows what they would move, and asks again.
    Mend(Vec<Entry>),
    Rename,
    Accept(Entry),
    Import(Box<Merged>),
    Overwrite,
    /// Opens the form that strikes these lines.
    Strike(RangeInclusive<EntryNo>),
    Rescue,
}

/// An answer that is on offer, with its key and its name.
pub struct Reply {
    pub key: char,
    pub name: &'static str,
    answer: Answer,
}

impl Reply {
    pub fn new(key: char, name: &'static str, answer: Answer) -> Self {
        Self { key, name, answer }
    }
}

pub struct Question {
    pub text: Report,
    /// Esc always goes back, and Enter is `y`.
    pub replies: Vec<Reply>,
    /// What the key bar calls Esc.
    pub leave: &'static str,
    pub scroll: usize,
}

impl Question {
    pub fn new(text: Report, replies: Vec<Reply>) -> Self {
        Self {
            text,
            replies,
            leave: "back",
            scroll: 0,
        }
    }

    pub fn yes(text: Report, name: &'static str, answer: Answer) -> Self {
        Self::new(text, vec![Reply::new('y', name, answer)])
    }

    /// Whether Enter says yes. It does not to a doubt about a reading, which Enter alone would run
    /// straight through.
    pub fn takes_enter(&self) -> bool {
        match self.replies.as_slice() {
            [only] => !matches!(only.answer, Answer::Continue(_)),
            _ => true,
        }
    }

    pub fn scroll_by(&mut self, rows: isize) {
        let scroll = self.scroll.saturating_add_signed(rows);
        self.scroll = scroll.min(self.text.rows.len());
    }

    pub fn answer(&mut self, key: KeyCode) -> Option<Answer> {
        let letter = match key {
            KeyCode::Enter if self.takes_enter() => 'y',
            KeyCode::Char(letter) => letter,
            _ => return None,
        };
        let index = self.replies.iter().position(|reply| reply.key == letter)?;
        Some(self.replies.swap_remove(index).answer)
    }
}

/// Whether the open setup's pointings at a point disagree. None unless it has several.
fn pointings_disagree(job: &Job, point: PointId) -> Option<bool> {
    let occupation = rows::open_occupation(job)?;
    let mut sights = occupation
        .sights
        .iter()
        .filter(|sight| sight.target == point);
    let is_backsight = sights.clone().any(|sight| sight.backsight);
    let sight = sights.next_back()?;
    if sight.entries.len() <= 1 {
        // A closing check on the backsight is plainly meant as one.
        return is_backsight.then_some(false);
    }
    Some(occupation.mean(&job.book, sight)?.discordant)
}

/// Strikes of whatever fixed a point by the entry `fixing`, and then the entries that replace it.
fn replacement(job: &Job, fixing: EntryNo, entries: &[Entry]) -> Vec<Entry> {
    let old = mending::sight_entries(job, fixing).unwrap_or(vec![fixing]);
    let mut replacement = Vec::new();
    for number in old {
        let why = "replaced by a later observation";
        replacement.push(mending::strike(&(number..=number), why));
    }
    replacement.extend_from_slice(entries);
    replacement
}

/// "ΔHD 0.009  ΔH 0.012": how far a check may miss before it raises the alarm.
fn allowance_text(check: &SightCheck, units: Units) -> String {
    let mut parts = Vec::new();
    if let Some(miss) = check.distance {
        parts.push(format!("ΔHD {}", units.len(miss.sigma * ALARM)));
    }
    if let Some(miss) = check.height {
        parts.push(format!("ΔH {}", units.len(miss.sigma * ALARM)));
    }
    parts.join("  ")
}

/// What would explain a check that misses, with a key for each mend.
fn explanation(job: &Job, check: &SightCheck) -> Question {
    let units = job.book.units();
    let kind = if check.backsight {
        "backsight"
    } else {
        "check"
    };
    let target = job.book.name(check.target);
    let mut text = Report::new(format!("The {kind} on {target} misses"));
    text.linked(sight_check_text(check, units), Tone::Alert, None);
    text.say(format!("Expected within: {}", allowance_text(check, units)));
    text.heading("What would explain it. Look before you mend: measure the rod and the HI again.");
    let mut replies = Vec::new();
    let mut letters = 'a'..='f';
    for diagnosis in diagnose(&job.book, &job.survey, check) {
        let mut key = ' ';
        if let Some(entries) = mending::for_diagnosis(job, check, &diagnosis)
            && let Some(letter) = letters.next()
        {
            key = letter;
            replies.push(Reply::new(letter, "mend", Answer::Mend(entries)));
        }
        text.say(format!("{key}  {}", diagnosis.describe(&job.book)));
    }
    // Its pointings are struck together, as far as they follow one another.
    let pointings = mending::sight_entries(job, check.entry).unwrap_or_default();
    let in_a_row = pointings
        .iter()
        .zip(check.entry.0..)
        .take_while(|(entry, due)| entry.0 == *due);
    let strike =
        Answer::Strike(check.entry..=in_a_row.last().map_or(check.entry, |(entry, _)| *entry));
    replies.push(Reply::new('x', "strike the shot", strike));
    Question {
        leave: "go on",
        ..Question::new(text, replies)
    }
}

impl App {
    /// Puts the book's own cautions on some entries to the surveyor.
    pub(super) fn doubt_values(&mut self, entries: &[Entry]) -> Option<Question> {
        let book = &mut self.session.job.book;
        let cautions = book
            .cautions_on(entries)
            .into_iter()
            .map(|caution| caution.text);
        let mut cautions: Vec<String> = cautions.collect();
        let title = if cautions.is_empty() {
            "Is that right?"
        } else {
            "Is that height right?"
        };
        cautions.extend(
            entries
                .iter()
                .flat_map(|entry| blind::questions(book, entry)),
        );
        if cautions.is_empty() {
            return None;
        }
        let mut text = Report::new(title);
        for caution in cautions {
            text.linked(caution, Tone::Alert, None);
        }
        let question = Question::yes(text, "it is right", Answer::Continue(entries.to_vec()));
        Some(Question {
            leave: "retype it",
            ..question
        })
    }

    /// Asks what is meant where an entry would fix a point that already stands.
    pub(super) fn doubt_name(&mut self, entries: &[Entry]) -> Option<Question> {
        let entry = entries.first()?;
        let verb = entry.verb();
        let fixes_a_point = matches!(
            verb,
            Verb::Fs | Verb::Ss | Verb::Gnss | Verb::Leg | Verb::Control
        );
        if !fixes_a_point || entry.get(Key::Round).is_some() {
            return None;
        }
        let job = &mut self.session.job;
        let name = entry.words().last()?;
        let (point, fix) = job.view().find(&name).ok()?;
        let fixing = fix.entry;
        let mut text = Report::new(format!("{name} is already in the book"));
        let brief = job.book.entry(fixing).brief();
        text.say(format!("It stands by entry {fixing}: {brief}"));
        let rename = Reply::new('n', "new name", Answer::Rename);
        if verb == Verb::Control {
            let replace = Reply::new('r', "replace its position", Answer::Mend(entries.to_vec()));
            return Some(Question::new(text, vec![rename, replace]));
        }
        let disagree = job.trial(entries, |job| pointings_disagree(job, point));
        let keep = match disagree.ok()? {
            // The other face, or the same shot again.
            Some(false) if verb.is_pointing() => return None,
            Some(true) if verb.is_pointing() => "mean them, though they disagree",
            _ => "check shot",
        };
        let mut replies = vec![
            Reply::new('c', keep, Answer::Store(entries.to_vec())),
            rename,
        ];
        if job.book.setup(fixing).is_none() {
            let replacement = replacement(job, fixing, entries);
            replies.push(Reply::new('r', "replace", Answer::Mend(replacement)));
        }
        text.say(
            "A check moves nothing. Replacing strikes the old entry, after showing what moves.",
        );
        Some(Question::new(text, replies))
    }

    /// Explains the open page's check that misses: the one on `entry` if that is given, and
    /// otherwise its last.
    pub(super) fn explain(&self, entry: Option<EntryNo>) -> Option<Question> {
        let job = &self.session.job;
        let mut checks = job.survey.checks_from(&job.book, self.page_setup()?);
        if let Some(entry) = entry {
            let pointings = mending::sight_entries(job, entry)?;
            checks.retain(|check| pointings.contains(&check.entry));
        }
        let check = checks.iter().rfind(|check| !check.passes())?;
        Some(explanation(job, check))
    }

    pub(super) fn carry_out(&mut self, answer: Answer) {
        match answer {
            Answer::Store(entries) => self.store(&entries),
            Answer::Continue(entries) => match self.doubt_name(&entries) {
                Some(question) => self.question = Some(question),
                None => self.store(&entries),
            },
            Answer::Mend(entries) => self.confirm(entries),
            Answer::Rename => {
                if let Some(form) = &mut self.form {
                    let name = form
                        .fields
                        .iter()
                        .rposition(|field| field.slot == Slot::Word);
                    form.go_to(name.unwrap_or(0));
                }
                self.message = Message::plain("Type the new name; PgDn stores the line");
            }
            Answer::Accept(acceptance) => self.accept(acceptance),
            Answer::Import(merged) => self.store_import(*merged),
            Answer::Overwrite => self.export(true),
            Answer::Strike(lines) => {
                self.turn_to(*lines.start());
                self.form = Some(mending::form(&self.session.job.book, Verb::Strike, lines));
            }
            Answer::Rescue => self.rescue(),
        }
    }
}
