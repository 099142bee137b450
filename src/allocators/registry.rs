//! The list of allocators, in the order of their number keys and then of the chooser.

use super::built_in::BuiltIn;
use super::design::Design;
use super::error::SpecError;
use super::options::Options;
use crate::words::one_of;

/// Code that is generic over the allocator that a spec names.
pub trait Visitor {
    type Output;
    fn visit<A: BuiltIn>(self, allocator: A) -> Self::Output;
}

macro_rules! register {
    ($($allocator:ty,)*) => {
        pub const DESIGNS: &[&Design] = &[$(<$allocator>::DESIGN),*];

        /// Builds the allocator that the options are for, and hands it to `visitor`.
        pub(super) fn configure<V: Visitor>(
            options: &mut Options,
            visitor: V,
        ) -> Result<V::Output, SpecError> {
            $(if options.design() == <$allocator>::DESIGN {
                return Ok(visitor.visit(<$allocator>::configure(options)?));
            })*
            Err(unknown(options.design().name))
        }
    };
}

register! {
    super::fixed::MemoryPool,
    super::ring::IndexRing,
    super::strings::StringChunks,
    super::freelist::FreeList,
    super::bump::Bump,
    super::arena::ScopedContexts,
    super::general::GeneralHeap,
    super::masked::MaskedPool,
    super::segregated::SegregatedHeap,
    super::buddy::BuddySystem,
}

/// Those that do the system heap's own job, and are no pools.
pub const HEAPS: [&Design; 3] = [
    super::general::GeneralHeap::DESIGN,
    super::segregated::SegregatedHeap::DESIGN,
    super::buddy::BuddySystem::DESIGN,
];

/// The design that a user named.
pub(super) fn find(name: &str) -> Result<&'static Design, SpecError> {
    for &design in DESIGNS {
        if design.name.eq_ignore_ascii_case(name) {
            return Ok(design);
        }
    }
    Err(unknown(name))
}

fn unknown(name: &str) -> SpecError {
    SpecError::UnknownAllocator {
        given: name.into(),
        known: one_of(DESIGNS.iter().map(|design| design.name)),
    }
}
