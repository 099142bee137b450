//! The Counters pane, and the strip that stands in for it in a small window.

use super::{Frame, chart};
use crate::engine::{Machine, Usage};
use crate::memory::Size;
use crate::tui::App;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::pattern;
use crate::view::scene::Role;
use crate::words::{counted, grouped, percent};

const LABEL: usize = 10;

pub(super) fn draw(frame: &mut Frame) {
    let (app, side) = (frame.app, frame.side);
    let machine = app.session.sides[side].scene.machine();
    frame.border("Counters", "");
    let mut pen = frame.pen();
    let (width, height) = (pen.width(), pen.height());
    if height < 16 && width >= 64 {
        let half = (width / 2).max(33);
        bytes(&mut pen.part(0, 0, half - 1, height), app, machine);
        let mut right = pen.part(half + 1, 0, width, height);
        work(&mut right, app, side);
        let y = right.y;
        chart::draw(&mut right.part(0, y, width, height), app, side);
    } else {
        let gap = usize::from(height >= 21);
        bytes(&mut pen, app, machine);
        pen.y += gap;
        work(&mut pen, app, side);
        let y = pen.y + gap;
        chart::draw(&mut pen.part(0, y, width, height), app, side);
    }
}

fn label<'a, 'p>(pen: &'a mut Pen<'p>, app: &App, name: &str) -> &'a mut Pen<'p> {
    pen.column(0)
        .put(name, app.looks.theme.accent())
        .column(LABEL)
}

fn bytes(pen: &mut Pen, app: &App, machine: &Machine) {
    let (counters, tally, usage) = (machine.counters(), machine.mem().tally(), machine.usage());
    label(pen, app, "allocs").plain(grouped(counters.requests()));
    pen.column((pen.width() / 2).max(pen.x + 1))
        .put("frees ", app.looks.theme.accent())
        .plain(grouped(counters.frees))
        .newline();
    // The count of objects gives way to the peak where there is no room for both.
    let mut with_peak = |name: &str, bytes: Size, count: &str, peak: Size| {
        let peak = format!("peak {peak}");
        label(pen, app, name).put(bytes.to_string(), BOLD);
        if pen.columns_left() > count.len() + peak.len() {
            pen.plain(count);
        }
        if pen.columns_left() > peak.len() {
            pen.right(peak, PLAIN);
        }
        pen.newline();
    };
    let count = format!(" in {}", grouped(counters.live_objects));
    with_peak(
        "live",
        counters.live_bytes,
        &count,
        counters.peak_live_bytes,
    );
    with_peak("reserved", usage.reserved, "", counters.peak_reserved);
    label(pen, app, "utilised").put(format!("{:<5}", percent(usage.utilisation())), BOLD);
    gauge(pen, app, usage, pen.columns_left());
    pen.newline();
    for pair in parts(app, usage)[1..].chunks(2) {
        for (column, (name, bytes, glyph, style)) in pair.iter().enumerate() {
            pen.column((column * pen.width() / 2).max(pen.x))
                .put(glyph, *style)
                .plain(format!(" {name} {bytes} "));
        }
        pen.newline();
    }
    let nouns = format!("{}s", machine.traits().regions.noun);
    let (obtained, released) = (grouped(tally.obtained), grouped(tally.released));
    let is_roomy = LABEL + obtained.len() + released.len() + 19 <= pen.width();
    let regions = if is_roomy {
        format!("{obtained} obtained {released} released")
    } else {
        format!("+{obtained} -{released}")
    };
    label(pen, app, &nouns).plain(regions).newline();
    label(pen, app, "fallbacks").plain(grouped(counters.fallbacks));
    if counters.refused > 0 {
        pen.plain(format!("  {} refused", grouped(counters.refused)));
    }
    pen.right(
        counted(counters.faults, "fault"),
        if counters.faults > 0 {
            app.looks.theme.bad()
        } else {
            PLAIN
        },
    )
    .newline();
}

fn parts(
    app: &App,
    usage: Usage,
) -> [(&'static str, Size, &'static str, ratatui::style::Style); 5] {
    let part = |name, bytes, role| {
        (
            name,
            bytes,
            pattern(role, app.looks.theme).0,
            pattern(role, app.looks.theme).1,
        )
    };
    [
        part("live", usage.payload, Role::Live),
        ("rounding", usage.rounding, "░", app.looks.theme.accent()),
        part("headers", usage.headers, Role::Header),
        part("free", usage.free, Role::Free),
        part("dead", usage.dead, Role::Dead),
    ]
}

/// The reserved bytes, split by what they hold.
fn gauge(pen: &mut Pen, app: &App, usage: Usage, columns: usize) {
    let (start, mut sum) = (pen.x, Size::ZERO);
    for (_, bytes, glyph, style) in parts(app, usage) {
        sum += bytes;
        let end = start + (sum.share_of(usage.reserved).min(1.0) * columns as f64).round() as usize;
        pen.put(glyph.repeat(end.saturating_sub(pen.x)), style);
    }
    pen.put(
        "·".repeat((start + columns).saturating_sub(pen.x)),
        app.looks.theme.faint(),
    );
}

fn work(pen: &mut Pen, app: &App, side: usize) {
    let counters = app.session.sides[side].scene.machine().counters();
    let columns = (pen.width().saturating_sub(LABEL) / 3).min(12);
    let row = |cells: [String; 3]| cells.map(|cell| format!("{cell:>columns$}")).concat();
    let figures = |last, total, worst| {
        row([
            grouped(last),
            format!("{:.1}", counters.per_op(total)),
            grouped(worst),
        ])
    };
    label(pen, app, "")
        .put(
            row(["this op", "mean", "worst"].map(String::from)),
            app.looks.theme.accent(),
        )
        .newline();
    label(pen, app, "walked")
        .plain(figures(
            counters.last_work.visits,
            counters.total_work.visits,
            counters.worst_visits,
        ))
        .newline();
    label(pen, app, "accesses")
        .plain(figures(
            counters.last_work.accesses(),
            counters.total_work.accesses(),
            counters.worst_accesses,
        ))
        .newline();
    if let Some(timing) = app.stopwatch.result.as_ref().filter(|_| side == 0) {
        label(pen, app, "measured")
            .put(format!("{:.1} ns/op", timing.allocator), BOLD)
            .plain(format!(" system {:.1}", timing.system))
            .newline();
    }
}

pub(super) fn draw_strip(frame: &mut Frame) {
    let (app, theme) = (frame.app, frame.app.looks.theme);
    let machine = app.session.sides[frame.side].scene.machine();
    let (counters, usage) = (machine.counters(), machine.usage());
    let mut pen = Pen::new(frame.buffer, frame.area);
    let items = [
        ("live", counters.live_bytes.to_string(), true),
        ("reserved", usage.reserved.to_string(), true),
        ("faults", grouped(counters.faults), counters.faults > 0),
        ("utilised", percent(usage.utilisation()), true),
        ("walked", grouped(counters.last_work.visits), true),
        ("accesses", grouped(counters.last_work.accesses()), true),
        (
            "fallbacks",
            grouped(counters.fallbacks),
            counters.fallbacks > 0,
        ),
    ];
    for (name, value, _) in items.into_iter().filter(|(.., is_shown)| *is_shown) {
        pen.make_room(name.len() + value.len() + 3, 0);
        pen.put(format!("  {name} "), theme.accent())
            .put(value, if name == "faults" { theme.bad() } else { BOLD });
    }
    if pen.columns_left() > 10 {
        let columns = (pen.columns_left() - 4).min(24);
        gauge(pen.plain("  "), app, usage, columns);
    }
}
