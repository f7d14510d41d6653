//! The cover: recent books, a new one, any file, or the demo.

use super::draw::{Canvas, dialog, frame};
use super::event::{Event, Input, Picture, Screen};
use super::form::{Field, Form, FormEvent, Kind, path_of};
use super::look::{Ink, Look, Message};
use crate::report::Notation;
use crossterm::event::KeyCode;
use ratatui::layout::{Rect, Size};
use std::path::PathBuf;

const WIDTH: u16 = 72;

/// What was chosen on the cover.
#[derive(Debug, Clone, PartialEq)]
pub enum Choice {
    /// A book, or a file to import into a new one.
    Book(PathBuf),
    Demo,
    Quit,
}

/// The one field of a form that asks for a file.
#[derive(Clone, Copy, PartialEq)]
enum File {
    New,
    Existing,
}

impl File {
    fn form(self) -> Form<Self> {
        let (title, hint) = match self {
            Self::New => ("New book", "a name or a path; .fieldbook is added"),
            Self::Existing => (
                "Open a book, or a raw file",
                "Tab lists the files. A raw file is imported into a new book beside it",
            ),
        };
        let path = Field::new(self, "File").of_kind(Kind::Path);
        Form::new(title, [path.required().hint(hint)])
    }

    fn choose(self, text: &str) -> Result<Choice, String> {
        let mut path = path_of(text);
        let has_extension = path.extension().is_some_and(|end| end == "fieldbook");
        if !has_extension && (self == Self::New || !path.exists()) {
            path.as_mut_os_string().push(".fieldbook");
        }
        let name = path.display();
        match (self, path.exists()) {
            (Self::New, true) => Err(format!(
                "{name} exists; choose another name, or open it with o"
            )),
            (Self::Existing, false) => Err(format!("There is no {name}")),
            (Self::New, false) | (Self::Existing, true) => Ok(Choice::Book(path)),
        }
    }
}

pub struct Cover {
    pub look: Look,
    pub choice: Option<Choice>,
    recent: Vec<PathBuf>,
    cursor: usize,
    form: Option<Form<File>>,
    message: Message,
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

    fn in_form(&mut self, mut form: Form<File>, input: &Input) {
        match form.update(input, Notation::default()) {
            FormEvent::Leave => return,
            FormEvent::Refused(objection) => self.message = Message::alert(objection),
            FormEvent::Submit => match form.focused().id.choose(form.focused().text()) {
                Ok(choice) => self.choice = Some(choice),
                Err(why) => self.message = Message::alert(why),
            },
            FormEvent::Stay => {}
        }
        self.form = Some(form);
    }

    fn on_list(&mut self, input: &Input) {
        let last = self.recent.len().saturating_sub(1);
        match input {
            Input::Key(KeyCode::Up) => self.cursor = self.cursor.saturating_sub(1),
            Input::Key(KeyCode::Down) => self.cursor = last.min(self.cursor + 1),
            Input::Key(KeyCode::Enter) if !self.recent.is_empty() => {
                self.choice = self.recent.get(self.cursor).cloned().map(Choice::Book);
            }
            Input::Key(KeyCode::Enter | KeyCode::Char('n')) => self.form = Some(File::New.form()),
            Input::Key(KeyCode::Char('o')) => self.form = Some(File::Existing.form()),
            Input::Key(KeyCode::Char('d')) => self.choice = Some(Choice::Demo),
            Input::Key(KeyCode::Char('L')) => self.look = self.look.next(),
            Input::Key(KeyCode::Char('q')) | Input::Control('c') => {
                self.choice = Some(Choice::Quit)
            }
            _ => {}
        }
    }

    fn recent_books(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let heading = if self.recent.is_empty() {
            "No books yet. n starts one, and d opens a demo."
        } else {
            "Recent books"
        };
        canvas.line(area, 0, heading, Ink::Heading);
        canvas.rule(area, 1, &[], '─');
        for (index, path) in self.recent.iter().enumerate() {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let folder = path.parent().unwrap_or(path).display();
            let (mark, ink) = if index == self.cursor {
                ('▸', Ink::Focus)
            } else {
                (' ', Ink::Text)
            };
            canvas.line(
                area,
                2 + index as u16,
                &format!("{mark} {name:<24} {folder}"),
                ink,
            );
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let inside = canvas.boxed(
            Rect::new((area.width - WIDTH) / 2, 1, WIDTH, area.height - 3),
            "",
        );
        let title = format!("{:^68}", "F I E L D   B O O K");
        let motto = format!("{:^68}", "every point is X/Y/Z with a covariance");
        canvas.line(inside, 1, &title, Ink::Heading);
        canvas.line(inside, 2, &motto, Ink::Hint);
        let below = Rect::new(inside.x, inside.y + 4, inside.width, inside.height - 4);
        let mut keys = " Enter open  n new book  o open a file  d demo  L look  q quit";
        let mut hint = "";
        if let Some(form) = &self.form {
            dialog::draw(canvas, below, form, Notation::default());
            keys = " Enter go on  Tab complete  Esc back";
            hint = form.focused().hint;
        } else {
            self.recent_books(canvas, below);
        }
        frame::message(canvas, area, &self.message, hint);
        canvas.line(area, area.height - 1, keys, Ink::Hint);
    }
}

impl Screen for Cover {
    fn update(&mut self, event: Event) -> bool {
        let Event::Input(input) = event else {
            return matches!(event, Event::Resize(..));
        };
        self.message = Message::default();
        match self.form.take() {
            Some(form) => self.in_form(form, &input),
            None => self.on_list(&input),
        }
        true
    }

    fn view(&self, size: Size) -> Picture {
        frame::within(size, self.look, |canvas, area| self.draw(canvas, area))
    }

    fn is_done(&self) -> bool {
        self.choice.is_some()
    }
}
