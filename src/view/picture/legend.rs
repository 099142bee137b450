//! Every symbol that the picture uses, and its one meaning.

use ratatui::style::Style;

use super::spans::pattern;
use crate::session::NameId;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::Role;
use crate::view::theme::Theme;

pub struct Symbol {
    /// It is in a picture that has any of these.
    pub glyphs: &'static str,
    pub sample: Vec<(&'static str, Style)>,
    pub meaning: &'static str,
}

/// Those that most need explaining come first.
pub fn symbols(theme: Theme) -> Vec<Symbol> {
    let symbol = |glyphs, sample, style, meaning| Symbol {
        glyphs,
        sample: vec![(sample, style)],
        meaning,
    };
    let texture = |role: Role| {
        let (glyph, style) = pattern(role, theme);
        symbol(glyph, glyph, style, role.word())
    };
    let (fill, edge) = (theme.owner(NameId(0)), theme.owner_edge(NameId(0)));
    vec![
        symbol("✗", "✗", theme.bad(), "broken"),
        symbol("‹›", "‹ ›", theme.write(), "in motion"),
        symbol("{}", "{?}", BOLD, "on no chain"),
        symbol("━┃┏┓┗┛", "━▶", theme.write(), "new link"),
        symbol("┈┊△▽◁▷", "┈▷", theme.faint(), "old link"),
        symbol("▲▼◀▶┼→", "─▶", theme.free(), "link"),
        symbol("●", "●", theme.write(), "written"),
        symbol("○", "○", theme.read().not_underlined(), "read"),
        Symbol {
            glyphs: "[]#▄▀",
            sample: vec![("[", edge), ("a", fill), ("]", edge)],
            meaning: "live",
        },
        symbol("⇒", "⇒", theme.write(), "became"),
        symbol("░", "░", fill, "rounding"),
        texture(Role::Dead),
        texture(Role::Abandoned),
        texture(Role::Free),
        texture(Role::Fresh),
        texture(Role::Header),
        texture(Role::Padding),
        symbol("┴", "╭┴╮", theme.faint(), "split"),
        symbol("↑", "↑", theme.accent(), "points here"),
        symbol("»", "»", theme.accent().bold(), "selected"),
        symbol("▁▂▃▅▆▇█", "▁▃▆█", theme.accent(), "how full"),
        symbol("▏", "▏", PLAIN, "a region starts"),
        symbol("═║╔╗╚╝╦╩┆", "═║", theme.faint(), "edge"),
    ]
}
