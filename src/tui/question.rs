//! Questions that stop the work until they are answered. Digits never answer one, so that a reading
//! typed blind cannot.

use super::App;
use super::app::Message;

use super::keys::Action;
use crate::book::{Entry, Key, Verb};
use crate::import::Merged;
use crate::reduce::diagnose;
use crate::report::{Report, Tone, sight_check_text};
use crossterm::event::KeyCode;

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
    Do(Action),
}

pub struct Question {
    pub text: Report,
    /// Each with its key and its name. Esc always goes back, and Enter is `y`.
    pub answers: Vec<(char, String, Answer)>,
    pub leave: &'static str,
    pub scroll: usize,
}

impl Question {
    pub fn new(text: Report, answers: Vec<(char, String, Answer)>) -> Self {
        Self {
            text,
            answers,
            leave: "back",
            scroll: 0,
        }
    }

    pub fn yes(text: Report, name: &str, answer: Answer) -> Self {
        Self::new(text, vec![('y', name.to_owned(), answer)])
    }

    /// Whether Enter says yes. It does not to a doubt about a reading, which Enter alone would run
    /// straight through.
    pub fn takes_enter(&self) -> bool {
        !matches!(self.answers[..], [(_, _, Answer::Continue(_))])
    }

    pub fn answer(&mut self, key: KeyCode) -> Option<Answer> {
        let key = if key == KeyCode::Enter && self.takes_enter() {
            KeyCode::Char('y')
        } else {
            key
        };
        let place = self
            .answers
            .iter()
            .position(|(letter, ..)| key == KeyCode::Char(*letter))?;
        Some(self.answers.swap_remove(place).2)
    }
}

impl App {
    /// Puts the book's own cautions on some entries to the surveyor.
    pub(super) fn doubt_values(&mut self, entries: &[Entry]) -> Option<Question> {
        let book = &mut self.session.job.book;
        let cautions = book.cautions_on(entries);
        if cautions.is_empty() {
            return None;
        }
        let mut text = Report::new("Is that height right?");
        for caution in &cautions {
            text.linked(&caution.text, Tone::Alert, None);
        }
        let question = Question::yes(text, "it is right", Answer::Continue(entries.to_vec()));
        Some(Question {
            leave: "retype it",
            ..question
        })
    }

    /// Asks what is meant where an entry would fix a point that already stands.
    pub(super) fn doubt_name(&mut self, entries: &[Entry]) -> Option<Question> {
        let entry = entries.first().filter(|entry| {
            matches!(
                entry.verb(),
                Verb::Fs | Verb::Ss | Verb::Gnss | Verb::Leg | Verb::Control
            ) && entry.get(Key::Round).is_none()
        })?;
        let job = &mut self.session.job;
        let name = entry.words().last()?;
        let (point, fix) = job
            .view()
            .find(&name)
            .map(|(point, fix)| (point, *fix))
            .ok()?;
        let mut text = Report::new(format!("{name} is already in the book"));
        text.say(format!(
            "It stands by entry {}: {}",
            fix.entry,
            job.book.entry(fix.entry).brief()
        ));
        if entry.verb() == Verb::Control {
            return Some(Question::new(
                text,
                vec![
                    ('n', "new name".to_owned(), Answer::Rename),
                    (
                        'r',
                        "replace its position".to_owned(),
                        Answer::Mend(entries.to_vec()),
                    ),
                ],
            ));
        }
        let sighted = |job: &crate::reduce::Job| {
            let occupation =
                super::rows::open_occupation(job).filter(|_| entry.verb().is_pointing())?;
            let sight = occupation
                .sights
                .iter()
                .find(|sight| sight.target == point)
                .filter(|sight| sight.entries.len() > 1)?;
            Some(occupation.mean(&job.book, sight)?.discordant)
        };
        let discordant = job.trial(entries, sighted).ok()?;
        // The other face, or the same shot again.
        if discordant == Some(false) {
            return None;
        }
        let mut answers = vec![(
            'c',
            if discordant.is_some() {
                "mean them, though they disagree"
            } else {
                "check shot"
            }
            .to_owned(),
            Answer::Store(entries.to_vec()),
        )];
        answers.push(('n', "new name".to_owned(), Answer::Rename));
        let occupation = job
            .book
            .pointing(fix.entry)
            .and_then(|pointing| job.survey.occupation(pointing.setup?));
        let fixing = occupation
            .and_then(|from| from.sights.iter().find(|sight| sight.target == point))
            .map_or(vec![fix.entry], |sight| sight.entries.to_vec());
        let strikes = fixing.iter().map(|number| {
            super::mending::strike(&(*number..=*number), "replaced by a later observation")
        });
        if job.book.setup(fix.entry).is_none() {
            answers.push((
                'r',
                "replace".to_owned(),
                Answer::Mend(strikes.chain(entries.iter().cloned()).collect()),
            ));
        }
        text.say(
            "A check moves nothing. Replacing strikes the old entry, after showing what moves.",
        );
        Some(Question::new(text, answers))
    }

    /// Explains the open page's check that misses: the one on `entry` if that is given, and
    /// otherwise its last.
    pub(super) fn explain(&self, entry: Option<crate::book::EntryNo>) -> Option<Question> {
        let job = &self.session.job;
        let units = self.units();
        let target = entry.map(|entry| job.book.pointing(entry).map(|pointing| pointing.target));
        let checks = job.survey.checks_from(&job.book, self.page_setup()?);
        let check = checks.iter().rfind(|check| {
            !check.passes() && target.is_none_or(|target| target == Some(check.target))
        })?;
        let mut text = Report::new(format!(
            "The {} on {} misses",
            if check.backsight {
                "backsight"
            } else {
                "check"
            },
            job.book.name(check.target)
        ));
        let within = [("ΔHD", check.distance), ("ΔH", check.height)].map(|(name, miss)| {
            miss.map(|miss| format!("{name} {}", units.len(miss.sigma * crate::reduce::ALARM)))
        });
        text.linked(sight_check_text(check, units), Tone::Alert, None);
        text.say(format!(
            "Expected within: {}",
            within.into_iter().flatten().collect::<Vec<_>>().join("  ")
        ));
        text.heading(
            "What would explain it. Look before you mend: measure the rod and the HI again.",
        );
        let mut answers = Vec::new();
        for diagnosis in diagnose(&job.book, &job.survey, check) {
            let mend = super::mending::for_diagnosis(job, check, &diagnosis)
                .zip(('a'..='f').nth(answers.len()));
            text.say(format!(
                "{}  {}",
                mend.as_ref().map_or(' ', |(_, letter)| *letter),
                diagnosis.describe(&job.book)
            ));
            answers.extend(
                mend.map(|(entries, letter)| (letter, "mend".to_owned(), Answer::Mend(entries))),
            );
        }
        answers.push((
            'x',
            "strike the shot".to_owned(),
            Answer::Do(Action::Enter(Verb::Strike)),
        ));
        Some(Question {
            leave: "go on",
            ..Question::new(text, answers)
        })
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
                    form.go_to(
                        form.fields
                            .iter()
                            .rposition(|field| field.slot == super::form::Slot::Word)
                            .unwrap_or(0),
                    );
                }
                self.message = Message::plain("Type the new name; PgDn stores the line");
            }
            Answer::Accept(acceptance) => self.accept(acceptance),
            Answer::Import(merged) => self.store_import(*merged),
            Answer::Overwrite => self.export(true),
            Answer::Do(action) => {
                self.form = None;
                self.act(action);
            }
        }
    }
}
