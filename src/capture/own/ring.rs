//! poolscope's end of a process's ring, as the recorder's state.c lays it out. The process maps the
//! file, and here it is only read and written, so that nothing which the process does can harm us.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

const WRITTEN_AT: u64 = 0;
const TAKEN_AT: u64 = 64;
const IS_CLOSED_AT: u64 = 72;
const BYTES_AT: u64 = 4096;
const RING_BYTES: u64 = 1 << 23;

pub struct Ring {
    file: File,
    taken: u64,
}

impl Ring {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        Ok(Self { file, taken: 0 })
    }

    /// Replaces `events` by all that has come since the last time.
    pub fn take(&mut self, events: &mut Vec<u8>) -> io::Result<()> {
        events.clear();
        let len = self.written().wrapping_sub(self.taken);
        if len == 0 || len > RING_BYTES {
            return Ok(());
        }
        events.resize(len as usize, 0);
        let start = self.taken % RING_BYTES;
        let (first, wrapped) = events.split_at_mut(len.min(RING_BYTES - start) as usize);
        self.file.read_exact_at(first, BYTES_AT + start)?;
        self.file.read_exact_at(wrapped, BYTES_AT)?;
        self.taken += len;
        self.file.write_all_at(&self.taken.to_ne_bytes(), TAKEN_AT)
    }

    /// The kernel may copy a word a byte at a time, so a count is believed once it is read twice.
    fn written(&self) -> u64 {
        let read = || {
            let mut word = [0; 8];
            // A file that has just been made has no length yet.
            self.file
                .read_exact_at(&mut word, WRITTEN_AT)
                .map_or(0, |()| u64::from_ne_bytes(word))
        };
        let mut latest = read();
        loop {
            let earlier = std::mem::replace(&mut latest, read());
            if earlier == latest {
                return latest;
            }
        }
    }
}

/// A process that goes on must not wait for room.
impl Drop for Ring {
    fn drop(&mut self) {
        let _ = self.file.write_all_at(&[1], IS_CLOSED_AT);
    }
}
