//! Text that is being edited, with recall of earlier lines and completion of words.

use crossterm::event::{KeyCode, KeyEvent};
use tui_input::{Input, InputRequest};

use crate::tui::keys::is_chord;

#[derive(Default)]
pub struct Prompt {
    input: Input,
    /// The completions on offer, and the index of the one in the line.
    offers: Vec<String>,
    offered: usize,
    /// How many lines back in the history the text is.
    depth: usize,
    /// What had been typed before the first recall.
    draft: Option<String>,
}

impl Prompt {
    pub fn new(text: &str) -> Self {
        Self {
            input: Input::new(text.into()),
            ..Self::default()
        }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn before_caret(&self) -> &str {
        let text = self.text();
        match text.char_indices().nth(self.input.cursor()) {
            Some((caret, _)) => &text[..caret],
            None => text,
        }
    }

    pub fn after_caret(&self) -> &str {
        &self.text()[self.before_caret().len()..]
    }

    /// The words before the one that the caret is in.
    pub fn earlier_words(&self) -> &str {
        without_last_word(self.before_caret())
    }

    pub fn offers(&self) -> &[String] {
        &self.offers
    }

    pub fn offered(&self) -> usize {
        self.offered
    }

    pub fn withdraw_offers(&mut self) {
        self.offers.clear();
    }

    pub fn edit(&mut self, key: KeyEvent, history: &[String]) {
        match key.code {
            KeyCode::Up => self.recall(history, (self.depth + 1).min(history.len())),
            KeyCode::Down => self.recall(history, self.depth.saturating_sub(1)),
            // As in a shell, only spaces end a word. To `tui_input`, `unit=16` would be two.
            KeyCode::Char('w') if is_chord(key) => {
                let kept = without_last_word(self.before_caret().trim_end()).to_owned();
                self.replace_before_caret(&kept);
            }
            _ => {
                if let Some(request) = request_for(key) {
                    self.input.handle(request);
                }
            }
        }
    }

    /// Completes the word before the caret from `words`. Asking again takes the next that fits.
    pub fn complete(&mut self, words: impl FnOnce() -> Vec<String>) {
        let mut line = self.earlier_words().to_owned();
        if self.offers.is_empty() {
            let begun = &self.before_caret()[line.len()..];
            self.offers = words()
                .into_iter()
                .filter(|word| word.starts_with(begun))
                .collect();
            self.offered = 0;
        } else {
            self.offered = (self.offered + 1) % self.offers.len();
        }
        let Some(word) = self.offers.get(self.offered) else {
            return;
        };
        line.push_str(word);
        if self.offers.len() == 1 {
            self.withdraw_offers();
            // The name of an option is followed by its value.
            if !line.ends_with('=') {
                line.push(' ');
            }
        }
        self.replace_before_caret(&line);
    }

    fn recall(&mut self, history: &[String], depth: usize) {
        let draft = self.draft.get_or_insert_with(|| self.input.value().into());
        let text = if depth == 0 {
            draft
        } else {
            &history[history.len() - depth]
        };
        self.input = Input::new(text.clone());
        self.depth = depth;
    }

    fn replace_before_caret(&mut self, before: &str) {
        let text = format!("{before}{}", self.after_caret());
        self.input = Input::new(text).with_cursor(before.chars().count());
    }
}

fn without_last_word(text: &str) -> &str {
    text.trim_end_matches(|last| last != ' ')
}

fn request_for(key: KeyEvent) -> Option<InputRequest> {
    Some(match (key.code, is_chord(key)) {
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => InputRequest::DeletePrevChar,
        (KeyCode::Delete, _) | (KeyCode::Char('d'), true) => InputRequest::DeleteNextChar,
        (KeyCode::Left, _) | (KeyCode::Char('b'), true) => InputRequest::GoToPrevChar,
        (KeyCode::Right, _) | (KeyCode::Char('f'), true) => InputRequest::GoToNextChar,
        (KeyCode::Home, _) | (KeyCode::Char('a'), true) => InputRequest::GoToStart,
        (KeyCode::End, _) | (KeyCode::Char('e'), true) => InputRequest::GoToEnd,
        (KeyCode::Char('u'), true) => InputRequest::DeleteFromStart,
        (KeyCode::Char('k'), true) => InputRequest::DeleteTillEnd,
        (KeyCode::Char(typed), false) if !typed.is_control() => InputRequest::InsertChar(typed),
        _ => return None,
    })
}
