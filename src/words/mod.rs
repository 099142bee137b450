//! Numbers and users' text, as people read and write them.

#[cfg(feature = "cli")]
mod columns;

use std::borrow::Cow;

#[cfg(feature = "cli")]
pub use columns::{Align, abridged, clipped, table, width, wrap};

/// `1234567` as `1,234,567`.
pub fn grouped(number: impl Into<u64>) -> String {
    let digits = number.into().to_string();
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// `1 block`, `2 blocks`.
pub fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// A share as a whole percentage, which says 0% and 100% only when they are exact.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        value if value > 0.0 && value < 1.0 => "<1%".into(),
        value if value > 99.0 && value < 100.0 => "99%".into(),
        value => format!("{value:.0}%"),
    }
}

/// `a, b or c`.
pub fn one_of<T: ToString>(choices: impl IntoIterator<Item = T>) -> String {
    let choices: Vec<String> = choices
        .into_iter()
        .map(|choice| choice.to_string())
        .collect();
    match choices.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// Whether a character could drive a terminal or reorder the text around it.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// Users' text with control characters spelled out, so that it stays text wherever it is written.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let spell = |c: char| {
        if is_unsafe(c) {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.chars().map(spell).collect::<String>().into()
}

/// Users' text for a message: printable, shortened, and in backquotes.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(48) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

pub fn shown_path(path: &std::path::Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

/// A decimal or `0x` hex number.
pub fn parse_number(word: &str) -> Option<u64> {
    let (digits, radix) = match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(hex) => (hex, 16),
        None => (word, 10),
    };
    u64::from_str_radix(digits, radix)
        .ok()
        .filter(|_| !digits.starts_with('+'))
}

/// A number that may end in `K`, `M` or `G`, for powers of 1024.
pub fn parse_size(word: &str) -> Option<u64> {
    let shift = match word.as_bytes().last()?.to_ascii_uppercase() {
        b'K' => 10,
        b'M' => 20,
        b'G' => 30,
        _ => return parse_number(word),
    };
    parse_number(&word[..word.len() - 1])?.checked_mul(1 << shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_hex_and_suffixes() {
        let parsed = ["12", "0x1F", "2k", "0x10M", "3G"].map(parse_size);
        assert_eq!(parsed, [12, 31, 2048, 16 << 20, 3 << 30].map(Some));
        for bad in [
            "",
            "K",
            "-1",
            "+1",
            "1.5K",
            "0x",
            "é",
            "99999999999999999999",
            "17179869184G",
        ] {
            assert_eq!(parse_size(bad), None, "{bad}");
        }
    }

    #[test]
    fn escape_codes_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{202E}é"), "a\\u{1b}[2J\\u{202e}é");
    }

    #[test]
    fn percentages_do_not_round_to_all_or_nothing() {
        assert_eq!(
            [0.0, 0.001, 0.5, 0.999, 1.0].map(percent),
            ["0%", "<1%", "50%", "99%", "100%"]
        );
    }
}
