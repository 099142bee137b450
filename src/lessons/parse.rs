//! Reads a lesson file, running its operations as it goes.

use super::question::{self, Question};
use super::{Lesson, Look, Page, Stage};
use crate::allocators::SpecError;
use crate::engine::{Frame, Machine};
use crate::memory::Size;
use crate::session::{
    Entry, Note, Op, Script, Statement, SyntaxError, Workload, WorkloadError, parse_line,
};
use crate::words::{one_of, parse_number, printable, quoted};

/// Every page holds its own state, so a lesson must stay small.
const MOST_OPERATIONS: u32 = 50_000;
const MOST_PAGES: usize = 200;

const LOOKS: [(&str, Look); 5] = [
    ("memory", Look::Memory),
    ("steps", Look::Steps),
    ("bytes", Look::Bytes),
    ("counters", Look::Counters),
    ("operations", Look::Operations),
];

#[derive(Debug, thiserror::Error)]
#[error("{line}: {mistake}")]
pub struct LessonError {
    pub line: usize,
    mistake: Mistake,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("{} is not a lesson keyword; use title, page, say, ask, then, gen, clear, goto, step, select, split, zoom or a .pool line", quoted(.0))]
    UnknownKeyword(String),
    #[error("{} will not do here; expected {expected}", quoted(given))]
    Unexpected { given: String, expected: String },
    #[error("{0}")]
    Shape(&'static str),
    #[error("a lesson may have {MOST_PAGES} pages and {MOST_OPERATIONS} operations at most")]
    TooLong,
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error(transparent)]
    Spec(#[from] SpecError),
    #[error(transparent)]
    Workload(#[from] WorkloadError),
}

pub(super) fn unexpected(given: &str, expected: impl Into<String>) -> Mistake {
    Mistake::Unexpected {
        given: given.into(),
        expected: expected.into(),
    }
}

struct Reader {
    title: Option<String>,
    pages: Vec<Page>,
    /// The page that is being read, and the line that it starts on.
    open: Option<(Page, usize)>,
    stage: Stage,
    /// The state at the stage's position.
    machine: Machine,
}

/// `name` is what progress is remembered under.
pub fn parse(name: Option<&str>, text: &str) -> Result<Lesson, LessonError> {
    let spec = "fixed init=8 grow=4"
        .parse()
        .expect("these options are in range");
    let machine = Machine::new(&spec);
    let stage = Stage {
        spec,
        beside: None,
        script: Script::default(),
        position: 0,
        step: None,
        selection: None,
        shows_map: false,
    };
    let mut reader = Reader {
        title: None,
        pages: Vec::new(),
        open: None,
        stage,
        machine,
    };
    for (line, text) in (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
    {
        let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let keyword = keyword.to_lowercase();
        if keyword == "page" {
            reader.close_page()?;
        }
        reader
            .take(&keyword, rest.trim(), text, line)
            .map_err(|mistake| LessonError { line, mistake })?;
    }
    reader.close_page()?;
    match reader.title.filter(|_| !reader.pages.is_empty()) {
        Some(title) => Ok(Lesson {
            name: name.map(String::from),
            title,
            pages: reader.pages,
        }),
        None => Err(LessonError {
            line: 1,
            mistake: Mistake::Shape("a lesson needs a `title` line and at least one `page`"),
        }),
    }
}

fn append(text: &mut String, more: &str) {
    *text = format!("{text} {}", printable(&more.replace('\t', " ")))
        .trim()
        .into();
}

impl Reader {
    fn take(&mut self, keyword: &str, rest: &str, whole: &str, line: usize) -> Result<(), Mistake> {
        let page = self.open.as_mut().map(|(page, _)| page);
        match (keyword, page) {
            ("title", _) if self.title.is_none() && !rest.is_empty() => {
                append(self.title.insert(String::new()), rest)
            }
            _ if self.title.is_none() => {
                return Err(Mistake::Shape("a lesson starts with `title TEXT`"));
            }
            ("page", _) => {
                let look = LOOKS
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(rest))
                    .map(|(_, look)| *look);
                if look.is_none() && !rest.is_empty() {
                    return Err(unexpected(rest, one_of(LOOKS.map(|(name, _)| name))));
                }
                self.open = Some((
                    Page {
                        look,
                        text: String::new(),
                        stage: self.stage.clone(),
                        question: None,
                    },
                    line,
                ));
            }
            (
                "say",
                Some(Page {
                    text,
                    question: None,
                    ..
                }),
            ) => append(text, rest),
            (
                "then",
                Some(Page {
                    question: Some(Question { afterword, .. }),
                    ..
                }),
            ) => append(afterword, rest),
            ("then", _) => return Err(Mistake::Shape("`then` must follow an `ask`")),
            (
                _,
                Some(Page {
                    question: Some(_), ..
                }),
            ) => {
                return Err(Mistake::Shape(
                    "only `then` may follow an `ask`; start a new `page`",
                ));
            }
            ("say" | "ask", None) => {
                return Err(Mistake::Shape("this must come after a `page` line"));
            }
            ("ask", Some(_)) => self.ask(rest)?,
            _ => self.set_stage(keyword, rest, whole)?,
        }
        if self.stage.script.ops.len() > MOST_OPERATIONS || self.pages.len() >= MOST_PAGES {
            Err(Mistake::TooLong)
        } else {
            Ok(())
        }
    }

    fn set_stage(&mut self, keyword: &str, rest: &str, whole: &str) -> Result<(), Mistake> {
        let number = |most: usize| {
            parse_number(rest)
                .filter(|&number| number <= most as u64)
                .ok_or_else(|| unexpected(rest, format!("a number up to {most}")))
        };
        match keyword {
            "clear" => {
                self.stage.script = Script::default();
                self.go(0);
            }
            "goto" if rest == "end" => self.go(self.stage.script.ops.len()),
            "goto" => self.go(number(self.stage.script.ops.len() as usize)? as u32),
            "step" => {
                self.stage.step =
                    Some(number(self.frame().steps())? as usize).filter(|&step| step > 0)
            }
            "split" => self.stage.beside = (rest != "off").then(|| rest.parse()).transpose()?,
            "zoom" if matches!(rest, "in" | "out") => self.stage.shows_map = rest == "out",
            "zoom" => return Err(unexpected(rest, "in or out")),
            "select" => {
                let place = self.machine.locate(&self.stage.script.catalog, rest);
                self.stage.selection = Some(place.ok_or_else(|| {
                    unexpected(rest, "a name, a region or a header field that exists here")
                })?);
            }
            "gen" => {
                let Size(size) = self.stage.spec.default_size();
                let workload = Workload::parse(rest, 1, size..=size)?;
                let ops = workload.generate(&mut self.stage.script.catalog);
                ops.into_iter()
                    .take(MOST_OPERATIONS as usize + 1)
                    .for_each(|op| self.run(op));
            }
            _ => match parse_line(whole).map_err(|error| match error {
                SyntaxError::UnknownKeyword(word) => Mistake::UnknownKeyword(word),
                error => error.into(),
            })? {
                (Statement::Allocator(spec), _) => {
                    self.stage.spec = spec;
                    self.go(self.stage.position);
                }
                (Statement::Note(text), _) => self.stage.script.add_note(Note {
                    position: self.stage.position,
                    text: text.into(),
                }),
                (Statement::Op(op), _) => self.run_typed(&op)?,
                (Statement::Nothing | Statement::Version, _) => {}
            },
        }
        Ok(())
    }

    fn replayed(&self, position: u32) -> Machine {
        let mut machine = Machine::new(&self.stage.spec);
        self.stage
            .script
            .ops
            .iter()
            .take(position as usize)
            .for_each(|entry| _ = machine.apply(&entry));
        machine
    }

    fn frame(&self) -> Frame {
        let index = self.stage.position.checked_sub(1);
        Frame::new(
            self.replayed(index.unwrap_or(0)),
            index.map(|index| self.stage.script.ops.get(index)),
        )
    }

    fn go(&mut self, position: u32) {
        self.machine = self.replayed(position);
        (self.stage.position, self.stage.step, self.stage.selection) = (position, None, None);
    }

    /// An operation in the past drops what came after.
    fn run(&mut self, op: Op) {
        let entry = Entry::from(op);
        self.machine.apply(&entry);
        self.stage.script.truncate(self.stage.position);
        self.stage.script.ops.extend([entry]);
        (self.stage.position, self.stage.step, self.stage.selection) =
            (self.stage.position + 1, None, None);
    }

    fn run_typed(&mut self, op: &Op<&str>) -> Result<(), Mistake> {
        let op = op.rename(|word| self.stage.script.catalog.intern(word));
        self.machine.admits(&op).map_err(Mistake::Shape)?;
        self.run(op);
        Ok(())
    }

    /// `ask WHAT after OPERATION`.
    fn ask(&mut self, text: &str) -> Result<(), Mistake> {
        let shape = || {
            unexpected(
                text,
                "`ask WHAT after OPERATION`, such as `ask unit after alloc c`",
            )
        };
        let (what, operation) = text.split_once(" after ").ok_or_else(shape)?;
        let (Statement::Op(op), _) = parse_line(operation)? else {
            return Err(shape());
        };
        let (stage, before) = (self.stage.clone(), self.machine.clone());
        self.run_typed(&op)?;
        let frame = Frame::new(
            before,
            Some(self.stage.script.ops.get(self.stage.position - 1)),
        );
        let question = question::pose(what.trim(), &frame, self.stage.clone())?;
        if let Some((page, _)) = &mut self.open {
            (page.stage, page.question) = (stage, Some(question));
        }
        Ok(())
    }

    fn close_page(&mut self) -> Result<(), LessonError> {
        let Some((mut page, line)) = self.open.take() else {
            return Ok(());
        };
        if page.text.is_empty() {
            return Err(LessonError {
                line,
                mistake: Mistake::Shape("this page has no `say` line"),
            });
        }
        if page.question.is_none() {
            page.stage = self.stage.clone();
        }
        self.pages.push(page);
        (self.stage.step, self.stage.selection) = (None, None);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_lesson_is_refused_with_its_line() {
        for (text, message) in [
            ("", "1: a lesson needs a `title`"),
            ("page", "1: a lesson starts with"),
            (
                "title T\npage\nsay x\nsya y",
                "4: `sya` is not a lesson keyword",
            ),
            (
                "title T\npage sky",
                "2: `sky` will not do here; expected memory, steps",
            ),
            ("title T\npage\npage\nsay x", "2: this page has no `say`"),
            (
                "title T\npage\nsay x\nask unit after free a",
                "4: `unit` will not do here; expected an operation that places",
            ),
            (
                "title T\npage\nsay x\nask nLast after alloc a",
                "4: `nLast` will not do here",
            ),
            (
                "title T\npage\nsay x\nask unit after alloc a\nfree a",
                "5: only `then` may follow",
            ),
            (
                "title T\n\nwrite a 0 1",
                "3: this name has not been allocated",
            ),
            ("title T\nallocator ring count=0", "2: count cannot be `0`"),
        ] {
            let error = parse(None, text).unwrap_err().to_string();
            assert!(error.starts_with(message), "{text}: {error}");
        }
    }

    #[test]
    fn answers_follow_the_allocator_and_not_the_file() {
        let answer = |spec| {
            let text = format!(
                "title T\nallocator {spec}\nalloc a\nalloc b\nfree a\npage\nsay Which?\nask unit after alloc c"
            );
            parse(None, &text).unwrap().pages[0]
                .question
                .as_ref()
                .unwrap()
                .answer
                .clone()
        };
        assert_eq!([answer("fixed"), answer("ring")], ["0", "2"]);
    }
}
