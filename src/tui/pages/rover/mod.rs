//! A live receiver: its settings, and the ruled line on which it occupies a point.

mod entry;
mod panes;
mod row;
mod settings;

use super::row::stakeout;
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use row::RoverRow;

pub fn open(book: &mut OpenBook) -> Command {
    book.turn_to_end();
    Command::CloseAll.then(match book.rover.source {
        Some(_) => RoverRow::default().open(book),
        None => settings::open(book),
    })
}

pub fn stake(book: &OpenBook) -> Command {
    stakeout::ask(
        book,
        Box::new(|target, book| {
            Ok(Command::CloseAll.then(RoverRow::staking(target, book)?.open(book)))
        }),
    )
}
