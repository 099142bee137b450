//! Quitting, with one warning first if work would be lost.

use super::status::Status;

#[derive(Default)]
pub struct Exit {
    is_due: bool,
    /// The user has just been told that quitting would lose work.
    is_warned: bool,
}

impl Exit {
    pub fn is_due(&self) -> bool {
        self.is_due
    }

    pub fn force(&mut self) {
        self.is_due = true;
    }

    pub fn ask(&mut self, would_lose_work: bool, status: &mut Status) {
        if would_lose_work && !self.is_warned {
            self.is_warned = true;
            status.complain(
                "Some of this session is not on disk. \
                 :save FILE keeps it, and q again quits without it.",
            );
        } else {
            self.is_due = true;
        }
    }

    /// The user has gone on to something else, and is to be warned again.
    pub fn withdraw(&mut self) {
        self.is_warned = false;
    }
}
