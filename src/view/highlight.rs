//! Cuts C, C++ and Rust into runs to colour. It only looks at words, and understands nothing.

use crate::words::Language;

const C_KEYWORDS: &str = "auto bool break case catch char class const constexpr continue default \
    delete do double else enum explicit extern false float for goto if inline int long namespace \
    new noexcept NULL nullptr private public register reinterpret_cast return short signed size_t \
    sizeof static static_cast struct switch template this throw true try typedef typename union \
    unsigned using void volatile while";
const RUST_KEYWORDS: &str = "as break const continue else enum false fn for if impl in let loop \
    match mod move mut pub ref return self Self static struct trait true type unsafe use usize \
    where while";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Plain,
    Keyword,
    /// A number, a string or a character.
    Literal,
    Comment,
}

/// Reads a file's lines in order, since a comment can run over several.
pub struct Highlighter {
    language: Language,
    is_in_comment: bool,
}

impl Highlighter {
    /// `earlier` are the lines before the first that is to be coloured.
    pub fn after(earlier: &[String], language: Language) -> Self {
        let mut highlighter = Self {
            language,
            is_in_comment: false,
        };
        for line in earlier.iter().filter(|line| line.contains('/')) {
            highlighter.runs(line);
        }
        highlighter
    }

    pub fn runs<'a>(&mut self, line: &'a str) -> Vec<(Token, &'a str)> {
        let mut runs = Vec::new();
        let mut rest = line;
        while let Some(first) = rest.chars().next() {
            let (token, len) = self.next_run(rest, first);
            runs.push((token, &rest[..len]));
            rest = &rest[len..];
        }
        runs
    }

    fn next_run(&mut self, text: &str, first: char) -> (Token, usize) {
        if self.is_in_comment {
            let end = text.find("*/").map(|at| at + "*/".len());
            self.is_in_comment = end.is_none();
            return (Token::Comment, end.unwrap_or(text.len()));
        }
        if text.starts_with("/*") {
            self.is_in_comment = true;
            return (Token::Comment, "/*".len());
        }
        if text.starts_with("//") {
            return (Token::Comment, text.len());
        }
        // In Rust a lone quote begins a lifetime.
        if first == '"' || first == '\'' && self.language != Language::Rust {
            return (Token::Literal, quoted_len(text, first));
        }
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        if !is_in_word(first) && first != '#' {
            return (Token::Plain, first.len_utf8());
        }
        let after_first = &text[first.len_utf8()..];
        let len = text.len() - after_first.trim_start_matches(is_in_word).len();
        (self.token_of(&text[..len], first), len)
    }

    fn token_of(&self, word: &str, first: char) -> Token {
        let keywords = match self.language {
            Language::C | Language::Cpp => C_KEYWORDS,
            Language::Rust => RUST_KEYWORDS,
        };
        if first.is_ascii_digit() {
            Token::Literal
        } else if first == '#' || keywords.split(' ').any(|keyword| keyword == word) {
            Token::Keyword
        } else {
            Token::Plain
        }
    }
}

/// Up to the closing quote, or else all of the line.
fn quoted_len(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (index, character) in text.char_indices().skip(1) {
        if character == quote && !is_escaped {
            return index + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coloured(earlier: &str, line: &str) -> Vec<(Token, String)> {
        let mut highlighter = Highlighter::after(&[earlier.into()], Language::C);
        let runs = highlighter.runs(line);
        assert_eq!(runs.iter().map(|run| run.1).collect::<String>(), line);
        let marked = runs.into_iter().filter(|run| run.0 != Token::Plain);
        marked.map(|(token, text)| (token, text.into())).collect()
    }

    #[test]
    fn words_literals_and_comments_are_told_apart() {
        let expected = [
            (Token::Keyword, "if"),
            (Token::Literal, "0x10"),
            (Token::Literal, r#""a\"//é""#),
            (Token::Comment, "// int"),
        ];
        let line = r#"if (iffy2 > 0x10) puts("a\"//é"); // int"#;
        assert_eq!(
            coloured("", line),
            expected.map(|(token, text)| (token, text.into()))
        );
    }

    #[test]
    fn a_comment_runs_over_lines_unless_it_is_in_a_string() {
        let in_comment = [
            (Token::Comment, "int */".into()),
            (Token::Keyword, "int".into()),
        ];
        assert_eq!(coloured("x; /* a", "int */ int"), in_comment);
        assert_eq!(
            coloured(r#"puts("/*");"#, "int"),
            [(Token::Keyword, "int".into())]
        );
    }
}
