//! Finds a word's name in the line of source that wrote it.

use crate::tape::Symbols;

/// The struct field or the macro that a line assigns to: `next` for `hole->next = p`, and `PREV`
/// for `PREV(bp) = NULL`. A field must be in the debug information, with the word's width.
pub fn assigned_name(line: &str, width: u8, symbols: &Symbols) -> Option<String> {
    let target = target_of(line.split("/*").next()?.split("//").next()?)?;
    if let Some(call) = target.strip_suffix(')') {
        let name = last_word(before_open_bracket(call)?);
        let is_whole =
            target.rsplit([' ', '{']).any(|part| part.starts_with(name)) && !target.contains('*');
        return (is_whole && !name.is_empty()).then(|| name.into());
    }
    let name = last_word(target);
    let is_member = target.strip_suffix(name)?.ends_with(['.', '>']);
    let suffix = format!(".{name}");
    let mut members = symbols.structs.iter().flat_map(|shape| &shape.members);
    let is_known =
        members.any(|member| member.width == u64::from(width) && member.path.ends_with(&suffix));
    (is_member && is_known).then(|| name.into())
}

/// What a line changes, if it changes just one thing.
fn target_of(line: &str) -> Option<&str> {
    let mut targets = Vec::new();
    for (at, _) in line.match_indices('=') {
        let (before, after) = (&line[..at], &line[at + 1..]);
        let is_shift = before.ends_with("<<") || before.ends_with(">>");
        if !after.starts_with(['=', '>']) && (is_shift || !before.ends_with(['=', '!', '<', '>'])) {
            targets
                .push(before.trim_end_matches(['+', '-', '*', '/', '%', '&', '|', '^', '<', '>']));
        }
    }
    for step in ["++", "--"] {
        if let Some((before, after)) = line.split_once(step) {
            let operand = after.split([' ', ';', ')']).next().unwrap_or_default();
            targets.push(if operand.is_empty() { before } else { operand });
        }
    }
    match targets[..] {
        [only] => Some(only.trim()),
        _ => None,
    }
}

/// `call` lacks its closing bracket.
fn before_open_bracket(call: &str) -> Option<&str> {
    let mut depth = 0;
    for (at, c) in call.char_indices().rev() {
        match c {
            ')' => depth += 1,
            '(' if depth == 0 => return Some(&call[..at]),
            '(' => depth -= 1,
            _ => {}
        }
    }
    None
}

fn last_word(text: &str) -> &str {
    let start = text
        .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_')
        .len();
    &text[start..]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tape::{Member, Struct};

    #[test]
    fn a_name_is_taken_only_where_the_line_leaves_no_doubt() {
        let member = Member {
            path: ".next".into(),
            offset: 0,
            width: 8,
            is_pointer: true,
            pointee: None,
        };
        let symbols = Symbols {
            structs: vec![Struct {
                members: vec![member],
            }],
            ..Symbols::default()
        };
        for (line, width, name) in [
            ("NEXT(PREV(bp)) = NEXT(bp); /* a = b */", 8, Some("NEXT")),
            ("if (a == b) (*before).next |= hole;", 8, Some("next")),
            ("if (++block->next == 4) {", 8, Some("next")),
            ("block->next = 0;", 4, None),
            ("block->other = 0;", 8, None),
            ("*link = rest;", 8, None),
            ("*(char **)(bp) = rest;", 8, None),
            ("a->next = b; b->next = a;", 8, None),
            ("PUT(HDRP(bp), PACK(size, 1));", 4, None),
        ] {
            assert_eq!(
                assigned_name(line, width, &symbols).as_deref(),
                name,
                "{line}"
            );
        }
    }
}
