//! A last line with no line end. It may be whole, or the file may have been cut short within it;
//! the earlier lines of its kind are the evidence.

use super::transcript::{Event, Transcript};

#[derive(Debug, PartialEq, Eq)]
enum Ending {
    Whole,
    Unsure,
    /// It stops within a number.
    Cut,
}

fn fields(line: &str) -> Vec<&str> {
    let fields = line.split([',', ';', '|', '/', ' ', '\t']);
    fields.filter(|field| !field.is_empty()).collect()
}

/// The characters after the point, in a field that ends as a number does.
fn decimals(field: &str) -> Option<usize> {
    let is_numeric = |c: char| c.is_ascii_digit() || "Ee+-".contains(c);
    match field.rsplit_once('.') {
        _ if !field.ends_with(|c: char| c.is_ascii_digit() || ".-".contains(c)) => None,
        Some((_, tail)) if tail.chars().all(is_numeric) => Some(tail.len()),
        _ => Some(0),
    }
}

fn numbers(fields: &[&str]) -> usize {
    fields.iter().filter_map(|field| decimals(field)).count()
}

fn ending(last: &str, alike: &[Vec<&str>]) -> Ending {
    let own = fields(last);
    let Some((end, before)) = own.split_last().filter(|_| numbers(&own) > 0) else {
        return Ending::Whole;
    };
    // Some earlier line has no number beyond those of this one.
    let beyond = before.len() + usize::from(decimals(end).is_some());
    let has_all_numbers = alike.iter().any(|other| {
        numbers(other.get(beyond..).unwrap_or_default()) == 0 || numbers(other) < numbers(&own)
    });
    // A separator after a number shows that the number is whole.
    let Some(places) = decimals(end).filter(|_| last.ends_with(end)) else {
        let ends_in_text = end.ends_with(|c: char| c.is_alphabetic() || c == '"');
        let is_whole = has_all_numbers || (alike.is_empty() && ends_in_text);
        return if is_whole {
            Ending::Whole
        } else {
            Ending::Unsure
        };
    };
    let in_its_place = alike
        .iter()
        .filter_map(|other| decimals(other.get(before.len())?));
    let usual: Vec<usize> = in_its_place.collect();
    match usual
        .first()
        .filter(|first| usual.iter().all(|other| other == *first))
    {
        Some(&usual) if places < usual => Ending::Cut,
        Some(&usual) if places == usual && places > 0 && has_all_numbers => Ending::Whole,
        _ => Ending::Unsure,
    }
}

/// The text that is to be read, and what is to be told after it.
pub(super) struct LastLine<'a> {
    pub before: &'a str,
    line: &'a str,
    number: u32,
    ending: Ending,
}

impl<'a> LastLine<'a> {
    /// `kind_width` is how many characters at the start of a line say what kind it is.
    pub fn of(text: &'a str, kind_width: usize) -> Self {
        let (earlier, line) = text
            .trim_end_matches('\n')
            .rsplit_once('\n')
            .unwrap_or(("", text));
        let kind = |line: &str| {
            line.trim_start()
                .chars()
                .take(kind_width)
                .collect::<String>()
        };
        let alike = earlier
            .lines()
            .rev()
            .take(1000)
            .filter(|other| kind(other) == kind(line));
        let alike: Vec<_> = alike
            .map(fields)
            .filter(|other| numbers(other) > 0)
            .collect();
        let ending = ending(line, &alike);
        Self {
            before: if ending == Ending::Cut { earlier } else { text },
            line,
            number: text.trim_end().lines().count() as u32,
            ending,
        }
    }

    pub fn tell(&self, out: &mut Transcript<'_>) {
        out.line = self.number;
        let is_remark = |event: &Event| matches!(event, Event::Entry(_));
        let is_note = out
            .events
            .last()
            .is_some_and(|(line, event)| *line == self.number && is_remark(event));
        match self.ending {
            Ending::Cut => out.push(Event::Impossible {
                text: self.line.chars().take(500).collect(),
                why: "the file is cut short within a number; download it again".to_owned(),
            }),
            Ending::Unsure if !is_note => out.assume(
                "the last line has no line end, and is taken to be whole; check that the file is \
                 not cut short",
            ),
            Ending::Unsure | Ending::Whole => {}
        }
    }
}
