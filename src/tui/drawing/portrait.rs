//! The inspector as it stands, drawn.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use crate::allocators::DESIGNS;
use crate::bench::ScriptTiming;
use crate::memory::Size;
use crate::tui::components::{CommandLine, OpenLesson, Popup, Shared};
use crate::tui::inspection::Side;
use crate::tui::keys::key_hints;
use crate::view::bars::{
    Activity, Header, Message, RecordingState, StatusBar, Tab, Tone, Track, draw_key_hints,
};
use crate::view::layout::{Pane, SMALLEST_WINDOW, Tile};
use crate::view::panes::{
    BytesPane, CountersPane, Emphasis, Greeting, MemoryPane, OperationsPane, Panel, StepsPane,
    StripPane,
};
use crate::view::pen::{PLAIN, Pen};
use crate::view::sheet::CHOOSER_KEY;

/// The number of the tab of the user's own allocator. The built-in ones count from 1.
pub(super) const OWN_KEY: usize = 0;

const TOO_SMALL: &str =
    "The window is too small. poolscope needs 40 by 12, and likes 80 by 24. q quits.";

/// All that the screen shows, borrowed from the components.
pub struct Portrait<'a> {
    pub shared: &'a Shared,
    pub command_line: &'a CommandLine,
    pub popup: &'a Popup,
    pub lesson: Option<&'a OpenLesson>,
    pub activity: Option<Activity>,
    pub timing: Option<&'a ScriptTiming>,
    /// The user's source has changed, and does not compile.
    pub is_behind_source: bool,
    pub playing_speed: Option<u32>,
    pub alloc_size: Size,
}

impl Portrait<'_> {
    /// Returns where the caret goes, if there is one.
    pub fn draw(&self, buffer: &mut Buffer) -> Option<Position> {
        let window = &self.shared.window;
        let (area, theme) = (window.area(), window.theme());
        let is_small = area.width < SMALLEST_WINDOW.width || area.height < SMALLEST_WINDOW.height;
        if is_small && window.only_pane.is_none() {
            Pen::new(buffer, area).paragraph(TOO_SMALL, PLAIN);
            return None;
        }
        for tile in window.screen().tiles() {
            let emphasis = self.emphasis_of(tile);
            self.draw_pane(
                tile,
                &mut Panel {
                    buffer,
                    area: tile.area,
                    theme,
                    emphasis,
                },
            );
        }
        if window.only_pane.is_some() {
            return None;
        }
        self.header().draw(buffer, theme);
        if let Some(overlay) = self.popup.overlay(area) {
            overlay.draw(buffer, theme);
        }
        self.status_bar().draw(buffer, self.track());
        let footer = window.screen().footer;
        if let Some(line) = self.command_line.typed_line() {
            return Some(line.draw(buffer, footer, theme));
        }
        draw_key_hints(buffer, footer, theme, key_hints(self.alloc_size));
        None
    }

    fn emphasis_of(&self, tile: Tile) -> Emphasis {
        let viewpoint = &self.shared.viewpoint;
        let has_focus = tile.pane == viewpoint.focus() && tile.side == viewpoint.side();
        if self.lesson.and_then(OpenLesson::spotlight) == Some(tile.pane) {
            Emphasis::Spotlight
        } else if has_focus || tile.pane == Pane::Lesson {
            Emphasis::Focus
        } else {
            Emphasis::Quiet
        }
    }

    fn draw_pane(&self, tile: Tile, panel: &mut Panel) {
        let side = &self.shared.inspection.sides()[tile.side];
        match tile.pane {
            Pane::Memory => self.memory_pane(side, &self.title_of(side)).draw(panel),
            Pane::Operations => self.operations_pane(tile.side).draw(panel),
            Pane::Bytes => self.bytes_pane(tile.side).draw(panel),
            Pane::Counters => self.counters_pane(tile.side).draw(panel),
            Pane::Strip => StripPane {
                machine: side.scene.machine(),
            }
            .draw(panel),
            Pane::Steps => StepsPane {
                view: self.shared.view(tile.side),
            }
            .draw(panel),
            Pane::Lesson => {
                if let Some(lesson) = self.lesson {
                    lesson.pane().draw(panel);
                }
            }
        }
    }

    fn title_of(&self, side: &Side) -> String {
        let allocator = side.allocator();
        if allocator.is_recording() {
            format!("{allocator} · recorded")
        } else if self.is_behind_source && side.design().is_none() {
            format!("{allocator} · ✗ its last good build")
        } else {
            allocator.to_string()
        }
    }

    fn memory_pane<'s>(&self, side: &'s Side, title: &'s str) -> MemoryPane<'s> {
        let greeting = if side.scene.frame.position() > 0 || self.lesson.is_some() {
            None
        } else if self.shared.inspection.end() == 0 {
            Some(Greeting::NoOperations)
        } else {
            Some(Greeting::OperationsAhead)
        };
        MemoryPane {
            title,
            summary: side.summary(),
            scene: &side.scene,
            picture: &side.picture,
            zoom: self.shared.viewpoint.zoom(),
            greeting,
        }
    }

    pub(super) fn operations_pane(&self, side: usize) -> OperationsPane<'_> {
        let inspection = &self.shared.inspection;
        let Side {
            scene, timeline, ..
        } = &inspection.sides()[side];
        OperationsPane {
            script: inspection.script(),
            scene,
            faults: timeline.faults(),
            source: inspection.source(),
        }
    }

    pub(super) fn bytes_pane(&self, side: usize) -> BytesPane<'_> {
        let cursor = self.shared.viewpoint.cursor(&self.shared.inspection, side);
        BytesPane {
            view: self.shared.view(side),
            has_selection: cursor.is_some(),
        }
    }

    fn counters_pane(&self, side: usize) -> CountersPane<'_> {
        let Side {
            scene, timeline, ..
        } = &self.shared.inspection.sides()[side];
        CountersPane {
            scene,
            timeline,
            end: self.shared.inspection.end(),
            pairs_are_guessed: self.shared.inspection.pairs_are_guessed(),
            // Only the first side is timed.
            timing: if side == 0 { self.timing } else { None },
        }
    }

    pub(super) fn header(&self) -> Header {
        let sides = self.shared.inspection.sides();
        let mut tabs = Vec::new();
        if let Some(own) = self.shared.inspection.own() {
            tabs.push(Tab {
                key: OWN_KEY,
                name: own.short_name(),
                is_in_use: sides.iter().any(|side| side.design().is_none()),
            });
        }
        for (number, &design) in (1..).zip(DESIGNS) {
            let is_in_use = sides.iter().any(|side| side.design() == Some(design));
            if number < CHOOSER_KEY || is_in_use {
                tabs.push(Tab {
                    key: number.min(CHOOSER_KEY),
                    name: design.name.into(),
                    is_in_use,
                });
            }
        }
        Header {
            area: self.shared.window.screen().header,
            tabs,
        }
    }

    pub(super) fn status_bar(&self) -> StatusBar<'_> {
        let Shared {
            inspection, window, ..
        } = self.shared;
        let keeper = inspection.keeper();
        StatusBar {
            area: window.screen().status,
            theme: window.theme(),
            script: inspection.script(),
            faults: inspection.first_side().timeline.faults(),
            position: inspection.first_side().scene.frame.position(),
            speed: self.playing_speed,
            recording: match (keeper.trouble(), keeper.path()) {
                _ if inspection.follows_program() => RecordingState::Following,
                _ if inspection.is_live() => RecordingState::Behind,
                (Some(_), _) => RecordingState::Failing,
                (None, Some(_)) => RecordingState::On,
                (None, None) => RecordingState::Off,
            },
        }
    }

    /// The most pressing of all that would like to be on the status line.
    fn track(&self) -> Track<'_> {
        let message = |tone, text| Track::Message(Message { tone, text });
        let inspection = &self.shared.inspection;
        if let Some(refusal) = self.command_line.refusal() {
            return message(Tone::Bad, refusal.to_string());
        }
        if let Some(said) = self.shared.status.message()
            && (said.tone == Tone::Bad || self.activity.is_none())
        {
            return Track::Message(said.clone());
        }
        // Where the Steps pane has no room, its sentence comes here.
        if inspection.step().is_some()
            && self.shared.window.screen().area(Pane::Steps, 0).is_empty()
            && let Some(step) = inspection.first_side().scene.frame.shown_steps().last()
        {
            return message(Tone::Plain, step.narration.sentence.clone());
        }
        let question = self
            .lesson
            .and_then(|lesson| lesson.page().question.as_ref());
        if let Some(help) = self.command_line.help(question) {
            return help;
        }
        if let Some(note) = inspection.script().notes_at(inspection.position()).last() {
            return message(Tone::Plain, format!("◆ {}", note.text));
        }
        match &self.activity {
            Some(activity) => Track::Activity(activity),
            None => Track::Timeline,
        }
    }
}
