//! The receiver's settings. Its address is never kept, so nothing connects unless it is named.

use crate::book::{Draft, Key, OwnFrame, Verb};
use crate::datum::{Epoch, ReferenceFrame};
use crate::receiver::Source;
use crate::tui::form::{Field, Form};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, News};
use crate::tui::pages::dialog::{Dialog, Submitted};

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Source,
    Setting(Key),
    Frame,
    Epoch,
}

struct Receiver;

fn go_on(book: &OpenBook) -> Command {
    Command::CloseAll.then(
        book.rover
            .source
            .as_ref()
            .map(|_| Command::Act(Action::Rover)),
    )
}

impl Dialog for Receiver {
    type Id = Id;

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let source = form.parsed::<Source>(Id::Source)?;
        let epoch = form.parsed::<f64>(Id::Epoch)?;
        if epoch.is_some_and(|year| !Epoch::PLAUSIBLE.contains(&year)) {
            return Err("An epoch is a decimal year, such as 2025.48".into());
        }
        book.rover.frame = OwnFrame {
            datum: form.parsed(Id::Frame)?,
            epoch: epoch.map(Epoch),
        };
        if source != book.rover.source {
            book.rover.follow(source, book.adjusting.queue.as_ref());
        }
        let mut set = None;
        for field in form.fields.iter().filter(|field| field.is_changed()) {
            if let Id::Setting(key) = field.id {
                set = Some(
                    set.unwrap_or(Draft::new(Verb::Set))
                        .with(key, form.noted(field.id, book.units())),
                );
            }
        }
        Ok(set.map_or_else(|| go_on(book), |set| Command::Store(vec![set.entry()])))
    }

    fn hear(&mut self, news: &News, _: &mut Form<Id>, book: &mut OpenBook) -> Command {
        match news {
            News::Stored => go_on(book),
            _ => Command::Stay,
        }
    }
}

pub fn open(book: &OpenBook) -> Command {
    let rover = &book.rover;
    let limits = book.book().book_settings().rover;
    let setting = |label, key| Field::new(Id::Setting(key), label).taking(key).required();
    let fields = [
        Field::new(Id::Source, "Receiver")
            .offering(
                rover
                    .source
                    .as_ref()
                    .map(Source::to_string)
                    .unwrap_or_default(),
            )
            .hint("/dev/ttyUSB0, /dev/ttyUSB0@38400, tcp://HOST:PORT or gpsd; empty disconnects"),
        setting("Epochs", Key::Epochs)
            .offering(limits.epochs.to_string())
            .hint("how many are meaned on each point"),
        setting("σ in plan", Key::TolEn).offering(book.units().len(limits.in_plan)),
        setting("σ in height", Key::TolElev).offering(book.units().len(limits.in_height)),
        Field::new(Id::Frame, "Its frame")
            .hint("Space: that of the base or the corrections; empty is the book's own")
            .among([""].into_iter().chain(ReferenceFrame::names()))
            .offering(rover.frame.datum.clone().unwrap_or_default()),
        Field::new(Id::Epoch, "Its epoch")
            .offering(
                rover
                    .frame
                    .epoch
                    .map(|own| own.to_string())
                    .unwrap_or_default(),
            )
            .hint("in another frame: that of the base's coordinates; empty is today"),
    ];
    Command::open(Receiver.with(Form::new("Receiver, and the tolerance of a fix", fields)))
}
