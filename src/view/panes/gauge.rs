//! The reserved bytes as a bar, split by what they hold.

use ratatui::style::Style;

use crate::engine::Usage;
use crate::memory::Size;
use crate::view::pen::Pen;
use crate::view::picture::pattern;
use crate::view::scene::Role;
use crate::view::theme::Theme;

pub struct Portion {
    pub name: &'static str,
    pub bytes: Size,
    pub glyph: &'static str,
    pub style: Style,
}

/// The live bytes, and then each kind of overhead.
pub fn portions(usage: Usage, theme: Theme) -> Vec<Portion> {
    let of_role = |name, bytes, role| {
        let (glyph, style) = pattern(role, theme);
        Portion {
            name,
            bytes,
            glyph,
            style,
        }
    };
    if usage.unexplained > Size::ZERO {
        return vec![
            of_role("live", usage.payload, Role::Live),
            of_role("not understood", usage.unexplained, Role::Unknown),
        ];
    }
    let rounding = Portion {
        name: "rounding",
        bytes: usage.rounding,
        glyph: "░",
        style: theme.accent(),
    };
    vec![
        of_role("live", usage.payload, Role::Live),
        rounding,
        of_role("headers", usage.headers, Role::Header),
        of_role("free", usage.free, Role::Free),
        of_role("dead", usage.dead, Role::Dead),
    ]
}

pub fn gauge(pen: &mut Pen, usage: Usage, theme: Theme, columns: usize) {
    let start = pen.x;
    let mut sum = Size::ZERO;
    for portion in portions(usage, theme) {
        sum += portion.bytes;
        let share = sum.share_of(usage.reserved).min(1.0);
        let end = start + (share * columns as f64).round() as usize;
        pen.put(
            portion.glyph.repeat(end.saturating_sub(pen.x)),
            portion.style,
        );
    }
    let rest = (start + columns).saturating_sub(pen.x);
    pen.put("·".repeat(rest), theme.faint());
}
