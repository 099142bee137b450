//! Splits Rust text into words, `::` and single marks. Comments, strings and characters go.

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        if let Some(after) = after_comment_or_literal(rest) {
            rest = after.trim_start();
            continue;
        }
        let length = if is_in_word(first) {
            rest.len() - rest.trim_start_matches(is_in_word).len()
        } else if rest.starts_with("::") || rest.starts_with("..") {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

/// What follows the comment or literal that `text` starts with, if it starts with one.
fn after_comment_or_literal(text: &str) -> Option<&str> {
    if text.starts_with("//") {
        return Some(after(text, "\n"));
    }
    if text.starts_with("/*") {
        return Some(after(text, "*/"));
    }
    if let Some(string) = text.strip_prefix('"') {
        return Some(after_closing_quote(string, '"'));
    }
    if let Some(character) = text.strip_prefix('\'') {
        let is_lifetime = is_word(character) && character.chars().nth(1) != Some('\'');
        if is_lifetime {
            return Some(character.trim_start_matches(is_in_word));
        }
        return Some(after_closing_quote(character, '\''));
    }
    let raw = text.strip_prefix('r').or(text.strip_prefix("br"))?;
    let string = raw.trim_start_matches('#');
    let hashes = raw.strip_suffix(string)?;
    Some(after(string.strip_prefix('"')?, &format!("\"{hashes}")))
}

fn after<'a>(text: &'a str, end: &str) -> &'a str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

fn after_closing_quote(text: &str, quote: char) -> &str {
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        if letter == quote {
            break;
        }
        if letter == '\\' {
            letters.next();
        }
    }
    letters.as_str()
}
