//! `.pool` files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lines::{Lines, decode};
use super::sink::Sink;
use super::{Format, Problem};
use crate::session::{
    DEEPEST_SCOPE, KEYWORDS, Label, NameId, Op, SiteId, Statement, SyntaxError, parse_line,
};

pub(super) const FORMAT: Format = Format {
    name: "pool",
    recognises,
    read,
};

fn recognises(first: &str, head: &str) -> bool {
    let word = first.split_whitespace().next().unwrap_or_default();
    // A program under valgrind may print a keyword before the log starts.
    KEYWORDS
        .iter()
        .any(|(keyword, _)| keyword.eq_ignore_ascii_case(word))
        && !super::valgrind::has_log_line(head)
}

#[derive(Default)]
struct Reader {
    words: FxHashMap<Arc<str>, NameId>,
    numbered: FxHashMap<u64, NameId>,
    /// By name.
    allocated: Vec<bool>,
    sites: FxHashMap<String, SiteId>,
    depth: usize,
    has_allocator: bool,
    has_statement: bool,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = Reader::default();
    while let Some(line) = lines.next(sink.last_op)? {
        match parse_line(&decode(line.bytes)) {
            Ok((statement, comment)) => reader.take(statement, comment, line.number, sink)?,
            Err(error)
                if line.is_open
                    && reader.has_statement
                    && !matches!(error, SyntaxError::NewerVersion(_)) =>
            {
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

impl Reader {
    fn take(
        &mut self,
        statement: Statement,
        comment: &str,
        line: u32,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let site = comment.strip_prefix("# site ");
        self.has_statement = true;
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
                let name = op
                    .name()
                    .map(|word| self.name(word, sink))
                    .transpose()?
                    .unwrap_or(NameId(0));
                self.check(&op, name)?;
                sink.push(
                    op.rename(|_| name),
                    line,
                    site.and_then(|number| self.sites.get(number).copied()),
                )?;
            }
        }
        Ok(())
    }

    fn name(&mut self, word: &str, sink: &mut Sink) -> Result<NameId, Problem> {
        let number = Label::number_of(word);
        if let Some(&name) =
            number.map_or_else(|| self.words.get(word), |number| self.numbered.get(&number))
        {
            return Ok(name);
        }
        let label = number.map_or_else(|| Label::Word(word.into()), Label::Numbered);
        let name = sink.new_name(|_| label.clone())?;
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
