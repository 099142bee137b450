//! A line editor with history and completion.

use crossterm::event::{KeyCode, KeyEvent};
use unicode_segmentation::UnicodeSegmentation;

use super::keys::is_chord;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Answer,
}

pub enum Edit {
    Changed,
    Complete,
    Submit,
    Close,
}

pub struct Prompt {
    pub purpose: Purpose,
    /// The text before and after the caret.
    pub before: String,
    pub after: String,
    pub error: Option<String>,
    /// The completions on offer, and the one in the line.
    pub offers: Vec<String>,
    pub offered: usize,
    /// How far back in the history the line is, and what had been typed.
    recalled: Option<(usize, String)>,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: &str) -> Self {
        Self {
            purpose,
            before: text.into(),
            after: String::new(),
            error: None,
            offers: Vec::new(),
            offered: 0,
            recalled: None,
        }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    /// Where the word before the caret starts.
    pub fn word_start(&self) -> usize {
        self.before.rfind(' ').map_or(0, |space| space + 1)
    }

    pub fn press(&mut self, key: KeyEvent, history: &[String]) -> Edit {
        if key.code == KeyCode::Tab {
            return Edit::Complete;
        }
        // A line that was refused stays for mending, but a new `:` starts afresh.
        let was_refused = self.error.take().is_some();
        self.offers.clear();
        let last = self.before.len() - self.before.graphemes(true).next_back().map_or(0, str::len);
        let next = self.after.graphemes(true).next().map_or(0, str::len);
        match (key.code, is_chord(key)) {
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => return Edit::Submit,
            (KeyCode::Esc, _) => return Edit::Close,
            (KeyCode::Backspace, _) if self.text().is_empty() => return Edit::Close,
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => self.before.truncate(last),
            (KeyCode::Delete, _) | (KeyCode::Char('d'), true) => {
                self.after.replace_range(..next, "")
            }
            (KeyCode::Left, _) | (KeyCode::Char('b'), true) => {
                self.after.insert_str(0, &self.before.split_off(last))
            }
            (KeyCode::Right, _) | (KeyCode::Char('f'), true) => {
                self.before.extend(self.after.drain(..next))
            }
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &self.before.split_off(0))
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => {
                self.before.push_str(&self.after.split_off(0))
            }
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Char('w'), true) => self.before.truncate(
                self.before
                    .trim_end()
                    .rfind(' ')
                    .map_or(0, |space| space + 1),
            ),
            (KeyCode::Up | KeyCode::Down, _) => self.recall(history, key.code == KeyCode::Up),
            (KeyCode::Char(':'), false) if was_refused => *self = Self::new(self.purpose, ""),
            (KeyCode::Char(typed), false) if !typed.is_control() => self.before.push(typed),
            _ => {}
        }
        Edit::Changed
    }

    fn recall(&mut self, history: &[String], older: bool) {
        let (depth, draft) = self.recalled.take().unwrap_or_else(|| (0, self.text()));
        let depth = if older {
            (depth + 1).min(history.len())
        } else {
            depth.saturating_sub(1)
        };
        self.before = history.get(history.len() - depth).unwrap_or(&draft).clone();
        self.after.clear();
        self.recalled = Some((depth, draft));
    }

    /// Completes the word before the caret from `words`. Asking again takes the next that fits.
    pub fn complete(&mut self, words: impl FnOnce() -> Vec<String>) {
        let start = self.word_start();
        if self.offers.is_empty() {
            self.offers = words()
                .into_iter()
                .filter(|word| word.starts_with(&self.before[start..]))
                .collect();
            self.offered = 0;
        } else {
            self.offered = (self.offered + 1) % self.offers.len();
        }
        if let Some(word) = self.offers.get(self.offered) {
            self.before.replace_range(start.., word);
        }
        if let [only] = &self.offers[..] {
            self.before
                .push_str(if only.ends_with('=') { "" } else { " " });
            self.offers.clear();
        }
    }
}
