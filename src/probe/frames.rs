//! Checks the frames that the runtime's wire.c sends: a length, a checksum, and the bytes.

const HEADER: usize = 8;
const LARGEST_FRAME: usize = 32 << 10;
const LAST_FRAME: u32 = 1 << 31;
const FNV_PRIME: u32 = 16_777_619;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    Partial,
    Complete,
}

#[derive(Debug)]
pub struct Frames {
    /// It runs over every byte since the start, from a seed that the allocator does not know.
    checksum: u32,
    unread: Vec<u8>,
}

impl Frames {
    pub fn new(seed: u32) -> Self {
        Self {
            checksum: seed,
            unread: Vec::new(),
        }
    }

    /// Adds the bytes of each whole frame to `events`. `None` if one is not as the runtime made it.
    pub fn take(&mut self, bytes: &[u8], events: &mut Vec<u8>) -> Option<Arrival> {
        self.unread.extend_from_slice(bytes);
        while let Some((header, rest)) = self.unread.split_first_chunk::<HEADER>() {
            let [l0, l1, l2, l3, checksum @ ..] = *header;
            let word = u32::from_le_bytes([l0, l1, l2, l3]);
            let len = (word & !LAST_FRAME) as usize;
            if len > LARGEST_FRAME {
                return None;
            }
            let Some(frame) = rest.get(..len) else { break };
            for &byte in frame {
                self.checksum = (self.checksum ^ u32::from(byte)).wrapping_mul(FNV_PRIME);
            }
            if self.checksum != u32::from_le_bytes(checksum) {
                return None;
            }
            events.extend_from_slice(frame);
            self.unread.drain(..HEADER + len);
            if word & LAST_FRAME != 0 {
                return Some(Arrival::Complete);
            }
        }
        Some(Arrival::Partial)
    }
}
