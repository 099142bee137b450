//! Users' text, made safe to show, and lists of words.

use std::borrow::Cow;
use std::path::Path;

/// How many characters of a text a message quotes.
const LONGEST_QUOTE: usize = 48;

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
    match c {
        // Marks, overrides and isolates of direction.
        '\u{61C}' | '\u{200E}' | '\u{200F}' => true,
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => true,
        // The separators of lines and paragraphs.
        '\u{2028}' | '\u{2029}' => true,
        // These are no characters, and XML forbids them.
        '\u{FFFE}' | '\u{FFFF}' => true,
        _ => c.is_control(),
    }
}

/// Users' text with control characters spelled out, so that it stays text wherever it is written.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut spelled = String::new();
    for c in text.chars() {
        if is_unsafe(c) {
            spelled.extend(c.escape_default());
        } else {
            spelled.push(c);
        }
    }
    spelled.into()
}

/// The same for text of several lines, whose line breaks and tabs stay as they are.
pub fn printable_lines(text: &str) -> String {
    let line = |line: &str| {
        line.split('\t')
            .map(printable)
            .collect::<Vec<_>>()
            .join("\t")
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// Users' text for a message: printable, shortened, and in backquotes.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

pub fn shown_path(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

/// Users' text as one word of a shell command that they may copy.
pub fn shell_word(text: &str) -> String {
    let text = printable(text);
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=:,./@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.into_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_codes_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{202E}é"), "a\\u{1b}[2J\\u{202e}é");
    }
}
