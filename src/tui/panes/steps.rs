//! The Steps pane: the listing, the sentence, and what was read and written.

use super::Frame;
use crate::allocators::layout::Value;
use crate::memory::{Access, AccessKind, Size, StepRecord};
use crate::session::Catalog;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::View;
use crate::view::scene::Scene;
use crate::words::{clipped, counted, grouped, width, wrap};

const LISTING_WIDTH: usize = 46;

pub(super) fn draw(frame: &mut Frame) {
    let view = frame.app.view(frame.side);
    let shown = &view.scene.frame;
    let (Some(entry), Some(current)) = (&shown.entry, shown.shown_steps().last()) else {
        frame.border("Steps", "");
        frame.pen().paragraph(
            "Each operation is explained here. [ and ] go through it one pointer change at a time.",
            PLAIN,
        );
        return;
    };
    let all = shown.steps() as u64;
    let count = shown.step.map_or_else(
        || counted(all, "step"),
        |step| format!("step {step} of {}", grouped(all)),
    );
    frame.border(&clipped(&view.catalog.spell(&entry.op), 26), &count);
    let kept = shown.done_steps().len();
    if shown.step.is_none() && kept < shown.steps() {
        frame.footnote(
            &format!("only the last {} steps are marked", grouped(kept as u64)),
            PLAIN,
        );
    }
    let mut pen = frame.pen();
    let (width, height) = (pen.width(), pen.height());
    if width >= LISTING_WIDTH + 40 {
        let columns = (width / 2 + 6).clamp(LISTING_WIDTH, 62).min(width - 40);
        listing(&mut pen.part(0, 0, columns, height), view, current);
        explanation(&mut pen.part(columns + 2, 0, width, height), view);
    } else {
        let needed = sentences(view.scene, view.catalog)
            .iter()
            .map(|(text, _)| wrap(text, width).len())
            .sum::<usize>()
            + 1;
        let rows = height
            .saturating_sub(needed)
            .min(current.narration.listing.lines.len() + 1)
            .max(usize::from(height > 3));
        listing(&mut pen.part(0, 0, width, rows), view, current);
        explanation(&mut pen.part(0, rows, width, height), view);
    }
}

/// Lines that the operation has run are dotted, and the current one is marked.
fn listing(pen: &mut Pen, view: View, current: &StepRecord) {
    let (listing, frame) = (&current.narration.listing, &view.scene.frame);
    if pen.height() > listing.lines.len() {
        pen.put(&listing.title, view.theme.accent().bold())
            .newline();
    }
    let done = frame.done_steps();
    let first = (current.narration.line + 1).saturating_sub(pen.rows_left());
    for (number, line) in listing.lines.iter().enumerate().skip(first) {
        let (code, comment) = line.split_once("//").unwrap_or((line, ""));
        let has_run = done
            .iter()
            .any(|step| step.narration.line == number && step.narration.listing == *listing);
        match (number == current.narration.line, has_run) {
            (true, _) => pen.put(format!("▸ {} ", code.trim_end()), view.theme.selected()),
            (false, true) => pen.put("· ", view.theme.accent()).plain(code.trim_end()),
            (false, false) => pen.plain("  ").plain(code.trim_end()),
        };
        let x = (code.len() + 2)
            .min(pen.width().saturating_sub(comment.len() + 2))
            .max(pen.x + 1);
        if !comment.is_empty() && x + comment.len() + 2 <= pen.width() {
            pen.column(x).put(format!("//{comment}"), view.theme.free());
        }
        pen.newline();
    }
}

/// What to say about the frame, each with whether it is a fault.
pub(super) fn sentences(scene: &Scene, catalog: &Catalog) -> Vec<(String, bool)> {
    let (frame, machine) = (&scene.frame, scene.machine());
    let faults = machine.faults().iter().map(|fault| {
        (
            format!("✗ {}: {}.", fault.kind(), fault.headline(catalog)),
            true,
        )
    });
    let new = frame
        .entry
        .as_ref()
        .filter(|_| frame.is_complete() && scene.mem().region(machine.placed()).is_some())
        .and_then(|entry| machine.named(entry.op.name()?));
    let result = new.map(|new| {
        let place = scene.piece_at(new.address).map_or_else(
            || scene.mem().place(new.address),
            |piece| scene.title_of(&piece),
        );
        let granted = machine.granted(&new);
        let rounding = if granted == new.size {
            String::new()
        } else {
            format!(": asked {}, got {}", new.size.0, granted.0)
        };
        format!("{} is at {place}{rounding}. ", catalog.name(new.name))
    });
    let is_told = frame.step.is_some() || machine.faults().is_empty();
    let last = frame
        .shown_steps()
        .last()
        .filter(|_| is_told)
        .map(|step| (result.unwrap_or_default() + &step.narration.sentence, false));
    if frame.step.is_some() {
        last.into_iter().chain(faults).collect()
    } else {
        faults.chain(last).collect()
    }
}

fn explanation(pen: &mut Pen, view: View) {
    for (text, is_fault) in sentences(view.scene, view.catalog) {
        pen.paragraph(&text, if is_fault { view.theme.bad() } else { BOLD });
    }
    let frame = &view.scene.frame;
    let fields = view.scene.machine().fields();
    let changes = fields.iter().filter_map(|field| {
        Some(format!(
            "{} {}",
            field.name,
            view.scene
                .change(frame.old_value(field)?, field.value, " → ")
        ))
    });
    // For a whole operation the writes tell the story; a single step has room for its reads too.
    let accesses: Vec<&Access> = frame
        .accesses()
        .filter(|access| {
            frame.step.is_some()
                || access.kind == AccessKind::Write
                    && (access.old.word() != access.new.word() || access.extent.len != Size(8))
        })
        .collect();
    let items = changes.map(|text| (text, AccessKind::Write)).chain(
        accesses
            .iter()
            .rev()
            .take(24)
            .rev()
            .map(|access| (describe(view.scene, access), access.kind)),
    );
    let items: Vec<_> = items.collect();
    let (mut left, is_tall) = (
        items.len() + accesses.len().saturating_sub(24),
        pen.rows_left() >= items.len(),
    );
    pen.y += usize::from(pen.rows_left() > items.len());
    for (text, kind) in items {
        let columns = width(&text) + 2;
        if pen.rows_left() == 1
            && pen.x > 0
            && pen.columns_left() < columns + if left > 1 { 10 } else { 0 }
        {
            break;
        }
        let style = view.touch_style(kind).not_underlined().not_bold();
        pen.make_room(columns, 0)
            .put(
                if kind == AccessKind::Write {
                    "● "
                } else {
                    "○ "
                },
                style,
            )
            .put(text, style)
            .plain("  ");
        left -= 1;
        if is_tall {
            pen.newline();
        }
    }
    if left > 0 {
        pen.make_room(8, 0).plain(format!("+{left} more"));
    }
}

fn describe(scene: &Scene, access: &Access) -> String {
    let (name, field) = scene.word_name(access.extent);
    let show = |bits: u64| match field.as_ref().map(|field| field.holding(bits)) {
        Some(value @ Value::Pointer(_)) => scene.show(value),
        _ => scene.show_bits(bits),
    };
    match access.kind {
        _ if access.extent.len > Size(8) => format!("{name}, {}", access.extent.len),
        AccessKind::Read => format!("{name} is {}", show(access.new.word())),
        AccessKind::Write => format!(
            "{name} {} → {}",
            show(access.old.word()),
            show(access.new.word())
        ),
    }
}
