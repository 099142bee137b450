//! A list that opens over the panes: help, faults, a history, a comparison or the course.

use ratatui::style::Style;
use ratatui::text::Span;

use super::app::COMMANDS;
use super::keys::KEYS;
use crate::allocators::Spec;
use crate::analysis::Score;
use crate::engine::{Direction, Leaks, Timeline};
use crate::session::{Script, TYPED_KEYWORDS};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::picture::pattern;
use crate::view::scene::Role;
use crate::view::theme::Theme;
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, table, width, wrap};

const MOST_LISTED: usize = 300;

/// What choosing a row does.
#[derive(Clone, Debug)]
pub enum Choice {
    Position(u32),
    Allocator(Spec),
    Lesson(usize),
    Practice,
    LeaveCourse,
}

pub struct Row {
    pub spans: Vec<Span<'static>>,
    pub choice: Option<Choice>,
}

pub struct Sheet {
    pub title: String,
    pub rows: Vec<Row>,
    /// The chosen row; or the top one, in a sheet with nothing to choose.
    pub cursor: usize,
    columns: usize,
}

impl Sheet {
    /// `screen` is the width of the window.
    pub fn new(title: impl Into<String>, screen: u16) -> Self {
        Self {
            title: title.into(),
            rows: Vec::new(),
            cursor: 0,
            columns: usize::from(screen).saturating_sub(6).clamp(20, 130),
        }
    }

    pub fn row(
        &mut self,
        spans: impl IntoIterator<Item = (String, Style)>,
        choice: Option<Choice>,
    ) {
        if choice.is_some() && !self.has_choices() {
            self.cursor = self.rows.len();
        }
        self.rows.push(Row {
            spans: spans
                .into_iter()
                .map(|(text, style)| Span::styled(text, style))
                .collect(),
            choice,
        });
    }

    /// Wrapped text after a label, which hangs.
    pub fn entry(&mut self, label: &str, text: &str, style: Style, mut choice: Option<Choice>) {
        let mut label = label.to_owned();
        for line in wrap(text, self.columns.saturating_sub(width(&label))) {
            self.row(
                [(label.clone(), PLAIN), (line.into(), style)],
                choice.take(),
            );
            label = " ".repeat(width(&label));
        }
    }

    pub fn text(&mut self, text: &str, style: Style) {
        self.entry("", text, style, None);
    }

    pub fn has_choices(&self) -> bool {
        self.rows.iter().any(|row| row.choice.is_some())
    }

    /// Moves by `count` choices, or scrolls by as many rows within a window of `height`.
    pub fn travel(&mut self, direction: Direction, count: usize, height: usize) {
        let stops: Vec<usize> = match self.has_choices() {
            true => (0..self.rows.len())
                .filter(|&row| self.rows[row].choice.is_some())
                .collect(),
            false => (0..=self.rows.len().saturating_sub(height)).collect(),
        };
        let here = stops.partition_point(|&stop| stop < self.cursor);
        let there = if direction == Direction::Forward {
            here.saturating_add(count)
        } else {
            here.saturating_sub(count)
        };
        self.cursor = stops[there.min(stops.len() - 1)];
    }

    /// The first row to draw in a window of `height`.
    pub fn top(&self, height: usize) -> usize {
        let wanted = if self.has_choices() {
            self.cursor.saturating_sub(height / 2)
        } else {
            self.cursor
        };
        wanted.min(self.rows.len().saturating_sub(height))
    }

    pub fn help(screen: u16, theme: Theme) -> Self {
        let mut sheet = Self::new("Help", screen);
        let pair = |left: String, columns: usize, right: &str| {
            vec![
                (format!(" {left:columns$} "), theme.accent().bold()),
                (format!("{right:35}"), PLAIN),
            ]
        };
        let heading = |title: &str| [vec![(title.to_owned(), BOLD)]];
        let mut keys = Vec::new();
        for (title, bindings) in KEYS {
            keys.extend(heading(title));
            keys.extend(
                bindings
                    .iter()
                    .map(|binding| pair(binding.label(4), 13, binding.help)),
            );
        }
        let mut rest = heading("After :").to_vec();
        rest.extend(
            TYPED_KEYWORDS
                .iter()
                .map(|(word, usage)| pair((*word).into(), 9, usage)),
        );
        rest.extend(
            COMMANDS
                .iter()
                .map(|(word, usage)| pair((*word).into(), 9, usage)),
        );
        rest.extend(heading("In the picture"));
        rest.push(pair("[ a ]".into(), 9, "a live object; ░ is its rounding"));
        rest.push(pair("( →3 )".into(), 9, "a free unit, and its link"));
        rest.push(pair("● ○ ✗".into(), 9, "just written, just read, broken"));
        for role in [
            Role::Header,
            Role::Padding,
            Role::Free,
            Role::Dead,
            Role::Fresh,
            Role::Abandoned,
        ] {
            rest.push(pair(pattern(role, theme).0.repeat(5), 9, role.word()));
        }
        if sheet.columns < 112 {
            keys.into_iter()
                .chain(rest)
                .for_each(|spans| sheet.row(spans, None));
            return sheet;
        }
        for row in 0..keys.len().max(rest.len()) {
            let mut spans = keys.get(row).cloned().unwrap_or_default();
            spans.push((
                " ".repeat(53 - spans.iter().map(|(text, _)| width(text)).sum::<usize>()),
                PLAIN,
            ));
            sheet.row(
                spans
                    .into_iter()
                    .chain(rest.get(row).cloned().unwrap_or_default()),
                None,
            );
        }
        sheet
    }

    pub fn faults(screen: u16, theme: Theme, timeline: &Timeline, script: &Script) -> Self {
        let mut sheet = Self::new("Faults and leaks", screen);
        let (end, faults) = (timeline.frontier(), timeline.faults());
        if end.position() < script.ops.len() {
            sheet.text(
                &format!(
                    "Only the first {} have been replayed.",
                    counted(end.position(), "operation")
                ),
                theme.write(),
            );
        }
        if faults.all().is_empty() {
            sheet.text("No faults.", BOLD);
        }
        let episodes = faults.episodes();
        for episode in episodes.iter().take(MOST_LISTED) {
            sheet.text(&episode.title(), theme.bad());
            for (at, beat) in episode.story(&script.catalog) {
                sheet.entry(
                    &format!("  {:14} ", at.to_string()),
                    &beat,
                    PLAIN,
                    Some(Choice::Position(at.op)),
                );
            }
            episode
                .aftermath()
                .iter()
                .for_each(|aftermath| sheet.entry("  ", aftermath, PLAIN, None));
        }
        let untold = end.counters().faults
            - episodes
                .iter()
                .take(MOST_LISTED)
                .map(|episode| episode.faults)
                .sum::<u64>();
        if untold > 0 {
            sheet.text(
                &format!("and {} more; n goes to each in turn", grouped(untold)),
                PLAIN,
            );
        }
        let (leaks, counters) = (Leaks::of(end), end.counters());
        sheet.text("", PLAIN);
        sheet.text(
            &format!(
                "Still live at the end: {} in {}",
                counters.live_bytes,
                counted(counters.live_objects, "object")
            ),
            BOLD,
        );
        let rows: Vec<_> = leaks
            .iter()
            .take(MOST_LISTED)
            .map(|leak| leak.cells(&script.catalog))
            .collect();
        for (line, leak) in table(&[Right, Left, Right, Right, Left], &rows)
            .iter()
            .zip(&leaks)
        {
            sheet.row(
                [(format!("  {line}"), PLAIN)],
                Some(Choice::Position(leak.oldest.born.op)),
            );
            leak.origin(&script.catalog)
                .iter()
                .for_each(|origin| sheet.entry("      ", origin, PLAIN, None));
        }
        if leaks.len() > MOST_LISTED {
            sheet.text(
                &format!(
                    "and {}",
                    counted((leaks.len() - MOST_LISTED) as u64, "more size")
                ),
                PLAIN,
            );
        }
        sheet
    }

    pub fn comparison(screen: u16, theme: Theme, scores: &[Score]) -> Self {
        let mut sheet = Self::new("The same operations on every allocator", screen);
        let rows: Vec<_> = [Score::COLUMNS.map(String::from).to_vec()]
            .into_iter()
            .chain(scores.iter().map(Score::cells))
            .collect();
        let lines = table(&[Left, Right, Right, Right, Right, Right, Right], &rows);
        let columns = sheet.columns.saturating_sub(width(&lines[0]) + 4).min(20);
        let largest = scores
            .iter()
            .map(|score| score.counters.peak_footprint)
            .max()
            .unwrap_or_default();
        sheet.row([(lines[0].clone(), BOLD)], None);
        for (line, score) in lines[1..].iter().zip(scores) {
            let bar = "━".repeat(
                (score.counters.peak_footprint.share_of(largest) * columns as f64).ceil() as usize,
            );
            let options = if sheet.columns > 120 {
                score.spec.settings().join(" ")
            } else {
                String::new()
            };
            let spans = [
                (format!("{line}  "), PLAIN),
                (format!("{bar:columns$}  "), theme.accent()),
                (options, PLAIN),
            ];
            sheet.row(spans, Some(Choice::Allocator(score.spec.clone())));
        }
        sheet.text("", PLAIN);
        Score::LEGEND
            .into_iter()
            .chain(["bar: the footprint. The allocator in use keeps its options; Enter switches to another"])
            .for_each(|line| sheet.text(line, PLAIN));
        sheet
    }
}
