//! A right answer, and how a student's is held against it.

use crate::allocators::layout::Value;
use crate::memory::{Sandbox, Size};
use crate::words::parse_number;

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub text: String,
    meaning: Meaning,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    Number(u64),
    /// In a region.
    Offset(u64),
    YesOrNo(bool),
    /// The hint has an example of the form, which is never the answer's own.
    Word {
        hint: &'static str,
    },
}

impl Answer {
    pub fn number(number: u64) -> Self {
        Self {
            text: number.to_string(),
            meaning: Meaning::Number(number),
        }
    }

    /// In hex, as the picture has it.
    pub fn offset(Size(offset): Size) -> Self {
        Self {
            text: format!("{offset:#x}"),
            meaning: Meaning::Offset(offset),
        }
    }

    pub fn yes_or_no(is_so: bool) -> Self {
        Self {
            text: if is_so { "yes" } else { "no" }.into(),
            meaning: Meaning::YesOrNo(is_so),
        }
    }

    pub fn word(text: String, hint: &'static str) -> Self {
        Self {
            text,
            meaning: Meaning::Word { hint },
        }
    }

    /// A field's value as the screen shows it. Even a pointer is a number there, if it is wild.
    pub fn of_field(value: Value, mem: &Sandbox) -> Self {
        let text = value.show(mem);
        match parse_number(&text) {
            Some(number) => Self {
                text,
                meaning: Meaning::Number(number),
            },
            None => Self::word(text, "a place, such as B9 or null"),
        }
    }

    pub fn hint(&self) -> &'static str {
        match self.meaning {
            Meaning::Number(_) => "a number",
            Meaning::Offset(_) => "an offset, in hex after 0x or in decimal",
            Meaning::YesOrNo(_) => "yes or no",
            Meaning::Word { hint } => hint,
        }
    }

    pub fn can_start_with(&self, key: char) -> bool {
        match self.meaning {
            Meaning::Number(_) | Meaning::Offset(_) => key.is_ascii_digit(),
            Meaning::YesOrNo(_) => matches!(key, 'y' | 'n'),
            Meaning::Word { .. } => false,
        }
    }

    /// `None` if `given` is of the wrong sort. A blank is simply wrong.
    pub fn is_met_by(&self, given: &str) -> Option<bool> {
        let given = given.trim().trim_end_matches('.').to_lowercase();
        if given.is_empty() {
            return Some(false);
        }
        match self.meaning {
            Meaning::Number(number) => Some(number_in(&given)? == number),
            Meaning::Offset(offset) => {
                // The picture writes the region's name first: `H0+0x40`.
                let typed = match given.split_once('+') {
                    Some((region, rest)) if region.starts_with(char::is_alphabetic) => rest,
                    _ => &given,
                };
                Some(number_in(typed)? == offset)
            }
            Meaning::YesOrNo(is_so) if "yes".starts_with(&given) => Some(is_so),
            Meaning::YesOrNo(is_so) if "no".starts_with(&given) => Some(!is_so),
            Meaning::YesOrNo(_) => None,
            Meaning::Word { .. } => Some(given.replace(' ', "") == self.text.to_lowercase()),
        }
    }
}

/// People answer `16 B`, `unit 3` and `1,024`. The `b` of `0x1b` is a digit.
fn number_in(given: &str) -> Option<u64> {
    let mut text = given.trim();
    for word in ["unit", "node", "cell", "offset"] {
        text = text.strip_prefix(word).unwrap_or(text).trim();
    }
    for word in ["bytes", "byte", "requests", "request", " b"] {
        text = text.strip_suffix(word).unwrap_or(text).trim();
    }
    if let Some(digits) = text.strip_prefix("0x") {
        return u64::from_str_radix(digits.trim(), 16).ok();
    }
    let digits = text.strip_suffix('b').unwrap_or(text);
    let is_grouped = digits.split(',').skip(1).all(|group| group.len() == 3);
    parse_number(&digits.replace(',', "")).filter(|_| is_grouped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_as_people_type_it() {
        for typed in [
            "27",
            " 27 B ",
            "27b",
            "0x1b",
            "0X1B",
            "0x1b B",
            "Unit 27",
            "27 bytes.",
        ] {
            assert_eq!(Answer::number(27).is_met_by(typed), Some(true), "{typed}");
        }
        assert_eq!(Answer::number(1).is_met_by("0x1b"), Some(false));
        assert_eq!(Answer::offset(Size(64)).is_met_by("h0 + 0x40"), Some(true));
        assert_eq!(Answer::offset(Size(64)).is_met_by("0x20 + 0x40"), None);
        for typed in ["2 7", "2,7", "many", "27 or 28"] {
            assert_eq!(Answer::number(27).is_met_by(typed), None, "{typed}");
        }
    }
}
