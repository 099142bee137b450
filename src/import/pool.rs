//! `.pool` files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::format::Format;
use super::lines::Lines;
use super::sink::Sink;
use super::summary::GUESSED_PAIRS_COMMENT;
use super::{Problem, valgrind};
use crate::session::{
    DEEPEST_SCOPE, KEYWORDS, Label, NameId, Op, SiteId, Statement, SyntaxError, parse_line,
};
use crate::words::decode;

pub(super) const FORMAT: Format = Format {
    name: "pool",
    recognises,
    read,
};

fn recognises(first: &str, head: &str) -> bool {
    // A program under valgrind may print a keyword before the log starts.
    starts_with_keyword(first) && !valgrind::has_log_line(head)
}

pub(super) fn starts_with_keyword(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or_default();
    KEYWORDS
        .iter()
        .any(|(keyword, _)| keyword.eq_ignore_ascii_case(word))
}

#[derive(Default)]
struct PoolReader {
    words: FxHashMap<Arc<str>, NameId>,
    numbered: FxHashMap<u64, NameId>,
    /// By name.
    allocated: Vec<bool>,
    /// By the number that the file gives each.
    sites: FxHashMap<String, SiteId>,
    depth: usize,
    has_allocator: bool,
    has_statement: bool,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = PoolReader::default();
    while let Some(line) = lines.next(sink.last_op)? {
        match parse_line(&decode(line.bytes)) {
            Ok((statement, comment)) => reader.take(statement, comment, line.number, sink)?,
            Err(SyntaxError::NamesSource(_)) if sink.settings.has_allocator => {}
            Err(error) if line.is_open && reader.could_be_cut_short(&error) => {
                sink.warn(
                    line.number,
                    format!("the last line has no newline and is dropped: {error}"),
                );
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

impl PoolReader {
    /// Whether a last line with this error is likelier the work of a kill than of a typist.
    fn could_be_cut_short(&self, error: &SyntaxError) -> bool {
        self.has_statement
            && !matches!(
                error,
                SyntaxError::NewerVersion(_) | SyntaxError::NamesSource(_)
            )
    }

    fn take(
        &mut self,
        statement: Statement,
        comment: &str,
        line: u32,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let site = comment.strip_prefix("# site ");
        self.has_statement = true;
        sink.summary.pairs_are_guessed |= comment == GUESSED_PAIRS_COMMENT;
        match statement {
            Statement::Nothing => {
                if let Some((number, text)) = site.and_then(|site| site.split_once(" = ")) {
                    self.sites.insert(number.into(), sink.site(text));
                }
            }
            Statement::Version if sink.last_op == 0 => {}
            Statement::Version => return Err(Problem::Misplaced("poolscope")),
            Statement::Allocator(_) if self.has_allocator || sink.last_op > 0 => {
                return Err(Problem::Misplaced("allocator"));
            }
            Statement::Allocator(spec) => {
                self.has_allocator = true;
                sink.set_spec(spec);
            }
            Statement::Note(text) => sink.note(text),
            Statement::Op(op) => {
                let name = match op.name() {
                    Some(word) => self.name(word, sink)?,
                    // An operation that has no name never looks at this one.
                    None => NameId(0),
                };
                self.check(&op, name)?;
                let site = site.and_then(|number| self.sites.get(number).copied());
                sink.push(op.rename(|_| name), line, site)?;
            }
        }
        Ok(())
    }

    fn name(&mut self, word: &str, sink: &mut Sink) -> Result<NameId, Problem> {
        let known = match Label::number_of(word) {
            Some(number) => self.numbered.get(&number),
            None => self.words.get(word),
        };
        if let Some(&name) = known {
            return Ok(name);
        }
        let label = Label::of(word);
        let name = sink.new_name(label.clone())?;
        match label {
            Label::Word(word) => self.words.insert(word, name),
            Label::Numbered(number) => self.numbered.insert(number, name),
        };
        self.allocated.push(false);
        Ok(name)
    }

    /// Refuses what no allocator could give a meaning to.
    fn check(&mut self, op: &Op<&str>, name: NameId) -> Result<(), Problem> {
        match *op {
            Op::Alloc { .. } | Op::Str { .. } => self.allocated[name.index()] = true,
            Op::Write { name: word, .. } | Op::Read { name: word, .. }
                if !self.allocated[name.index()] =>
            {
                return Err(Problem::NeverAllocated(word.into()));
            }
            Op::Enter if self.depth == DEEPEST_SCOPE => {
                return Err(Problem::Limit {
                    limit: DEEPEST_SCOPE as u64,
                    what: "open scopes",
                });
            }
            Op::Enter => self.depth += 1,
            Op::Leave => self.depth = self.depth.checked_sub(1).ok_or(Problem::NoOpenScope)?,
            Op::Reset => self.depth = 0,
            _ => {}
        }
        Ok(())
    }
}
