//! The cover: recent books, a new one, or the demo.

use super::app::Message;
use super::files::path_of;
use super::form::{Field, Form, FormEvent, Purpose};
use super::{Input, Look, Screen, view};
use crate::units::Units;
use crossterm::event::KeyCode;
use std::path::PathBuf;

/// What was chosen on the cover.
#[derive(Debug, Clone, PartialEq)]
pub enum Choice {
    Book(PathBuf),
    Demo,
    Quit,
}

pub struct Cover {
    pub look: Look,
    pub choice: Option<Choice>,
    pub(super) recent: Vec<PathBuf>,
    pub(super) cursor: usize,
    pub(super) form: Option<Form>,
    pub(super) message: Message,
}

const NEW: &str = "New book";

fn file_form(title: &str) -> Form {
    let file = Field::own("File")
        .required()
        .hint("a name or a path; .fieldbook is added");
    Form::new(Purpose::File, title, [file])
}

impl Cover {
    /// `trouble` is why the last choice could not be opened.
    pub fn new(recent: Vec<PathBuf>, look: Look, trouble: Option<String>) -> Self {
        Self {
            look,
            choice: None,
            recent,
            cursor: 0,
            form: None,
            message: trouble.map(Message::alert).unwrap_or_default(),
        }
    }

    fn choose_file(&mut self, form: &Form) {
        let mut path = path_of(form.text("File"));
        let is_new = form.title == NEW;
        let has_extension = path.extension().is_some_and(|end| end == "fieldbook");
        if !has_extension && (is_new || !path.exists()) {
            path.as_mut_os_string().push(".fieldbook");
        }
        let name = path.display();
        let exists = path.exists();
        if is_new && exists {
            let why = format!("{name} exists; choose another name, or open it with o");
            self.message = Message::alert(why);
        } else if !is_new && !exists {
            self.message = Message::alert(format!("There is no {name}"));
        } else {
            self.choice = Some(Choice::Book(path));
        }
    }
}

impl Screen for Cover {
    fn update(&mut self, input: Input) {
        if matches!(input, Input::Resize(..)) {
            return;
        }
        self.message = Message::default();
        if let Some(mut form) = self.form.take() {
            match form.update(&input, Units::default()) {
                FormEvent::Leave => return,
                FormEvent::Refused(objection) => self.message = Message::alert(objection),
                FormEvent::Submit => self.choose_file(&form),
                FormEvent::Stay => {}
            }
            self.form = Some(form);
            return;
        }
        match input {
            Input::Key(KeyCode::Up) => self.cursor = self.cursor.saturating_sub(1),
            Input::Key(KeyCode::Down) => {
                self.cursor = (self.cursor + 1).min(self.recent.len().saturating_sub(1))
            }
            Input::Key(KeyCode::Enter) if !self.recent.is_empty() => {
                self.choice = self.recent.get(self.cursor).cloned().map(Choice::Book)
            }
            Input::Key(KeyCode::Enter | KeyCode::Char('n')) => self.form = Some(file_form(NEW)),
            Input::Key(KeyCode::Char('o')) => self.form = Some(file_form("Open a book")),
            Input::Key(KeyCode::Char('d')) => self.choice = Some(Choice::Demo),
            Input::Key(KeyCode::Char('L')) => self.look = self.look.next(),
            Input::Key(KeyCode::Char('q')) | Input::Control('c') => {
                self.choice = Some(Choice::Quit)
            }
            _ => {}
        }
    }

    fn view(&self, frame: &mut ratatui::Frame<'_>) {
        view::cover(self, frame);
    }

    fn is_done(&self) -> bool {
        self.choice.is_some()
    }
}
