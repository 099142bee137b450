//! The status line: a track that holds the timeline or a message, and a readout at its right.
//!
//! ```text
//!  ━━━━━━━●────◆──────✗───  ▶ 4/s  12 / 40  ● recording
//!  track                    readout
//! ```

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Span;
use ratatui::widgets::{Clear, Widget};

use crate::engine::FaultLog;
use crate::session::Script;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::theme::Theme;
use crate::words::{grouped, percent, printable, width, wrap};

const MOST_MESSAGE_ROWS: u16 = 5;
const MOST_NOTES_MARKED: usize = 10_000;
/// How many completions stay in sight before the one in the line.
const OFFERS_BEHIND: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Bad,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub tone: Tone,
    pub text: String,
}

/// Long work that is under way.
pub struct Activity {
    pub what: String,
    /// The share of it that is done, if that is known.
    pub share: Option<f64>,
}

impl std::fmt::Display for Activity {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{} {}",
            self.what,
            self.share.map(percent).unwrap_or_default()
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordingState {
    Off,
    On,
    Failing,
    /// A program is running, and the position keeps up with it or stays.
    Following,
    Behind,
}

/// Help with the line that is being typed.
pub enum PromptHint<'a> {
    /// The form that an answer takes.
    Answer(&'a str),
    /// A command, and what follows it.
    Usage { word: &'a str, usage: &'a str },
    /// The keys of the command line.
    Keys,
}

/// What the track holds.
pub enum Track<'a> {
    Message(Message),
    Prompt {
        hint: Option<PromptHint<'a>>,
        /// The completions on offer, and the index of the one in the line.
        offers: &'a [String],
        offered: usize,
    },
    Activity(&'a Activity),
    Timeline,
}

pub struct StatusBar<'a> {
    pub area: Rect,
    pub theme: Theme,
    pub script: &'a Script,
    pub faults: &'a FaultLog,
    pub position: u32,
    /// Operations a second, while playing.
    pub speed: Option<u32>,
    pub recording: RecordingState,
}

impl StatusBar<'_> {
    pub fn draw(&self, buffer: &mut Buffer, track: Track) {
        let area = self.track_area();
        Pen::new(buffer, self.area)
            .column(area.right().into())
            .spans(&self.readout());
        let pen = &mut Pen::new(buffer, area);
        match track {
            Track::Message(message) => self.message(buffer, area, &message),
            Track::Prompt {
                hint,
                offers,
                offered,
            } => {
                if let Some(hint) = hint {
                    self.hint(pen, hint);
                }
                self.offers(pen, offers, offered);
            }
            Track::Activity(activity) => self.activity(pen, activity),
            Track::Timeline => self.timeline(pen),
        }
    }

    /// The position that a point on the timeline stands for.
    pub fn position_at(&self, point: Position) -> Option<u32> {
        let track = self.track_area();
        if !track.contains(point) {
            return None;
        }
        let column = u64::from(point.x - track.x);
        let last_column = u64::from(track.width - 1).max(1);
        Some((column * u64::from(self.script.ops.len()) / last_column) as u32)
    }

    fn readout(&self) -> Vec<Span<'static>> {
        let theme = self.theme;
        let mut spans = Vec::new();
        if let Some(speed) = self.speed {
            spans.push(Span::styled(
                format!("  ▶ {}/s", grouped(speed)),
                theme.accent(),
            ));
        }
        let place = format!(
            "  {} / {}",
            grouped(self.position),
            grouped(self.script.ops.len())
        );
        spans.push(Span::styled(place, BOLD));
        match self.recording {
            RecordingState::Off => {}
            RecordingState::On => spans.push(Span::styled("  ● recording", theme.free())),
            RecordingState::Following => spans.push(Span::styled("  ● live", theme.free())),
            RecordingState::Behind => spans.push(Span::styled("  ○ G rejoins", theme.write())),
            RecordingState::Failing => spans.push(Span::styled("  ✗ not recording", theme.bad())),
        }
        spans.push(Span::raw(" "));
        spans
    }

    fn track_area(&self) -> Rect {
        let readout: usize = self.readout().iter().map(|span| width(&span.content)).sum();
        Rect {
            x: self.area.x + 1,
            width: self.area.width.saturating_sub(readout as u16 + 1),
            ..self.area
        }
    }

    /// A message that is too long for the track grows upwards, so that a path or a cause is never
    /// cut.
    fn message(&self, buffer: &mut Buffer, track: Rect, message: &Message) {
        let text = printable(&message.text);
        let fits_track = |text: &str| width(text) <= track.width.into();
        let between_margins = buffer.area.width.saturating_sub(2);
        let columns = if fits_track(&text) {
            track.width
        } else {
            between_margins
        };
        let lines = wrap(&text, columns.into());
        // A last line that would run into the readout goes above it too.
        let ends_in_track = lines.last().is_some_and(|line| fits_track(line));
        let rows = (lines.len() as u16 + u16::from(!ends_in_track)).min(MOST_MESSAGE_ROWS);
        let area = Rect::new(track.x, track.y + 1 - rows, columns, rows);
        let above_track = Rect::new(0, area.y, buffer.area.width, rows.saturating_sub(1));
        Clear.render(above_track, buffer);
        let style = match message.tone {
            Tone::Plain => PLAIN,
            Tone::Bad => self.theme.bad(),
        };
        Pen::new(buffer, area).paragraph(&text, style);
    }

    fn hint(&self, pen: &mut Pen, hint: PromptHint) {
        match hint {
            PromptHint::Answer(form) => pen.plain(format!("Give {form}, or nothing to be shown.")),
            PromptHint::Usage { word, usage } => pen
                .put(word, self.theme.accent())
                .plain(format!(" {usage}")),
            PromptHint::Keys => pen.plain("Tab completes, ↑ recalls, Esc closes. Try: alloc x 12"),
        };
    }

    fn offers(&self, pen: &mut Pen, offers: &[String], offered: usize) {
        let first = offered.saturating_sub(OFFERS_BEHIND);
        for (index, offer) in offers.iter().enumerate().skip(first) {
            let style = if index == offered {
                self.theme.selected()
            } else {
                PLAIN
            };
            pen.put(offer, style).plain("  ");
        }
    }

    fn activity(&self, pen: &mut Pen, activity: &Activity) {
        let a_third = pen.width() / 3;
        let filled = (activity.share.unwrap_or(0.0) * a_third as f64) as usize;
        pen.put("█".repeat(filled), self.theme.accent())
            .put(
                "░".repeat(a_third.saturating_sub(filled)),
                self.theme.faint(),
            )
            .plain(format!(" {activity} · Esc stops"));
    }

    /// The whole script as a line, with the bookmarks, the faults and the position on it.
    fn timeline(&self, pen: &mut Pen) {
        let theme = self.theme;
        let last_column = pen.width().saturating_sub(1);
        let end = u64::from(self.script.ops.len().max(1));
        let column_of = |position: u32| (u64::from(position) * last_column as u64 / end) as usize;
        let here = column_of(self.position);
        pen.put("━".repeat(here), theme.accent())
            .put("─".repeat(last_column + 1 - here), theme.faint());

        // Thousands of marks may share a column, so only the last for each is drawn.
        let mut marks = vec![None; last_column + 1];
        for note in self.script.notes.iter().take(MOST_NOTES_MARKED) {
            marks[column_of(note.position)] = Some(("◆", theme.accent()));
        }
        for fault in self.faults.all() {
            marks[column_of(fault.at.op)] = Some(("✗", theme.bad()));
        }
        marks[here] = Some(("●", theme.accent()));
        for (column, mark) in marks.into_iter().enumerate() {
            if let Some((glyph, style)) = mark {
                pen.column(column).put(glyph, style);
            }
        }
    }
}
