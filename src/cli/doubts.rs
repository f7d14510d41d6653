//! The doubts on the command line: on standard error, in JSON, and as a command of their own.

use super::args::{DoubtArgs, ViewArgs};
use super::failure::{Failure, Outcome, say_about};
use super::files::add_entry;
use super::reports::print_json;
use super::source::{Loaded, read};
use crate::book::Book;
use crate::doubt::{Doubt, Doubts};
use crate::report::{doubt_lines, doubts_json, waived_json};
use serde_json::json;
use std::io::Write;
use std::path::Path;

/// So many doubts of each kind are spelled out on standard error.
const MOST_OF_A_KIND: usize = 10;

/// As `FILE: line N: warning: DOUBT (kind): cause`.
pub fn warn_of(file: &Path, book: &Book, doubts: &Doubts) {
    let line = |doubt: &Doubt| {
        format!(
            "{}: warning: DOUBT ({}): {}",
            book.place(doubt.entry),
            doubt.kind,
            doubt.text
        )
    };
    for line in doubt_lines(doubts, MOST_OF_A_KIND, line) {
        say_about(file, line);
    }
}

pub fn doubts(out: &mut dyn Write, args: &DoubtArgs) -> Outcome {
    let src = &args.query.src;
    let viewing = ViewArgs {
        adjusted: args.adjusted,
        accepted: args.accepted,
        ..ViewArgs::default()
    };
    let load = || Loaded::quietly(src, read(src)?, &viewing, None);
    let mut loaded = load()?;
    if let Some((number, why)) = args.accept.zip(args.why.as_ref()) {
        let open = &loaded.doubts.open;
        let doubt = number.checked_sub(1).and_then(|place| open.get(place));
        let unlisted = || {
            Failure::input(
                &src.path,
                format!("there is no doubt {number}; {} are open", open.len()),
            )
        };
        add_entry(
            &src.path,
            loaded.job.book.len(),
            doubt.ok_or_else(unlisted)?.waiver(why),
        )?;
        loaded = load()?;
    }
    if args.query.json {
        let fields =
            json!({"doubts": doubts_json(&loaded.doubts), "waived": waived_json(&loaded.doubts)});
        return print_json(out, &fields);
    }
    Ok(write!(out, "{}", loaded.reporter().doubts_page())?)
}
