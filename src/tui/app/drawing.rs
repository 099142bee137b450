//! Hands each pane and bar what it shows, and finds what a click lands on.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::{App, COMMANDS, SPEEDS};
use crate::allocators::DESIGNS;
use crate::memory::Address;
use crate::session::{KEYWORDS, TYPED_KEYWORDS};
use crate::tui::keys::{Action, KEYS, bindings};
use crate::tui::popup::Popup;
use crate::tui::prompt::{Prompt, Purpose};
use crate::view::bars::{
    Header, KeyHint, Message, PromptHint, RecordingState, StatusBar, Tab, Tone, Track, TypedLine,
    draw_key_hints,
};
use crate::view::layout::{Pane, SMALLEST_WINDOW, Tile};
use crate::view::panes::{
    BytesPane, CountersPane, Emphasis, Greeting, MemoryPane, OperationsPane, Panel, StepsPane,
    StripPane,
};
use crate::view::pen::{PLAIN, Pen};
use crate::view::sheet::{self, KeyGroup, KeyHelp, Pick};

/// What a click lands on.
pub enum Target {
    /// A row of the open sheet, or somewhere outside it.
    Pick(Option<Pick>),
    Allocator(usize),
    Position(u32),
    Address(usize, Address),
}

impl App {
    pub(super) fn draw_all(&self, buffer: &mut Buffer) -> Option<Position> {
        let theme = self.looks.theme;
        if self.area.width < SMALLEST_WINDOW.width || self.area.height < SMALLEST_WINDOW.height {
            let text = "The window is too small. \
                        poolscope needs 40 by 12, and likes 80 by 24. q quits.";
            Pen::new(buffer, self.area).paragraph(text, PLAIN);
            return None;
        }
        for tile in self.screen.tiles() {
            self.draw_tile(buffer, tile);
        }
        self.header().draw(buffer, theme);
        if let Some(popup) = &self.sheet {
            popup.overlay(self.area).draw(buffer, theme);
        }
        self.status_bar().draw(buffer, self.track());
        if let Some(prompt) = &self.prompt {
            let line = TypedLine {
                label: if prompt.purpose == Purpose::Command {
                    ":"
                } else {
                    " Your answer: "
                },
                before_caret: &prompt.before,
                after_caret: &prompt.after,
            };
            return Some(line.draw(buffer, self.screen.footer, theme));
        }
        let mut hints = Vec::new();
        for binding in bindings() {
            if let Some((rank, word)) = binding.footer {
                let word = match binding.keys[0].1 {
                    Action::Alloc => format!("{word} {}", self.alloc_size()),
                    _ => word.into(),
                };
                hints.push(KeyHint {
                    keys: binding.label(2),
                    word,
                    rank,
                });
            }
        }
        draw_key_hints(buffer, self.screen.footer, theme, hints);
        None
    }

    fn draw_tile(&self, buffer: &mut Buffer, tile: Tile) {
        let spotlight = self.course.as_ref().and_then(|course| course.spotlight());
        let emphasis = if spotlight == Some(tile.pane) {
            Emphasis::Spotlight
        } else if (self.focus, self.side) == (tile.pane, tile.side) || tile.pane == Pane::Lesson {
            Emphasis::Focus
        } else {
            Emphasis::Quiet
        };
        let panel = &mut Panel {
            buffer,
            area: tile.area,
            theme: self.looks.theme,
            emphasis,
        };
        let side = &self.session.sides[tile.side];
        match tile.pane {
            Pane::Memory => MemoryPane {
                title: &side.spec.to_string(),
                summary: side.spec.design().summary,
                scene: &side.scene,
                picture: &side.picture,
                zoom: self.zoom,
                greeting: match self.session.len() {
                    _ if side.scene.frame.position() > 0 || self.course.is_some() => None,
                    0 => Some(Greeting::NoOperations),
                    _ => Some(Greeting::OperationsAhead),
                },
            }
            .draw(panel),
            Pane::Operations => self.operations_pane(tile.side).draw(panel),
            Pane::Bytes => self.bytes_pane(tile.side).draw(panel),
            Pane::Counters => CountersPane {
                scene: &side.scene,
                timeline: &side.timeline,
                end: self.session.len(),
                timing: if tile.side == 0 {
                    self.stopwatch.result.as_ref()
                } else {
                    None
                },
            }
            .draw(panel),
            Pane::Strip => StripPane {
                machine: side.scene.machine(),
            }
            .draw(panel),
            Pane::Steps => StepsPane {
                view: self.view(tile.side),
            }
            .draw(panel),
            Pane::Lesson => {
                if let Some(course) = &self.course {
                    course.pane().draw(panel);
                }
            }
        }
    }

    fn operations_pane(&self, side: usize) -> OperationsPane<'_> {
        OperationsPane {
            script: &self.session.script,
            scene: &self.session.sides[side].scene,
            faults: self.session.sides[side].timeline.faults(),
            source: self.session.title.as_deref(),
        }
    }

    fn bytes_pane(&self, side: usize) -> BytesPane<'_> {
        BytesPane {
            view: self.view(side),
            has_selection: self.cursor(side).is_some(),
        }
    }

    fn header(&self) -> Header<'_> {
        let sides = &self.session.sides;
        let tabs = DESIGNS.iter().map(|design| Tab {
            name: design.name,
            is_in_use: sides
                .iter()
                .any(|side| side.spec.design().name == design.name),
        });
        Header {
            area: self.screen.header,
            tabs: tabs.collect(),
        }
    }

    fn status_bar(&self) -> StatusBar<'_> {
        let session = &self.session;
        StatusBar {
            area: self.screen.status,
            theme: self.looks.theme,
            script: &session.script,
            faults: session.sides[0].timeline.faults(),
            position: session.scene().frame.position(),
            speed: self.playing.map(|_| SPEEDS[self.speed]),
            recording: match (&session.keeper.trouble, session.keeper.path()) {
                (Some(_), _) => RecordingState::Failing,
                (None, Some(_)) => RecordingState::On,
                (None, None) => RecordingState::Off,
            },
        }
    }

    fn track(&self) -> Track<'_> {
        let message = |tone, text| Track::Message(Message { tone, text });
        let (session, activity) = (&self.session, self.progress());
        if let Some(error) = self.prompt.as_ref().and_then(|prompt| prompt.error.clone()) {
            return message(Tone::Bad, error);
        }
        if let Some((tone, text)) = self.status.clone()
            && (tone == Tone::Bad || activity.is_none())
        {
            return message(tone, text);
        }
        // Where the Steps pane has no room, its sentence comes here.
        if session.step.is_some()
            && self.screen.area(Pane::Steps, 0).is_empty()
            && let Some(step) = session.scene().frame.shown_steps().last()
        {
            return message(Tone::Plain, step.narration.sentence.clone());
        }
        if let Some(prompt) = &self.prompt {
            let (offers, offered) = (&prompt.offers, prompt.offered);
            return Track::Prompt {
                hint: self.hint(prompt),
                offers,
                offered,
            };
        }
        if let Some(note) = session.script.notes_at(session.position).last() {
            return message(Tone::Plain, format!("◆ {}", note.text));
        }
        activity.map_or(Track::Timeline, Track::Activity)
    }

    fn hint(&self, prompt: &Prompt) -> Option<PromptHint<'_>> {
        if prompt.purpose == Purpose::Answer
            && let Some(question) = &self.course.as_ref()?.current().question
        {
            return Some(PromptHint::Answer(question.hint()));
        }
        if !prompt.offers.is_empty() {
            return None;
        }
        let typed = prompt.before.split_whitespace().next().unwrap_or_default();
        let mut known = KEYWORDS.iter().chain(&COMMANDS);
        Some(
            match known.find(|(word, _)| word.eq_ignore_ascii_case(typed)) {
                Some((word, usage)) => PromptHint::Usage { word, usage },
                None => PromptHint::Keys,
            },
        )
    }

    pub(super) fn open_help(&mut self) {
        let groups = KEYS.map(|(title, bindings)| KeyGroup {
            title,
            keys: bindings
                .iter()
                .map(|binding| KeyHelp {
                    label: binding.label(4),
                    meaning: binding.help,
                })
                .collect(),
        });
        let commands = [TYPED_KEYWORDS, &COMMANDS].concat();
        let help = sheet::help(self.area.width, self.looks.theme, &groups, &commands);
        self.sheet = Some(Popup::new(help));
    }

    pub(super) fn target_at(&self, point: Position) -> Option<Target> {
        if let Some(popup) = &self.sheet {
            let overlay = popup.overlay(self.area);
            if !overlay.contains(point) {
                return Some(Target::Pick(None));
            }
            return Some(Target::Pick(Some(overlay.row_at(point)?.pick.clone()?)));
        }
        let Some(Tile { pane, side, area }) = self.screen.tile_at(point) else {
            let position = self.status_bar().position_at(point).map(Target::Position);
            return position.or(self.header().tab_at(point).map(Target::Allocator));
        };
        Some(match pane {
            Pane::Memory => {
                Target::Address(side, self.session.sides[side].picture.address_at(point)?)
            }
            Pane::Bytes => Target::Address(side, self.bytes_pane(side).address_at(area, point)?),
            Pane::Operations => Target::Position(self.operations_pane(0).position_at(area, point)?),
            Pane::Counters | Pane::Steps | Pane::Strip | Pane::Lesson => return None,
        })
    }
}
