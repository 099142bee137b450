//! heaptrack's files, default and raw.

use super::addresses::{Addresses, Call};
use super::lines::{Line, Lines, decode, hex, words};
use super::sink::{Sink, checked_size};
use super::{Format, Problem};
use crate::memory::{Address, Size};
use crate::session::{NameId, Op, SiteId};

pub(super) const FORMAT: Format = Format {
    name: "heaptrack",
    recognises,
    read,
};

/// How many frames of a stack make up a call site.
const SITE_FRAMES: usize = 3;
const DEEPEST_WRAPPER: usize = 12;

fn recognises(first: &str, _head: &str) -> bool {
    first
        .strip_prefix("v ")
        .is_some_and(|versions| fields::<2>(versions.as_bytes()).is_some())
}

/// Exactly `N` hex numbers.
#[inline]
fn fields<const N: usize>(text: &[u8]) -> Option<[u64; N]> {
    let (mut words, mut numbers) = (words(text), [0; N]);
    for number in &mut numbers {
        *number = hex(words.next()?)?;
    }
    words.next().is_none().then_some(numbers)
}

/// An item of a table that is counted from 1.
fn lookup<T>(table: &[T], number: u64) -> Option<&T> {
    table.get(usize::try_from(number.checked_sub(1)?).ok()?)
}

/// A size and a stack, shared by many objects.
struct Kind {
    size: Size,
    site: Option<SiteId>,
    newest: Option<NameId>,
}

#[derive(Default)]
struct Reader {
    version: u64,
    is_raw: bool,
    strings: Vec<String>,
    /// Address, module, function, file and line.
    code: Vec<[u64; 5]>,
    /// An instruction pointer and the stack that called it.
    stacks: Vec<[u64; 2]>,
    stack_sites: Vec<Option<SiteId>>,
    kinds: Vec<Kind>,
    /// By name: the next older live object of the same kind.
    older: Vec<Option<NameId>>,
    spare: Vec<NameId>,
    addresses: Addresses,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = Reader::default();
    // The command line may spill over several lines, which end at the system information.
    let command_has_end = lines
        .ahead()?
        .windows(3)
        .take(1 << 16)
        .any(|bytes| matches!(bytes, [b'\n' | b'\r', b'I', b' ']));
    let (mut in_command, mut seen_system) = (false, false);
    while let Some(line) = lines.next(sink.last_op)? {
        match line.bytes {
            _ if sink.drops(&line) => {}
            [b'I', b' ', rest @ ..] if fields::<2>(rest).is_some() => {
                (in_command, seen_system) = (false, true)
            }
            _ if in_command => {}
            [b'X', b' ', ..] => in_command = command_has_end && !seen_system,
            [letter, b' ', rest @ ..] => reader.take(*letter, rest, &line, sink)?,
            [letter] => reader.take(*letter, b"", &line, sink)?,
            [b'+' | b'-', ..] if sink.last_op > 0 => {
                return Err(Problem::malformed(line.bytes, "a space after the sign"));
            }
            _ => {}
        }
        while !in_command && let Some((is_alloc, kind)) = lines.next_signed(reader.kinds.len()) {
            reader.event(is_alloc, kind, lines.number(), sink)?;
        }
    }
    if sink.last_op == 0 {
        sink.warn(
            0,
            "it has no allocations; heaptrack cannot trace a statically linked program",
        );
    } else if !reader.is_raw {
        sink.warn(0, "it has no addresses, so each free is paired with the newest object of its size and stack; `heaptrack --raw` pairs exactly");
    }
    Ok(())
}

impl Reader {
    #[inline]
    fn take(
        &mut self,
        letter: u8,
        rest: &[u8],
        line: &Line,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let expected = |expected| move || Problem::malformed(line.bytes, expected);
        let call = |site| Call {
            line: line.number,
            site,
        };
        match letter {
            b'+' | b'-' if !self.kinds.is_empty() => {
                let kind = hex(rest).filter(|&kind| kind < self.kinds.len() as u64);
                let kind = kind.ok_or_else(expected(
                    "the number of an entry that an `a` line has defined",
                ))? as usize;
                self.event(letter == b'+', kind, line.number, sink)?;
            }
            b'+' => {
                let [size, stack, at] = fields(rest)
                    .ok_or_else(expected("`+ SIZE TRACE ADDRESS`, or an `a` line before it"))?;
                self.is_raw = true;
                let site = self.site(stack, sink);
                self.addresses.alloc(Address(at), size, call(site), sink)?;
            }
            b'-' => self.addresses.free(
                Address(hex(rest).ok_or_else(expected("`- ADDRESS`"))?),
                call(None),
                sink,
            )?,
            b'a' => {
                let [size, stack] = fields(rest).ok_or_else(expected("`a SIZE TRACE`"))?;
                let site = self.site(stack, sink);
                self.kinds.push(Kind {
                    size: checked_size(size)?,
                    site,
                    newest: None,
                });
            }
            b't' => self
                .stacks
                .push(fields(rest).ok_or_else(expected("`t IP PARENT`"))?),
            b'i' => {
                let mut numbers = words(rest).map(hex);
                self.code.push(std::array::from_fn(|_| {
                    numbers.next().flatten().unwrap_or(0)
                }));
            }
            b's' => {
                let text = decode(rest);
                let counted = text.split_once(' ').map_or("", |(_, text)| text);
                self.strings
                    .push(if self.version >= 3 { counted } else { &text }.into());
            }
            b'v' if self.version == 0 => {
                [_, self.version] = fields(rest).ok_or_else(expected("`v TOOL FILE`"))?;
                if !(1..=3).contains(&self.version) {
                    return Err(Problem::HeaptrackVersion(self.version));
                }
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn event(
        &mut self,
        is_alloc: bool,
        kind: usize,
        line: u32,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if is_alloc {
            self.alloc(kind, line, sink)
        } else {
            self.free(kind, line, sink)
        }
    }

    #[inline(always)]
    fn alloc(&mut self, kind: usize, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let (name, kind) = (sink.anonymous(&mut self.spare)?, &mut self.kinds[kind]);
        if self.older.len() <= name.index() {
            self.older.resize(name.index() + 1, None);
        }
        self.older[name.index()] = kind.newest.replace(name);
        sink.push(Op::alloc(name, kind.size), line, kind.site)
    }

    #[inline(always)]
    fn free(&mut self, kind: usize, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let Some(name) = self.kinds[kind].newest else {
            sink.skip(line);
            return Ok(());
        };
        self.kinds[kind].newest = self.older[name.index()];
        self.spare.push(name);
        sink.push(Op::free(name), line, None)
    }

    /// The innermost frames of a stack, leaving out C++'s `operator new`. Of a run of wrappers
    /// around malloc only the first is kept, or they would be all that any site showed.
    fn site(&mut self, stack: u64, sink: &mut Sink) -> Option<SiteId> {
        self.stack_sites.resize(self.stacks.len(), None);
        if let Some(site) = *lookup(&self.stack_sites, stack)? {
            return Some(site);
        }
        let callers = std::iter::successors(lookup(&self.stacks, stack), |[_, parent]| {
            lookup(&self.stacks, *parent)
        });
        let mut frames = callers
            .take(DEEPEST_WRAPPER)
            .map(|[ip, _]| self.frame(*ip))
            .skip_while(|frame| frame.starts_with("operator new"));
        let is_wrapper = |frame: &String| {
            frame
                .split('(')
                .next()
                .is_some_and(|function| function.to_lowercase().contains("alloc"))
        };
        let innermost = frames.next();
        let skips = innermost.as_ref().is_some_and(is_wrapper);
        let frames: Vec<String> = innermost
            .into_iter()
            .chain(frames.skip_while(|frame| skips && is_wrapper(frame)))
            .take(SITE_FRAMES)
            .collect();
        let site = Some(sink.site(&frames.join(" < ")));
        self.stack_sites[stack as usize - 1] = site;
        site
    }

    fn frame(&self, ip: u64) -> String {
        let Some(&[address, module, function, file, line]) = lookup(&self.code, ip) else {
            return format!("{ip:#x}");
        };
        let base_name = |path| lookup(&self.strings, path).and_then(|path| path.rsplit('/').next());
        match (
            lookup(&self.strings, function),
            base_name(file),
            base_name(module),
        ) {
            (Some(function), Some(file), _) => format!("{function} ({file}:{line})"),
            (Some(function), None, _) => function.clone(),
            (None, _, Some(module)) => format!("{address:#x} ({module})"),
            (None, _, None) => format!("{address:#x}"),
        }
    }
}
