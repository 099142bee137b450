//! The lines around the panes: the allocators, the status and the keys.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Clear, Widget};

use super::Target;
use crate::allocators::DESIGNS;
use crate::session::KEYWORDS;
use crate::tui::App;
use crate::tui::app::{COMMANDS, SPEEDS, Tone};
use crate::tui::keys::{Action, Binding, bindings};
use crate::tui::layout::Pane;
use crate::tui::prompt::{Prompt, Purpose};
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::words::{grouped, percent, printable, width, wrap};

/// Each allocator's tab, and whether it is in use. A narrow window names only those that are.
fn tabs(app: &App) -> impl Iterator<Item = (String, bool)> {
    (1..).zip(DESIGNS).map(|(key, design)| {
        let in_use = app
            .session
            .sides
            .iter()
            .any(|side| side.spec.design().name == design.name);
        let (open, close) = if in_use { ("[", "]") } else { (" ", " ") };
        (
            if in_use || app.area.width >= 80 {
                format!("{open}{key} {}{close}", design.name)
            } else {
                format!(" {key} ")
            },
            in_use,
        )
    })
}

pub(super) fn header(app: &App, buffer: &mut Buffer) {
    let theme = app.looks.theme;
    let mut pen = Pen::new(buffer, app.screen.header);
    for (tab, in_use) in tabs(app) {
        match in_use {
            true => pen.put(&tab, theme.selected()),
            false => pen.put(&tab[..2], theme.accent().bold()).plain(&tab[2..]),
        };
    }
    if pen.columns_left() > 12 {
        pen.right("poolscope ", BOLD);
    }
}

/// What stands at the right of the status line.
fn readout(app: &App) -> Vec<(String, Style)> {
    let (session, theme) = (&app.session, app.looks.theme);
    let playing = app.playing.map(|_| {
        (
            format!("  ▶ {}/s", grouped(SPEEDS[app.speed])),
            theme.accent(),
        )
    });
    let position = (
        format!(
            "  {} / {}",
            grouped(session.scene().frame.position()),
            grouped(session.len())
        ),
        BOLD,
    );
    let recording = match (&session.keeper.trouble, session.keeper.path()) {
        (Some(_), _) => Some(("  ✗ not recording".into(), theme.bad())),
        (None, path) => path.map(|_| ("  ● recording".into(), theme.free())),
    };
    playing
        .into_iter()
        .chain([position])
        .chain(recording)
        .chain([(" ".into(), PLAIN)])
        .collect()
}

/// The part of the status line that holds a message or the timeline.
fn track(app: &App) -> Rect {
    let taken: usize = readout(app).iter().map(|(text, _)| width(text)).sum();
    let line = app.screen.status;
    Rect {
        x: line.x + 1,
        width: line.width.saturating_sub(taken as u16 + 1),
        ..line
    }
}

pub(super) fn target_at(app: &App, point: Position) -> Option<Target> {
    let track = track(app);
    if track.contains(point) {
        let position = u64::from(point.x - track.x) * u64::from(app.session.len())
            / u64::from(track.width - 1).max(1);
        return Some(Target::Position(position as u32));
    }
    let mut end = 0;
    let tab = tabs(app).position(|(tab, _)| {
        end += tab.len();
        usize::from(point.x) < end
    });
    tab.filter(|_| app.screen.header.contains(point))
        .map(Target::Allocator)
}

pub(super) fn status(app: &App, buffer: &mut Buffer) {
    let (theme, track) = (app.looks.theme, track(app));
    let mut pen = Pen::new(buffer, app.screen.status);
    pen.x = track.right().into();
    readout(app)
        .iter()
        .for_each(|(text, style)| _ = pen.put(text, *style));
    let error = app
        .prompt
        .as_ref()
        .and_then(|prompt| prompt.error.clone())
        .map(|error| (Tone::Bad, error));
    let message = error.or_else(|| {
        app.status
            .clone()
            .filter(|(tone, _)| *tone == Tone::Bad || app.progress().is_none())
    });
    // Where the Steps pane has no room, its sentence comes here.
    let step = app
        .session
        .step
        .filter(|_| app.screen.area(Pane::Steps, 0).is_empty());
    let sentence = || {
        step.and(app.session.scene().frame.shown_steps().last())
            .map(|step| (Tone::Plain, step.narration.sentence.clone()))
    };
    let note = || {
        app.session
            .script
            .notes_at(app.session.position)
            .last()
            .filter(|_| app.prompt.is_none())
            .map(|note| (Tone::Plain, format!("◆ {}", note.text)))
    };
    let mut pen = Pen::new(buffer, track);
    match (
        message.or_else(sentence).or_else(note),
        &app.prompt,
        app.progress(),
    ) {
        (Some((tone, text)), ..) => message_over(
            buffer,
            track,
            &text,
            if tone == Tone::Bad {
                theme.bad()
            } else {
                PLAIN
            },
        ),
        (_, Some(prompt), _) => prompt_help(&mut pen, app, prompt),
        (.., Some((what, share))) => {
            let (columns, done) = (pen.width() / 3, share.unwrap_or(0.0));
            let filled = (done * columns as f64) as usize;
            pen.put("█".repeat(filled), theme.accent())
                .put("░".repeat(columns.saturating_sub(filled)), theme.faint());
            pen.plain(format!(
                " {what} {} · Esc stops",
                share.map(percent).unwrap_or_default()
            ));
        }
        _ => timeline(&mut pen, app),
    }
}

/// A message that is too long for its line grows upwards, so that a path or a cause is never cut.
fn message_over(buffer: &mut Buffer, track: Rect, text: &str, style: Style) {
    let (text, whole) = (printable(text), buffer.area.width.saturating_sub(2));
    let columns = if width(&text) <= track.width.into() {
        track.width
    } else {
        whole
    };
    let lines = wrap(&text, columns.into());
    let last_fits = lines
        .last()
        .is_some_and(|line| width(line) <= track.width.into());
    let rows = (lines.len() as u16 + u16::from(!last_fits)).min(5);
    let area = Rect::new(track.x, track.y + 1 - rows, columns, rows);
    Clear.render(
        Rect::new(0, area.y, buffer.area.width, rows.saturating_sub(1)),
        buffer,
    );
    Pen::new(buffer, area).paragraph(&text, style);
}

/// The whole script as a line, with the position, the faults and the bookmarks on it.
fn timeline(pen: &mut Pen, app: &App) {
    let (session, theme, last) = (&app.session, app.looks.theme, pen.width().saturating_sub(1));
    let column = |position: u32| {
        (u64::from(position) * last as u64 / u64::from(session.len().max(1))) as usize
    };
    let here = column(session.scene().frame.position());
    pen.put("━".repeat(here), theme.accent())
        .put("─".repeat(last + 1 - here), theme.faint());
    let mut marks = vec![None; last + 1];
    session
        .script
        .notes
        .iter()
        .take(10_000)
        .for_each(|note| marks[column(note.position)] = Some(("◆", theme.accent())));
    session.sides[0]
        .timeline
        .faults()
        .all()
        .iter()
        .for_each(|fault| marks[column(fault.at.op)] = Some(("✗", theme.bad())));
    marks[here] = Some(("●", theme.accent()));
    for (x, (glyph, style)) in marks
        .into_iter()
        .enumerate()
        .filter_map(|(x, mark)| Some((x, mark?)))
    {
        pen.column(x).put(glyph, style);
    }
}

fn prompt_help(pen: &mut Pen, app: &App, prompt: &Prompt) {
    let question = app
        .course
        .as_ref()
        .and_then(|course| course.current().question.as_ref());
    if let Some(question) = question.filter(|_| prompt.purpose == Purpose::Answer) {
        pen.plain(format!("Give {}, or nothing to be shown.", question.hint()));
    } else if prompt.offers.is_empty() {
        let word = prompt.before.split_whitespace().next().unwrap_or_default();
        match KEYWORDS
            .iter()
            .chain(&COMMANDS)
            .find(|(known, _)| known.eq_ignore_ascii_case(word))
        {
            Some((word, usage)) => pen
                .put(word, app.looks.theme.accent())
                .plain(format!(" {usage}")),
            None => pen.plain("Tab completes, ↑ recalls, Esc closes. Try: alloc x 12"),
        };
    }
    for (index, offer) in prompt
        .offers
        .iter()
        .enumerate()
        .skip(prompt.offered.saturating_sub(3))
    {
        pen.put(
            offer,
            if index == prompt.offered {
                app.looks.theme.selected()
            } else {
                PLAIN
            },
        )
        .plain("  ");
    }
}

/// The command line if it is open, and otherwise as many keys as fit. Returns the caret.
pub(super) fn footer(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let accent = app.looks.theme.accent().bold();
    let mut pen = Pen::new(buffer, app.screen.footer);
    if let Some(prompt) = &app.prompt {
        pen.put(
            if prompt.purpose == Purpose::Command {
                ":"
            } else {
                " Your answer: "
            },
            accent,
        );
        let before = printable(&prompt.before);
        let mut starts = before
            .char_indices()
            .map(|(start, _)| start)
            .skip(before.chars().count().saturating_sub(pen.width()));
        let start = starts
            .find(|&start| width(&before[start..]) + 2 < pen.columns_left())
            .unwrap_or(before.len());
        let caret = pen
            .plain(&before[start..])
            .rect(usize::MAX, 0, 0, 0)
            .as_position();
        let caret = Position {
            x: caret.x.min(app.screen.footer.x + pen.x as u16),
            ..caret
        };
        pen.plain(printable(&prompt.after));
        return Some(caret);
    }
    let item = |binding: &Binding| {
        let (rank, word) = binding.footer?;
        let word = if binding.keys[0].1 == Action::Alloc {
            format!("{word} {}", app.alloc_size())
        } else {
            word.into()
        };
        Some((rank, binding.label(2), word))
    };
    let mut items: Vec<_> = bindings().filter_map(item).collect();
    while items
        .iter()
        .map(|(_, keys, word)| width(keys) + word.len() + 3)
        .sum::<usize>()
        > pen.width() + 1
    {
        let least = items.iter().map(|(rank, ..)| *rank).max();
        items.retain(|(rank, ..)| Some(*rank) != least);
    }
    for (_, keys, word) in items {
        pen.plain(" ").put(keys, accent).plain(format!(" {word}")).x += 1;
    }
    None
}
