//! Stray letters. An Enter too many stores a line before its description, and the description is
//! then typed onto the page, where letters open other pages.
//!
//! One letter may as well be a command, so it acts. If the next shows that it began a word, the
//! page is put back, and the word is taken as the description that it was meant to be.

use super::event::Input;
use super::keys::Action;
use super::look::Look;
use super::open_book::{OpenBook, Place};
use crate::book::EntryNo;
use crossterm::event::KeyCode;
use std::time::Duration;

/// After so long, a letter that stands alone was a command.
const PAUSE: Duration = Duration::from_millis(1200);
/// Two commands that follow one another, and begin no word: move up in plan alone, and adjust and
/// accept.
const NOT_WORDS: [[char; 2]; 2] = [['m', 'n'], ['j', 'y']];

/// The first letter, and how the book lay before it.
#[derive(Clone, Copy)]
struct FirstLetter {
    letter: char,
    place: Place,
    look: Look,
}

#[derive(Clone, Copy)]
pub struct Watch {
    entry: EntryNo,
    first: Option<FirstLetter>,
}

pub enum Verdict {
    /// The input is what it seems.
    AsUsual,
    /// It does nothing yet.
    Held,
    /// The letter that was held was a command after all. It comes before the input.
    Release(Action),
    /// These letters begin the description of this entry.
    Describe(EntryNo, String),
}

/// The action of a letter that could not be taken back, and so waits to be sure.
fn held_action(letter: char) -> Option<Action> {
    Action::of(KeyCode::Char(letter)).filter(|own| matches!(own, Action::Quit | Action::Directions))
}

/// `fK-785` is a foresight to K-785.
fn begins_a_word(first: char, second: char) -> bool {
    let is_command_and_name = first.is_lowercase() && second.is_uppercase();
    !is_command_and_name && !NOT_WORDS.contains(&[first, second])
}

impl Watch {
    pub fn over(entry: EntryNo) -> Self {
        Self { entry, first: None }
    }

    /// Takes an input. The watch ends once it has seen enough.
    pub fn take(watch: &mut Option<Self>, input: &Input, book: &mut OpenBook) -> Verdict {
        let Some(Self { entry, first }) = watch.take() else {
            return Verdict::AsUsual;
        };
        match (first, input.letter()) {
            (None, None) => Verdict::AsUsual,
            (None, Some(letter))
                if Action::of(KeyCode::Char(letter)).is_none() && letter != 'y' =>
            {
                Verdict::Describe(entry, letter.to_string())
            }
            (None, Some(letter)) => {
                let first = Some(FirstLetter {
                    letter,
                    place: book.place,
                    look: book.look,
                });
                *watch = Some(Self { entry, first });
                held_action(letter).map_or(Verdict::AsUsual, |_| Verdict::Held)
            }
            (Some(first), Some(second)) if begins_a_word(first.letter, second) => {
                book.place = first.place;
                book.look = first.look;
                Verdict::Describe(entry, format!("{}{second}", first.letter))
            }
            (Some(first), _) => {
                held_action(first.letter).map_or(Verdict::AsUsual, Verdict::Release)
            }
        }
    }

    /// Ends a watch whose first letter has stood alone for so long, and gives any action that it
    /// held.
    pub fn lapse(watch: &mut Option<Self>, quiet: Duration) -> Option<Action> {
        let ended = watch.take_if(|watch| watch.first.is_some() && quiet >= PAUSE)?;
        held_action(ended.first?.letter)
    }
}
