//! What ties an algorithm to its name and options.

use std::fmt::Debug;

use super::design::Design;
use super::error::SpecError;
use super::interface::Allocator;
use super::layout::Decode;
use super::options::Options;
use super::shortcut::Shortcut;

/// An allocator that the registry can list and build.
pub trait BuiltIn: Allocator + Shortcut + Decode + Clone + Debug + 'static {
    const DESIGN: &'static Design;

    /// Checks the options against each other. It may lower or raise a default that does not fit.
    fn configure(options: &mut Options) -> Result<Self, SpecError>;
}
