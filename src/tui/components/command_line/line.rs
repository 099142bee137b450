//! Opens, submits and closes the line, and keeps its history.

use crossterm::event::{KeyCode, KeyEvent};

use super::completion::words_after;
use super::prompt::Prompt;
use crate::lessons::Question;
use crate::session::KEYWORDS;
use crate::tui::command::{COMMANDS, line_needs_whole_file};
use crate::tui::components::shared::Shared;
use crate::tui::keys::is_chord;
use crate::tui::refusal::Refusal;
use crate::view::bars::{PromptHint, Track, TypedLine};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Command,
    Answer,
}

#[derive(Default)]
pub struct CommandLine {
    /// `None` while the line is closed.
    prompt: Option<Prompt>,
    purpose: Purpose,
    /// Why the line was refused, until the next edit.
    refusal: Option<Refusal>,
    history: Vec<String>,
}

impl CommandLine {
    pub fn open(&mut self, purpose: Purpose, text: &str) {
        self.prompt = Some(Prompt::new(text));
        self.purpose = purpose;
    }

    pub fn is_open(&self) -> bool {
        self.prompt.is_some()
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    /// Returns the line if the key submits it. It stays open until `conclude`.
    pub fn press(&mut self, key: KeyEvent, shared: &Shared) -> Option<String> {
        let prompt = self.prompt.as_mut()?;
        if key.code == KeyCode::Tab {
            let earlier = prompt.earlier_words().to_lowercase();
            prompt.complete(|| words_after(&earlier, shared));
            return None;
        }
        prompt.withdraw_offers();
        let was_refused = self.refusal.take().is_some();
        match (key.code, is_chord(key)) {
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => {
                let line = prompt.text().to_owned();
                self.remember(&line);
                return Some(line);
            }
            (KeyCode::Esc, _) => self.prompt = None,
            (KeyCode::Backspace, _) if prompt.text().is_empty() => self.prompt = None,
            // A line that was refused stays for mending, but a new `:` starts afresh.
            (KeyCode::Char(':'), false) if was_refused => *prompt = Prompt::default(),
            _ => prompt.edit(key, &self.history),
        }
        None
    }

    /// Closes a line that was obeyed, and keeps one that was refused.
    pub fn conclude(&mut self, outcome: Result<(), Refusal>) {
        match outcome {
            Ok(()) => self.prompt = None,
            Err(refusal) => self.refusal = Some(refusal),
        }
    }

    /// Whether a key would submit a line that must wait until the file has loaded.
    pub fn needs_whole_file(&self, key: KeyEvent) -> bool {
        key.code == KeyCode::Enter
            && self
                .prompt
                .as_ref()
                .is_some_and(|prompt| line_needs_whole_file(prompt.text()))
    }

    pub fn refusal(&self) -> Option<&Refusal> {
        self.refusal.as_ref()
    }

    pub fn typed_line(&self) -> Option<TypedLine<'_>> {
        let prompt = self.prompt.as_ref()?;
        Some(TypedLine {
            label: match self.purpose {
                Purpose::Command => ":",
                Purpose::Answer => " Your answer: ",
            },
            before_caret: prompt.before_caret(),
            after_caret: prompt.after_caret(),
        })
    }

    /// Help for the status line, while this one is open. `question` is that of the lesson's page.
    pub fn help(&self, question: Option<&Question>) -> Option<Track<'_>> {
        let prompt = self.prompt.as_ref()?;
        let hint = match (self.purpose, question) {
            (Purpose::Answer, Some(question)) => Some(PromptHint::Answer(question.hint())),
            _ if prompt.offers().is_empty() => Some(usage_of(prompt.before_caret())),
            _ => None,
        };
        Some(Track::Prompt {
            hint,
            offers: prompt.offers(),
            offered: prompt.offered(),
        })
    }

    fn remember(&mut self, line: &str) {
        let is_repeat = self.history.last().is_some_and(|last| last == line);
        if self.purpose == Purpose::Command && !line.trim().is_empty() && !is_repeat {
            self.history.push(line.into());
        }
    }
}

fn usage_of(line: &str) -> PromptHint<'static> {
    let first = line.split_whitespace().next().unwrap_or_default();
    let mut known = KEYWORDS.iter().chain(&COMMANDS);
    match known.find(|(word, _)| word.eq_ignore_ascii_case(first)) {
        Some((word, usage)) => PromptHint::Usage { word, usage },
        None => PromptHint::Keys,
    }
}
