//! A right answer, and how a student's is held against it.

use crate::allocators::layout::Value;
use crate::memory::Sandbox;
use crate::words::parse_number;

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub text: String,
    meaning: Meaning,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    Number(u64),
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
            Meaning::YesOrNo(_) => "yes or no",
            Meaning::Word { hint } => hint,
        }
    }

    pub fn can_start_with(&self, key: char) -> bool {
        match self.meaning {
            Meaning::Number(_) => key.is_ascii_digit(),
            Meaning::YesOrNo(_) => matches!(key, 'y' | 'n'),
            Meaning::Word { .. } => false,
        }
    }

    /// `None` if `given` is of the wrong sort. A blank is simply wrong.
    pub fn is_met_by(&self, given: &str) -> Option<bool> {
        let given = given.trim().to_lowercase();
        if given.is_empty() {
            return Some(false);
        }
        match self.meaning {
            Meaning::Number(number) => {
                // People answer `16 B` and `unit 3`.
                let digits = given
                    .trim_end_matches([' ', 'b'])
                    .trim_start_matches("unit ");
                Some(parse_number(digits)? == number)
            }
            Meaning::YesOrNo(is_so) if "yes".starts_with(&given) => Some(is_so),
            Meaning::YesOrNo(is_so) if "no".starts_with(&given) => Some(!is_so),
            Meaning::YesOrNo(_) => None,
            Meaning::Word { .. } => Some(given == self.text.to_lowercase()),
        }
    }
}
