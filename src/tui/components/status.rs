//! The message on the status line.

use crate::view::bars::{Message, Tone};

#[derive(Default)]
pub struct Status {
    message: Option<Message>,
}

impl Status {
    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            tone: Tone::Plain,
            text: text.into(),
        });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            tone: Tone::Bad,
            text: text.into(),
        });
    }

    pub fn clear(&mut self) {
        self.message = None;
    }

    pub fn message(&self) -> Option<&Message> {
        self.message.as_ref()
    }
}
