//! The command line: arguments, exit codes and default folders.

mod args;
mod book;
mod boundary;
mod doubts;
mod failure;
mod files;
mod home;
mod raw_book;
mod reports;
mod source;

use crate::tui::Choice;
use args::{Arguments, Command};
use clap::{CommandFactory, Parser};
use failure::{Failure, Outcome, say};
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::process::ExitCode;

fn manual(out: &mut dyn Write, name: Option<&str>) -> Outcome {
    let mut program = Arguments::command();
    program.build();
    let command = match name {
        None => &program,
        Some(name) => program.find_subcommand(name).ok_or_else(|| {
            Failure::Usage(format!(
                "there is no command {name:?}; `fieldbook --help` lists them"
            ))
        })?,
    };
    Ok(clap_mangen::Man::new(command.clone()).render(out)?)
}

fn completions(out: &mut dyn Write, shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fieldbook", &mut script);
    Ok(out.write_all(&script)?)
}

fn dispatch(arguments: Arguments, out: &mut dyn Write) -> Outcome {
    let Some(command) = arguments.command else {
        return book::run(
            arguments.book.map(Choice::Book),
            arguments.look.look,
            arguments.gnss,
        );
    };
    match command {
        Command::Demo(looking) => book::run(Some(Choice::Demo), looking.look, None),
        Command::Import(args) => files::import(out, &args),
        Command::Export(args) => files::export(out, &args),
        Command::Points {
            show,
            csv,
            viewing,
            frame,
            query,
        } => reports::points(out, &query, &viewing, &frame, show, csv),
        Command::Shots(query) => reports::shots(out, &query),
        Command::Levels(query) => reports::levels(out, &query),
        Command::Sets(query) => reports::sets(out, &query),
        Command::Inverse {
            query,
            viewing,
            from,
            to,
        } => reports::inverse(out, &query, &viewing, &from, &to),
        Command::Closure { same, query } => reports::closure(out, &query, &same),
        Command::Doubts(args) => doubts::doubts(out, &args),
        Command::Area(corners) => reports::area(out, &corners),
        Command::Volume { base, corners } => reports::volume(out, &corners, &base),
        Command::Alta(corners) => reports::alta(out, &corners),
        Command::Deed { query, viewing } => boundary::deed(out, &query, &viewing),
        Command::Describe(args) => boundary::describe(out, &args),
        Command::Curve(args) => boundary::curve(out, &args),
        Command::Offset(args) => boundary::offset(out, &args),
        Command::Stake(args) => reports::stake(out, &args),
        Command::Adjust(args) => reports::adjust(out, &args),
        Command::History { query, point } => reports::history_of(out, &query, point.as_deref()),
        Command::Replay(args) => book::replay(out, &args),
        Command::Check { book, json } => files::check(out, &book, json),
        Command::Crs { words, near, json } => reports::crs(out, &words, near.as_deref(), json),
        Command::Completions { shell } => completions(out, shell),
        Command::Man { command } => manual(out, command.as_deref()),
    }
}

/// Runs the `fieldbook` program with these arguments, of which the first is its own name.
///
/// The exit status is 0 when done, 1 for bad input and 2 for bad usage.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
        }
    };
    let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout());
    let done = dispatch(arguments, &mut out);
    let flushed = out.flush().map_err(Failure::from);
    let (status, text) = match done.and(flushed) {
        Ok(()) | Err(Failure::BrokenPipe) => return ExitCode::SUCCESS,
        Err(Failure::Input(text)) => (1, text),
        Err(Failure::Usage(text)) => (2, text),
    };
    say(&text);
    ExitCode::from(status)
}
