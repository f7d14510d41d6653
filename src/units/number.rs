//! Plain numbers.

use super::UnitError;
use std::fmt::Write;

/// No measurement, coordinate or variance comes near this, and its square is still far from
/// overflow.
const LARGEST: f64 = 1e10;

/// Reads a finite number.
pub fn number(text: &str) -> Result<f64, UnitError> {
    match text.parse::<f64>() {
        Ok(value) if value.abs() <= LARGEST => Ok(value),
        Ok(value) if value.is_finite() => Err(UnitError::TooLarge),
        _ => Err(UnitError::NotANumber),
    }
}

/// What one in the last place of a written number comes to.
pub fn last_place(digits: &str) -> f64 {
    let decimals = digits.split_once('.').map_or(0, |(_, after)| after.len());
    0.1_f64.powi(decimals.min(12) as i32)
}

/// Appends `value` with so many decimals, and never as `-0.000`. Several times quicker than
/// `format!`.
pub fn push_fixed(out: &mut String, value: f64, decimals: usize) {
    const TENS: [f64; 13] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12,
    ];
    let Some(ten) = TENS.get(decimals).filter(|_| value.abs() < 1e15) else {
        let _ = write!(out, "{value:.decimals$}");
        return;
    };
    let whole = value.abs() as i64;
    let part = ((value.abs() - whole as f64) * ten + 0.5) as i64;
    let (whole, part) = if part >= *ten as i64 {
        (whole + 1, 0)
    } else {
        (whole, part)
    };
    if value < 0.0 && whole + part > 0 {
        out.push('-');
    }
    out.push_str(itoa::Buffer::new().format(whole));
    if decimals > 0 {
        out.push('.');
        // The leading 1 keeps the fraction's zeros.
        out.push_str(&itoa::Buffer::new().format(*ten as i64 + part)[1..]);
    }
}

/// `value` with so many decimals.
pub fn fixed(value: f64, decimals: usize) -> String {
    let mut text = String::new();
    push_fixed(&mut text, value, decimals);
    text
}

/// `value` with at most so many decimals: trailing zeros are left off.
pub fn trimmed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A whole number with commas between the thousands.
pub fn grouped(value: f64) -> String {
    let digits = fixed(value.abs(), 0);
    let mut text = String::from(if value <= -0.5 { "-" } else { "" });
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_as_the_standard_library_does() {
        for value in [
            0.0,
            0.00049,
            1.0,
            -12.34567,
            999.99961,
            -4019738.18804,
            1e17,
        ] {
            for decimals in [1, 3, 4, 8] {
                assert_eq!(fixed(value, decimals), format!("{value:.decimals$}"));
            }
        }
        assert_eq!(fixed(-0.0004, 3), "0.000");
        assert_eq!(trimmed(100.0, 4), "100");
        assert_eq!(grouped(238_000.2), "238,000");
    }

    #[test]
    fn refuses_what_is_not_finite() {
        for text in ["NaN", "inf", "", "1,5", "1e999", "1e11"] {
            assert!(number(text).is_err(), "{text}");
        }
    }
}
