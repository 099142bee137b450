//! Options, their ranges, and what is said when they are wrong.

use std::ops::RangeInclusive;

use super::{DESIGNS, Design};
use crate::memory::Size;
use crate::words::{one_of, parse_size, quoted};

#[derive(Debug)]
pub struct OptionDef {
    pub name: &'static str,
    pub default: u64,
    allowed: Allowed,
}

#[derive(Debug)]
enum Allowed {
    Range(RangeInclusive<u64>),
    Numbers(&'static [u64]),
    /// The value is an index into these.
    Words(&'static [&'static str]),
}

impl OptionDef {
    pub(super) const UNIT: Self = Self::range("unit", 16, 1..=1 << 30);

    pub(super) const fn range(
        name: &'static str,
        default: u64,
        range: RangeInclusive<u64>,
    ) -> Self {
        Self {
            name,
            default,
            allowed: Allowed::Range(range),
        }
    }

    pub(super) const fn align(choices: &'static [u64]) -> Self {
        Self {
            name: "align",
            default: 8,
            allowed: Allowed::Numbers(choices),
        }
    }

    pub(super) const fn words(name: &'static str, words: &'static [&'static str]) -> Self {
        Self {
            name,
            default: 0,
            allowed: Allowed::Words(words),
        }
    }

    fn parse(&self, text: &str) -> Result<u64, SpecError> {
        let value = match &self.allowed {
            Allowed::Range(range) => parse_size(text).filter(|value| range.contains(value)),
            Allowed::Numbers(numbers) => parse_size(text).filter(|value| numbers.contains(value)),
            Allowed::Words(words) => words
                .iter()
                .position(|word| word.eq_ignore_ascii_case(text))
                .map(|index| index as u64),
        };
        value.ok_or_else(|| SpecError::BadValue {
            option: self.name,
            given: text.into(),
            allowed: match &self.allowed {
                Allowed::Range(range) => {
                    format!("a number from {} to {}", range.start(), range.end())
                }
                Allowed::Numbers(numbers) => one_of(*numbers),
                Allowed::Words(words) => one_of(*words),
            },
        })
    }

    fn show(&self, value: u64) -> String {
        match self.allowed {
            Allowed::Words(words) => words[value as usize].into(),
            _ => value.to_string(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpecError {
    #[error("{} is not an allocator; use {}", quoted(.0), one_of(DESIGNS.iter().map(|design| design.name)))]
    UnknownAllocator(String),
    #[error("{allocator} has no option {}; use {known}", quoted(given))]
    UnknownOption {
        allocator: &'static str,
        given: String,
        known: String,
    },
    #[error(
        "{} has no value; write an option as NAME=VALUE, such as {example}",
        quoted(given)
    )]
    NoValue { given: String, example: String },
    #[error("{option} cannot be {}; it must be {allowed}", quoted(given))]
    BadValue {
        option: &'static str,
        given: String,
        allowed: String,
    },
    #[error("{0} is given twice; keep one")]
    Repeated(&'static str),
    #[error("{option}={value} does not fit: {why}")]
    DoesNotFit {
        option: &'static str,
        value: u64,
        why: String,
    },
}

/// An allocator's options, each within its own range.
#[derive(Clone, Debug)]
pub struct Options {
    design: &'static Design,
    /// In the order of the design's options; `None` stands for the default.
    given: Vec<Option<u64>>,
}

impl Options {
    pub fn defaults(design: &'static Design) -> Self {
        Self {
            design,
            given: vec![None; design.options.len()],
        }
    }

    /// From `NAME=VALUE` words.
    pub fn parse(design: &'static Design, settings: &str) -> Result<Self, SpecError> {
        let mut options = Self::defaults(design);
        options.assign(split(settings))?;
        Ok(options)
    }

    pub fn design(&self) -> &'static Design {
        self.design
    }

    pub(super) fn is_unset(&self) -> bool {
        self.given.iter().all(Option::is_none)
    }

    pub(super) fn settings(&self) -> Vec<String> {
        let show =
            |option: &OptionDef| format!("{}={}", option.name, option.show(self.get(option.name)));
        self.design.options.iter().map(show).collect()
    }

    fn index(&self, name: &str) -> usize {
        let index = self
            .design
            .options
            .iter()
            .position(|option| option.name == name);
        index.expect("an allocator asks only for options of its own design")
    }

    pub(super) fn get(&self, name: &str) -> u64 {
        let index = self.index(name);
        self.given[index].unwrap_or(self.design.options[index].default)
    }

    pub(super) fn size(&self, name: &str) -> Size {
        Size(self.get(name))
    }

    /// Keeps an option within `range`: a default is moved into it, and a given value is refused.
    pub(super) fn fit(
        &mut self,
        name: &'static str,
        range: RangeInclusive<u64>,
        why: impl FnOnce() -> String,
    ) -> Result<u64, SpecError> {
        let (index, value) = (self.index(name), self.get(name));
        if self.given[index].is_some() && !range.contains(&value) {
            return Err(self.refuse(name, why()));
        }
        if !range.contains(&value) {
            self.given[index] = Some(value.clamp(*range.start(), *range.end()));
        }
        Ok(self.get(name))
    }

    pub(super) fn refuse(&self, option: &'static str, why: String) -> SpecError {
        SpecError::DoesNotFit {
            option,
            value: self.get(option),
            why,
        }
    }

    /// Sets options from `NAME=VALUE` words.
    pub(super) fn assign<'a>(
        &mut self,
        words: impl Iterator<Item = &'a str>,
    ) -> Result<(), SpecError> {
        let options = self.design.options;
        let mut seen = Vec::new();
        for word in words {
            let (name, value) = word.split_once('=').ok_or_else(|| SpecError::NoValue {
                given: word.into(),
                example: format!(
                    "{}={}",
                    options[0].name,
                    options[0].show(options[0].default)
                ),
            })?;
            let index = options
                .iter()
                .position(|option| option.name.eq_ignore_ascii_case(name));
            let index = index.ok_or_else(|| SpecError::UnknownOption {
                allocator: self.design.name,
                given: name.into(),
                known: one_of(options.iter().map(|option| option.name)),
            })?;
            if seen.contains(&index) {
                return Err(SpecError::Repeated(options[index].name));
            }
            seen.push(index);
            self.given[index] = Some(options[index].parse(value)?);
        }
        Ok(())
    }
}

pub(super) fn split(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ':' || c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty())
}
