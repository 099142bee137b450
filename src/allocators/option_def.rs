//! One option: its name, its default, and the values that it takes.

use std::fmt;
use std::ops::RangeInclusive;

use super::error::SpecError;
use crate::words::{one_of, parse_size};

/// The unit where none is given, and the size of an object that has no unit to go by.
pub(super) const DEFAULT_UNIT: u64 = 16;
const DEFAULT_ALIGN: u64 = 8;

/// For the pools that the library offers to a type of any alignment.
pub(super) const ANY_ALIGN: OptionDef =
    OptionDef::align(&[1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096]);

/// The size of a pool's objects. Every design that has one shares this option.
pub const UNIT: OptionDef = OptionDef::range("unit", DEFAULT_UNIT, 1..=1 << 30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptionDef {
    pub name: &'static str,
    default: u64,
    allowed: Allowed,
    /// Whether a spec leaves it out while it has its default.
    is_unspoken: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Allowed {
    Range {
        least: u64,
        most: u64,
    },
    Numbers(&'static [u64]),
    /// The value is an index into these.
    Words(&'static [&'static str]),
}

impl OptionDef {
    pub(super) const fn range(
        name: &'static str,
        default: u64,
        range: RangeInclusive<u64>,
    ) -> Self {
        let allowed = Allowed::Range {
            least: *range.start(),
            most: *range.end(),
        };
        Self {
            name,
            default,
            allowed,
            is_unspoken: false,
        }
    }

    pub(super) const fn align(choices: &'static [u64]) -> Self {
        Self {
            name: "align",
            default: DEFAULT_ALIGN,
            allowed: Allowed::Numbers(choices),
            is_unspoken: false,
        }
    }

    pub(super) const fn unspoken(mut self) -> Self {
        self.is_unspoken = true;
        self
    }

    /// The value is checked when the setting is applied.
    pub fn set_to(self, value: u64) -> Setting {
        Setting {
            option: self,
            value,
        }
    }

    pub(super) fn by_default(self) -> Setting {
        self.set_to(self.default)
    }

    /// Reads a value that a user typed.
    pub(super) fn parse(self, text: &str) -> Result<Setting, SpecError> {
        let value = match self.allowed {
            Allowed::Range { .. } | Allowed::Numbers(_) => parse_size(text),
            Allowed::Words(words) => words
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text))
                .map(|index| index as u64),
        };
        match value {
            Some(value) if self.allows(value) => Ok(self.set_to(value)),
            _ => Err(self.bad_value(text.into())),
        }
    }

    fn allows(self, value: u64) -> bool {
        match self.allowed {
            Allowed::Range { least, most } => (least..=most).contains(&value),
            Allowed::Numbers(numbers) => numbers.contains(&value),
            Allowed::Words(words) => value < words.len() as u64,
        }
    }

    fn bad_value(self, given: String) -> SpecError {
        let allowed = match self.allowed {
            Allowed::Range { least, most } => format!("a number from {least} to {most}"),
            Allowed::Numbers(numbers) => one_of(numbers),
            Allowed::Words(words) => one_of(words),
        };
        SpecError::BadValue {
            option: self.name,
            given,
            allowed,
        }
    }
}

/// An option whose values are words, each of which stands for a `T`. The first is the default.
pub(super) struct WordOption<T: 'static> {
    pub def: OptionDef,
    meanings: &'static [T],
}

impl<T: Copy> WordOption<T> {
    pub const fn new<const COUNT: usize>(
        name: &'static str,
        words: &'static [&'static str; COUNT],
        meanings: &'static [T; COUNT],
    ) -> Self {
        let def = OptionDef {
            name,
            default: 0,
            allowed: Allowed::Words(words),
            is_unspoken: false,
        };
        Self { def, meanings }
    }

    pub const fn unspoken(mut self) -> Self {
        self.def = self.def.unspoken();
        self
    }

    pub fn meaning(&self, setting: Setting) -> T {
        self.meanings[setting.value as usize]
    }
}

/// An option with a value for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub(super) option: OptionDef,
    pub(super) value: u64,
}

impl Setting {
    pub(super) fn goes_without_saying(self) -> bool {
        self.option.is_unspoken && self.value == self.option.default
    }

    /// The words that the option could be set to instead.
    pub fn other_words(self) -> Vec<&'static str> {
        let mut others = Vec::new();
        if let Allowed::Words(words) = self.option.allowed {
            others.extend(words);
            others.remove(self.value as usize);
        }
        others
    }

    pub(super) fn check(self) -> Result<(), SpecError> {
        if self.option.allows(self.value) {
            Ok(())
        } else {
            Err(self.option.bad_value(self.value.to_string()))
        }
    }
}

/// `NAME=VALUE`, as a user would type it.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = self.option.name;
        if let Allowed::Words(words) = self.option.allowed
            && let Some(word) = words.get(self.value as usize)
        {
            return write!(f, "{name}={word}");
        }
        write!(f, "{name}={}", self.value)
    }
}
