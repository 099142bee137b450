//! Every allocator, with the options that it would be given.

use ratatui::layout::Size as WindowSize;
use ratatui::text::Span;

use super::rows::{Pick, Sheet, width_of};
use crate::allocators::{Setting, Spec};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::width;

/// The allocators before this one have number keys of their own.
pub const CHOOSER_KEY: usize = 9;
const LABEL_COLUMNS: usize = 14;
/// From this height there is room to say what each allocator is.
const SUMMARIES_FROM_ROWS: u16 = 34;

/// `offers` has each allocator's index in the registry, and its options.
pub fn chooser(
    window: WindowSize,
    theme: Theme,
    offers: &[(usize, Spec)],
    in_use: Option<&Spec>,
) -> Sheet {
    let mut sheet = Sheet::new("Choose an allocator", window.width);
    for (index, spec) in offers {
        let design = spec.design();
        let key = match index + 1 {
            key @ ..CHOOSER_KEY => key.to_string(),
            _ => " ".into(),
        };
        let mut spans = vec![
            Span::styled(key, theme.accent().bold()),
            Span::styled(format!(" {:1$}", design.name, LABEL_COLUMNS - 2), BOLD),
        ];
        let mut pick = Some(Pick::Design(*index));
        for option in spec.all_settings().map(with_choices) {
            if width_of(&spans) + width(&option) > sheet.columns() {
                sheet.add_row(spans, pick.take());
                spans = vec![Span::raw(" ".repeat(LABEL_COLUMNS))];
            }
            spans.push(Span::styled(option + " ", theme.free()));
        }
        sheet.add_row(spans, pick);
        if in_use.is_some_and(|used| used.design() == design) {
            sheet.start_on_last_pick();
        }
        if window.height >= SUMMARIES_FROM_ROWS {
            sheet.add_entry(&" ".repeat(LABEL_COLUMNS), design.summary, None);
        }
    }
    sheet.add_blank();
    let advice = "Enter replays the same operations on it. Then :set changes an option, as in \
                  :set fit=best.";
    sheet.add_text(advice, PLAIN);
    sheet
}

/// Such as `fit=first (or best, worst)`.
fn with_choices(setting: Setting) -> String {
    match &setting.other_words()[..] {
        [] => setting.to_string(),
        others => format!("{setting} (or {})", others.join(", ")),
    }
}
