//! The values of all the options of one design.

use std::ops::RangeInclusive;

use super::design::Design;
use super::error::SpecError;
use super::option_def::{OptionDef, Setting, WordOption};
use crate::memory::Size;
use crate::words::one_of;

/// An allocator's options, each within its own range.
#[derive(Clone, Debug)]
pub struct Options {
    design: &'static Design,
    /// At most one for each option. The others have their defaults.
    given: Vec<Setting>,
}

impl Options {
    pub fn new(design: &'static Design, settings: &[Setting]) -> Result<Self, SpecError> {
        let mut options = Self::defaults(design);
        options.apply(settings)?;
        Ok(options)
    }

    /// The defaults, with room to set every option; `None` if the system has no room.
    pub fn with_room(design: &'static Design) -> Option<Self> {
        let mut options = Self::defaults(design);
        options.given.try_reserve(design.options.len()).ok()?;
        Some(options)
    }

    pub fn apply(&mut self, settings: &[Setting]) -> Result<(), SpecError> {
        for &setting in settings {
            if !self.design.options.contains(&setting.option) {
                return Err(self.unknown(setting.option.name));
            }
            setting.check()?;
            self.set(setting);
        }
        Ok(())
    }

    pub fn defaults(design: &'static Design) -> Self {
        Self {
            design,
            given: Vec::new(),
        }
    }

    pub fn design(&self) -> &'static Design {
        self.design
    }

    pub(super) fn given_settings(&self) -> &[Setting] {
        &self.given
    }

    pub(super) fn is_unset(&self) -> bool {
        self.given.is_empty()
    }

    /// Every option of the design, given or not.
    pub(super) fn settings(&self) -> impl Iterator<Item = Setting> {
        self.design
            .options
            .iter()
            .map(|&option| self.setting(option))
    }

    pub(super) fn number(&self, option: OptionDef) -> u64 {
        self.setting(option).value
    }

    pub(super) fn size(&self, option: OptionDef) -> Size {
        Size(self.number(option))
    }

    pub(super) fn meaning<T: Copy>(&self, option: WordOption<T>) -> T {
        option.meaning(self.setting(option.def))
    }

    /// The option's value within `range`. A default is moved into it; a given value is refused.
    pub(super) fn keep_within(
        &mut self,
        option: OptionDef,
        range: RangeInclusive<u64>,
        why: impl FnOnce() -> String,
    ) -> Result<u64, SpecError> {
        let value = self.number(option);
        if range.contains(&value) {
            return Ok(value);
        }
        if self.given(option).is_some() {
            return Err(self.refuse(option, why()));
        }
        let nearest = value.clamp(*range.start(), *range.end());
        self.set(option.set_to(nearest));
        Ok(nearest)
    }

    pub(super) fn refuse(&self, option: OptionDef, why: String) -> SpecError {
        SpecError::DoesNotFit {
            option: option.name,
            value: self.number(option),
            why,
        }
    }

    /// Sets options from the `NAME=VALUE` words that a user typed.
    pub(super) fn assign<'a>(
        &mut self,
        words: impl Iterator<Item = &'a str>,
    ) -> Result<(), SpecError> {
        let mut seen = Vec::new();
        for word in words {
            let Some((name, value)) = word.split_once('=') else {
                return Err(SpecError::NoValue {
                    given: word.into(),
                    example: self.design.options[0].by_default().to_string(),
                });
            };
            let option = self.named(name)?;
            if seen.contains(&option) {
                return Err(SpecError::Repeated(option.name));
            }
            seen.push(option);
            self.set(option.parse(value)?);
        }
        Ok(())
    }

    fn named(&self, name: &str) -> Result<OptionDef, SpecError> {
        for &option in self.design.options {
            if option.name.eq_ignore_ascii_case(name) {
                return Ok(option);
            }
        }
        Err(self.unknown(name))
    }

    fn unknown(&self, name: &str) -> SpecError {
        SpecError::UnknownOption {
            allocator: self.design.name,
            given: name.into(),
            known: one_of(self.design.options.iter().map(|option| option.name)),
        }
    }

    fn given(&self, option: OptionDef) -> Option<Setting> {
        self.given
            .iter()
            .copied()
            .find(|given| given.option == option)
    }

    fn setting(&self, option: OptionDef) -> Setting {
        debug_assert!(self.design.options.contains(&option));
        self.given(option).unwrap_or(option.by_default())
    }

    fn set(&mut self, setting: Setting) {
        self.given.retain(|given| given.option != setting.option);
        self.given.push(setting);
    }
}
