//! Naming an allocator and its options: `fixed:unit=16,init=8`.

use std::fmt;
use std::str::FromStr;

use super::options::split;
use super::{DESIGNS, Demand, Design, Options, SpecError, Visitor, registry};
use crate::memory::Size;

/// An allocator with options that are known to work together.
#[derive(Clone, Debug)]
pub struct Spec(Options);

impl Spec {
    fn check(mut options: Options) -> Result<Self, SpecError> {
        struct Discard;
        impl Visitor for Discard {
            type Output = ();
            fn visit<A>(self, _: A) {}
        }
        registry::configure(&mut options, Discard)?;
        Ok(Self(options))
    }

    /// The allocator with options that suit `demand`.
    pub fn suited(design: &'static Design, demand: &Demand) -> Result<Self, SpecError> {
        let unit = design.has_unit().then_some(("unit", demand.unit.0));
        let settings = unit.into_iter().chain((design.suit)(demand));
        let words: Vec<_> = settings
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        Self::check(Options::parse(design, &words.join(" "))?)
    }

    /// The allocator with options that fit the screen.
    pub fn small(design: &'static Design) -> Self {
        Self::suited(design, &Demand::idle(Size(16))).expect("every allocator takes a unit of 16")
    }

    /// The same allocator with some options changed.
    pub fn with(&self, changes: &str) -> Result<Self, SpecError> {
        let mut options = self.0.clone();
        options.assign(split(changes))?;
        Self::check(options)
    }

    pub fn design(&self) -> &'static Design {
        self.0.design()
    }

    /// Itself, or at a size that fits the screen if it was named with no options at all.
    pub fn or_small(&self) -> Self {
        if self.0.is_unset() {
            Self::small(self.design())
        } else {
            self.clone()
        }
    }

    /// The unit as given, before any rounding.
    pub fn unit(&self) -> Option<Size> {
        self.design().has_unit().then(|| self.0.size("unit"))
    }

    /// The size of an `alloc` that gives none.
    pub fn default_size(&self) -> Size {
        self.unit().unwrap_or(Size(16))
    }

    /// Builds the allocator and hands it to `visitor`.
    pub fn build<V: Visitor>(&self, visitor: V) -> V::Output {
        registry::configure(&mut self.0.clone(), visitor)
            .expect("a spec is checked when it is made")
    }

    /// `NAME=VALUE` for every option.
    pub fn settings(&self) -> Vec<String> {
        self.0.settings()
    }

    /// The form to type after `-a`.
    pub fn as_argument(&self) -> String {
        format!("{}:{}", self.design().name, self.settings().join(","))
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let mut words = split(text);
        let name = words.next().unwrap_or_default();
        let design = DESIGNS
            .iter()
            .find(|design| design.name.eq_ignore_ascii_case(name));
        let mut options =
            Options::defaults(design.ok_or_else(|| SpecError::UnknownAllocator(name.into()))?);
        options.assign(words)?;
        Self::check(options)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.design().name, self.settings().join(" "))
    }
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}
