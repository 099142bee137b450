//! What ties an algorithm to its name and options.

use std::fmt::Debug;

use super::design::Design;
use super::error::SpecError;
use super::interface::Allocator;
use super::layout::Decode;
use super::options::Options;
use super::shortcut::Shortcut;

/// An allocator that the registry can list and build.
pub trait BuiltIn: Allocator + Decode + Clone + Debug + 'static {
    const DESIGN: &'static Design;

    /// Checks the options against each other. It may lower or raise a default that does not fit.
    fn configure(options: &mut Options) -> Result<Self, SpecError>;

    /// Only an allocator whose walks can be long needs one.
    fn shortcut(&mut self) -> Option<&mut dyn Shortcut> {
        None
    }
}
