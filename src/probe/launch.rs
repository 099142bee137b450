//! What the runtime is told as it starts.

use std::time::Duration;

use crate::memory::{Address, Extent, Size};
use crate::tape::{Interface, put_number};

/// Between 1 and 2 GiB: above the C library's heap, and still within 31 bits.
pub const USUAL_BASE: Address = Address(0x5000_0000);
/// Where the newer malloc lab has its heap. Some solutions rely on that.
pub const NEWER_LAB_BASE: Address = Address(0x8_0000_0000);

#[derive(Clone, Debug)]
pub struct Launch {
    pub interface: Interface,
    pub base: Address,
    /// The most memory that the allocator may hold.
    pub heap: Size,
    /// How long one call may take.
    pub timeout: Duration,
    /// How many loads go on the tape before they are rationed.
    pub load_credit: u64,
    pub has_checker: bool,
    /// Its memory is compared with the tape far more often then.
    pub calls_unseen_code: bool,
    pub globals: Vec<Extent>,
}

impl Launch {
    /// In the order in which the runtime's `set_up` reads it. `seed` starts the replies' checksum.
    pub(super) fn encode(&self, seed: u32, out: &mut Vec<u8>) {
        for number in [
            seed.into(),
            self.interface as u64,
            self.base.0,
            self.heap.0,
            self.timeout.as_millis() as u64,
            self.load_credit,
            self.has_checker.into(),
            self.calls_unseen_code.into(),
            self.globals.len() as u64,
        ] {
            put_number(out, number);
        }
        for global in &self.globals {
            put_number(out, global.start.0);
            put_number(out, global.len.0);
        }
    }
}
