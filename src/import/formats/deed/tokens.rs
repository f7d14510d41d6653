//! A description's words, numbers and marks.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Spanned<T> {
    pub value: T,
    /// Of the text's bytes.
    pub span: Range<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Number {
    pub value: f64,
    /// As notes would have it, to as many places as it was written.
    pub digits: String,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    /// In lower case.
    Word(String),
    Number(Number),
    /// Every sign for degrees is `°`, for minutes `'`, for seconds `"`, and every dash `-`.
    Mark(char),
}

impl Number {
    pub fn of(value: f64) -> Self {
        Self {
            value,
            digits: crate::units::trimmed(value, 6),
        }
    }
}

impl Token {
    /// Empty unless it is a word.
    pub fn word(&self) -> &str {
        if let Self::Word(word) = self {
            word
        } else {
            ""
        }
    }

    pub fn number(&self) -> Option<&Number> {
        if let Self::Number(number) = self {
            Some(number)
        } else {
            None
        }
    }
}

fn digits_at(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// A comma before three digits is between thousands, and before any other count a decimal mark.
fn number_at(text: &str) -> Option<(Number, usize)> {
    let mut end = digits_at(text);
    let mut digits = text[..end].to_owned();
    let run_after = |end: usize, mark: char| text[end..].strip_prefix(mark).map_or(0, digits_at);
    while end > 0 && run_after(end, ',') == 3 {
        digits += &text[end + 1..end + 4];
        end += 4;
    }
    let decimals = run_after(end, '.').max(if end > 0 { run_after(end, ',') } else { 0 });
    if decimals > 0 {
        digits = format!("{digits:0>1}.{}", &text[end + 1..=end + decimals]);
        end += decimals + 1;
    }
    let value = crate::units::number(&digits).ok()?;
    Some((Number { value, digits }, end))
}

fn fraction_at(text: &str) -> Option<(f64, usize)> {
    const SIGNS: [(char, f64); 3] = [('½', 0.5), ('¼', 0.25), ('¾', 0.75)];
    if let Some((sign, value)) = SIGNS.into_iter().find(|(sign, _)| text.starts_with(*sign)) {
        return Some((value, sign.len_utf8()));
    }
    let (above, rest) = text.split_at(digits_at(text));
    let rest = rest.strip_prefix(['/', '⁄'])?;
    let below = &rest[..digits_at(rest)];
    let value = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;
    (value < 1.0).then_some((value, text.len() - rest.len() + below.len()))
}

/// With any fraction that follows it.
fn mixed_number_at(text: &str) -> Option<(Number, usize)> {
    if let Some((value, end)) = fraction_at(text) {
        return Some((Number::of(value), end));
    }
    let (whole, end) = number_at(text)?;
    let after = &text[end..];
    let rest = after
        .strip_prefix(" and ")
        .or(after.strip_prefix([' ', '-']))
        .unwrap_or(after);
    Some(match fraction_at(rest) {
        Some((part, more)) => (
            Number::of(whole.value + part),
            text.len() - rest.len() + more,
        ),
        None => (whole, end),
    })
}

fn mark(sign: char) -> char {
    match sign {
        'º' | '˚' => '°',
        '′' | '’' | '‘' | '´' | '`' => '\'',
        '″' | '”' | '“' => '"',
        '–' | '—' | '−' | '‐' | '‑' => '-',
        '[' => '(',
        ']' => ')',
        other => other,
    }
}

fn token_at(text: &str, follows_a_letter: bool) -> Option<(Token, usize)> {
    let mut signs = text.chars();
    let first = signs.next()?;
    let is_letter = |sign: char| sign.is_alphabetic() && sign != 'º';
    if is_letter(first) {
        let end = text.find(|sign| !is_letter(sign)).unwrap_or(text.len());
        return Some((Token::Word(text[..end].to_lowercase()), end));
    }
    // The point of "N.45" ends the N.
    if let Some((number, end)) = mixed_number_at(text).filter(|_| first != '.' || !follows_a_letter)
    {
        return Some((Token::Number(number), end));
    }
    Some(match (mark(first), signs.next()) {
        ('\'', Some(second)) if mark(second) == '\'' => {
            (Token::Mark('"'), first.len_utf8() + second.len_utf8())
        }
        (own, _) => (Token::Mark(own), first.len_utf8().max(digits_at(text))),
    })
}

fn value_of(word: &str) -> Option<f64> {
    const SMALL: &str = "zero one two three four five six seven eight nine ten eleven twelve \
        thirteen fourteen fifteen sixteen seventeen eighteen nineteen";
    const TENS: &str = "twenty thirty forty fifty sixty seventy eighty ninety";
    let place = |words: &str| {
        words
            .split(' ')
            .position(|own| own == word)
            .map(|own| own as f64)
    };
    place(SMALL).or_else(|| Some(20.0 + 10.0 * place(TENS)?))
}

/// "one hundred and twenty-five", "ten and one-half" or "ten and 25/100", and the tokens it takes.
fn spelled(tokens: &[Spanned<Token>]) -> Option<(f64, usize)> {
    let word = |place: usize| tokens.get(place).map_or("", |own| own.value.word());
    let is_dash = |place: usize| {
        tokens
            .get(place)
            .is_some_and(|own| own.value == Token::Mark('-'))
    };
    let mut value = value_of(word(0))?;
    // The next word must be less than this, as the five of twenty-five is.
    let mut room = if value >= 20.0 { 10.0 } else { 0.0 };
    let mut used = 1;
    loop {
        let next = used + usize::from(is_dash(used) || word(used) == "and");
        let denominator = next + 1 + usize::from(is_dash(next + 1));
        let fraction = tokens.get(next).and_then(|own| own.value.number());
        match (word(next), value_of(word(next))) {
            ("one" | "a", _) if word(denominator) == "half" => {
                return Some((value + 0.5, denominator + 1));
            }
            (_, Some(_)) if word(denominator).ends_with("ths") => return None,
            ("hundred", _) => (value, room) = (value + value % 1000.0 * 99.0, 100.0),
            ("thousand", _) => (value, room) = (value * 1000.0, 1000.0),
            (_, Some(own)) if own < room => {
                (value, room) = (value + own, if own >= 20.0 { 10.0 } else { 0.0 })
            }
            _ => {
                let fraction = fraction.filter(|own| own.value < 1.0 && next > used);
                return Some(fraction.map_or((value, used), |own| (value + own.value, next + 1)));
            }
        }
        used = next + 1;
    }
}

/// Turns numbers in words into numbers. Figures that repeat one in brackets are taken with it.
fn with_spelled_numbers(tokens: &[Spanned<Token>]) -> Vec<Spanned<Token>> {
    let mut found = Vec::with_capacity(tokens.len());
    let mut rest = tokens;
    while let Some(first) = rest.first() {
        let Some((value, mut used)) = spelled(rest) else {
            // Nor is any later word of a number that cannot be read a number by itself.
            let is_of_a_number = |word: &str| {
                value_of(word).is_some() || ["hundred", "thousand", "and"].contains(&word)
            };
            let unread = rest.iter().take_while(|own| {
                is_of_a_number(own.value.word()) || own.value == Token::Mark('-')
            });
            let count = value_of(first.value.word()).map_or(1, |_| unread.count());
            found.extend_from_slice(&rest[..count]);
            rest = &rest[count..];
            continue;
        };
        let after: Vec<&Token> = rest[used..].iter().take(3).map(|own| &own.value).collect();
        if let [Token::Mark('('), Token::Number(figures), Token::Mark(')')] = after[..] {
            // Words and figures that differ stay apart, and are then not understood.
            if (figures.value - value).abs() > 1e-6 {
                found.extend_from_slice(&rest[..used + 3]);
                rest = &rest[used + 3..];
                continue;
            }
            used += 3;
        }
        let span = first.span.start..rest[used - 1].span.end;
        found.push(Spanned {
            value: Token::Number(Number::of(value)),
            span,
        });
        rest = &rest[used..];
    }
    found
}

pub(super) fn tokens(text: &str) -> Vec<Spanned<Token>> {
    let mut found = Vec::new();
    let mut at = 0;
    loop {
        at = text.len() - text[at..].trim_start().len();
        let Some((value, length)) =
            token_at(&text[at..], text[..at].ends_with(char::is_alphabetic))
        else {
            return with_spelled_numbers(&found);
        };
        found.push(Spanned {
            value,
            span: at..at + length,
        });
        at += length;
    }
}
