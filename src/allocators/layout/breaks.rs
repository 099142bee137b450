//! What a decoder reports when the bytes make no sense.

use crate::memory::Address;

/// A place where the bookkeeping does not hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Break {
    pub at: Address,
    pub why: String,
}
