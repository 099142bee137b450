//! Naming an allocator and its options: `fixed:unit=16,init=8`.

use std::fmt;
use std::str::FromStr;

use super::built_in::BuiltIn;
use super::demand::Demand;
use super::design::Design;
use super::error::SpecError;
use super::model::Model;
use super::option_def::{DEFAULT_UNIT, Setting, UNIT};
use super::options::Options;
use super::registry::{self, Visitor};
use crate::memory::{Sandbox, Size};

/// An allocator with options that are known to work together.
#[derive(Clone, Debug)]
pub struct Spec(Options);

impl Spec {
    /// The options that `settings` leaves out have their defaults.
    pub fn new(design: &'static Design, settings: &[Setting]) -> Result<Self, SpecError> {
        Self::check(Options::new(design, settings)?)
    }

    fn check(mut options: Options) -> Result<Self, SpecError> {
        registry::configure(&mut options, Discard)?;
        Ok(Self(options))
    }

    /// The allocator with options that suit `demand`.
    pub fn suited(design: &'static Design, demand: &Demand) -> Result<Self, SpecError> {
        let mut settings = Vec::new();
        if design.has_unit() {
            settings.push(UNIT.set_to(demand.unit.0));
        }
        settings.extend((design.settings_for)(demand));
        Self::new(design, &settings)
    }

    /// The allocator with options that fit the screen.
    pub fn small(design: &'static Design) -> Self {
        let demand = Demand::idle(Size(DEFAULT_UNIT));
        Self::suited(design, &demand).expect("every allocator takes the default unit")
    }

    /// The same allocator with the changes that a user typed.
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

    /// The options that were not given are ones that fit the screen, if they go with the others.
    pub fn small_where_unset(&self) -> Self {
        let small = Self::suited(self.design(), &Demand::idle(self.default_size()));
        let merged = small.and_then(|Self(mut options)| {
            options.apply(self.0.given_settings())?;
            Self::check(options)
        });
        merged.unwrap_or_else(|_| self.clone())
    }

    /// The unit as given, before any rounding.
    pub fn unit(&self) -> Option<Size> {
        if self.design().has_unit() {
            Some(self.0.size(UNIT))
        } else {
            None
        }
    }

    /// The size of an `alloc` that gives none.
    pub fn default_size(&self) -> Size {
        self.unit().unwrap_or(Size(DEFAULT_UNIT))
    }

    /// Builds the allocator and hands it to `visitor`.
    pub fn build<V: Visitor>(&self, visitor: V) -> V::Output {
        registry::configure(&mut self.0.clone(), visitor)
            .expect("a spec is checked when it is made")
    }

    /// The allocator, started in a sandbox of its own.
    pub fn sandboxed(&self) -> (Box<dyn Model>, Sandbox) {
        self.build(StartInSandbox)
    }

    /// Every option, with its value.
    pub fn all_settings(&self) -> impl Iterator<Item = Setting> {
        self.0.settings()
    }

    /// `NAME=VALUE` for every option that is worth naming.
    pub fn settings(&self) -> Vec<String> {
        self.all_settings()
            .filter(|setting| !setting.goes_without_saying())
            .map(|setting| setting.to_string())
            .collect()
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
        let mut options = Options::defaults(registry::find(name)?);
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
        self.design() == other.design() && self.0.settings().eq(other.0.settings())
    }
}

fn split(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ':' || c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty())
}

/// For an allocator that is built only to check its options.
struct Discard;

impl Visitor for Discard {
    type Output = ();

    fn visit<A: BuiltIn>(self, _allocator: A) {}
}

struct StartInSandbox;

impl Visitor for StartInSandbox {
    type Output = (Box<dyn Model>, Sandbox);

    fn visit<A: BuiltIn>(self, mut allocator: A) -> Self::Output {
        let mut sandbox = Sandbox::new(A::DESIGN.regions);
        if let Some((first, stride)) = allocator.units() {
            sandbox.name_units(first, stride);
        }
        let started = allocator.start(&mut sandbox);
        debug_assert_eq!(
            started,
            Ok(true),
            "the options' limits keep the first regions in range"
        );
        (Box::new(allocator), sandbox)
    }
}
