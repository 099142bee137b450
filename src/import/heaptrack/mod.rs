//! heaptrack's files, default and raw. Each line starts with a letter that says what it holds.

mod groups;
mod shortcut;
mod stacks;

use std::ops::RangeInclusive;
use std::time::Duration;

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::digits::{hex, words};
use super::format::Format;
use super::lines::{Lines, TextLine};
use super::sink::{Sink, checked_size};
use crate::memory::Address;
use crate::words::decode;
use groups::Groups;
use shortcut::{SignedLine, next_signed};
use stacks::Stacks;

pub(super) const FORMAT: Format = Format {
    name: "heaptrack",
    recognises,
    read,
};

const VERSIONS: RangeInclusive<u64> = 1..=3;
/// From this version on, a string has its length before it.
const COUNTED_STRINGS: u64 = 3;
/// How far to look for the line that follows the program's command line.
const LONGEST_COMMAND: usize = 1 << 16;

fn recognises(first: &str, _head: &str) -> bool {
    first
        .strip_prefix("v ")
        .is_some_and(|versions| fields::<2>(versions.as_bytes()).is_some())
}

/// Exactly `N` hex numbers.
#[inline]
fn fields<const N: usize>(text: &[u8]) -> Option<[u64; N]> {
    let mut words = words(text);
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = hex(words.next()?)?;
    }
    match words.next() {
        Some(_) => None,
        None => Some(numbers),
    }
}

#[derive(Default)]
struct HeaptrackReader {
    /// 0 until the `v` line.
    version: u64,
    stacks: Stacks,
    /// The objects of a default file.
    groups: Groups,
    /// The objects of a raw file, or of one to which `capture` has added the addresses.
    addresses: Addresses,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    sink.promise_plain_ops();
    let mut reader = HeaptrackReader::default();
    // The command line, `X`, may spill over several lines. They end at the system's figures, `I`.
    let mut awaits_system_line = has_system_line(lines.ahead()?);
    let mut in_command = false;
    while let Some(line) = lines.next(sink.last_op)? {
        let outcome = match line.bytes {
            _ if sink.drops(&line) => Ok(()),
            [b'I', b' ', rest @ ..] if fields::<2>(rest).is_some() => {
                in_command = false;
                awaits_system_line = false;
                Ok(())
            }
            _ if in_command => Ok(()),
            [b'X', b' ', ..] => {
                in_command = awaits_system_line;
                Ok(())
            }
            [letter, b' ', rest @ ..] => reader.take(*letter, rest, &line, sink),
            [letter] => reader.take(*letter, b"", &line, sink),
            [b'+' | b'-', ..] if sink.last_op > 0 => {
                Err(Problem::malformed(line.bytes, "a space after the sign"))
            }
            _ => Ok(()),
        };
        sink.tolerate(line.number, outcome)?;
        while !in_command && let Some(signed) = next_signed(lines, reader.groups.count()) {
            reader.take_signed(signed, lines.number(), sink)?;
        }
    }
    if sink.last_op == 0 {
        sink.warn_of_file(
            "it has no allocations; heaptrack cannot trace a statically linked program",
        );
    }
    sink.summary.pairs_are_guessed = reader.groups.has_guessed;
    Ok(())
}

fn has_system_line(head: &[u8]) -> bool {
    let mut starts = head.windows(3).take(LONGEST_COMMAND);
    starts.any(|bytes| matches!(bytes, [b'\n' | b'\r', b'I', b' ']))
}

impl HeaptrackReader {
    #[inline]
    fn take(
        &mut self,
        letter: u8,
        rest: &[u8],
        line: &TextLine,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let expected = |form| Problem::malformed(line.bytes, form);
        let origin = |site| CallOrigin {
            line: line.number,
            site,
        };
        match letter {
            b'+' | b'-' if self.groups.count() > 0 => {
                let form = "the number of an entry that an `a` line has defined";
                let (group, at) = match (hex(rest), fields(rest)) {
                    (Some(group), _) => (group, None),
                    (_, Some([group, at])) => (group, Some(Address(at))),
                    _ => return Err(expected(form)),
                };
                if group >= self.groups.count() as u64 {
                    return Err(expected(form));
                }
                let (is_alloc, group) = (letter == b'+', group as usize);
                match at {
                    None => self.take_signed(SignedLine { is_alloc, group }, line.number, sink)?,
                    Some(at) if is_alloc => match self.groups.get(group) {
                        Some((size, site)) => {
                            self.addresses.alloc(at, size.0, origin(site), sink)?
                        }
                        None => sink.skip(line.number),
                    },
                    Some(at) => self.addresses.free(at, origin(None), sink)?,
                }
            }
            b'+' => {
                let form = "`+ SIZE TRACE ADDRESS`, or an `a` line before it";
                let [size, stack, at] = fields(rest).ok_or_else(|| expected(form))?;
                let site = self.stacks.site(stack, sink);
                self.addresses
                    .alloc(Address(at), size, origin(site), sink)?;
            }
            b'-' => {
                let at = hex(rest).ok_or_else(|| expected("`- ADDRESS`"))?;
                self.addresses.free(Address(at), origin(None), sink)?;
            }
            // A damaged entry of a table keeps its number, or all after it would be misread.
            b'a' => {
                let Some([size, stack]) = fields(rest) else {
                    self.groups.add(None, None);
                    return Err(expected("`a SIZE TRACE`"));
                };
                let site = self.stacks.site(stack, sink);
                self.groups.add(Some(checked_size(size)?), site);
            }
            b't' => {
                let stack = fields(rest);
                let [code, caller] = stack.unwrap_or_default();
                self.stacks.add_stack(code, caller);
                stack.ok_or_else(|| expected("`t IP PARENT`"))?;
            }
            b'c' => sink.summary.duration = hex(rest).map(Duration::from_millis),
            b'i' => {
                let numbers: Vec<u64> = words(rest).map(|word| hex(word).unwrap_or(0)).collect();
                self.stacks.add_instruction(&numbers);
            }
            b's' => self.take_string(&decode(rest)),
            b'v' if self.version == 0 => {
                let [_tool, version] = fields(rest).ok_or_else(|| expected("`v TOOL FILE`"))?;
                if !VERSIONS.contains(&version) {
                    return Err(Problem::HeaptrackVersion(version));
                }
                self.version = version;
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    fn take_signed(
        &mut self,
        signed: SignedLine,
        line: u32,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if signed.is_alloc {
            self.groups.alloc(signed.group, line, sink)
        } else {
            self.groups.free(signed.group, line, sink)
        }
    }

    fn take_string(&mut self, mut text: &str) {
        if self.version >= COUNTED_STRINGS {
            text = text.split_once(' ').map_or("", |(_length, text)| text);
        }
        self.stacks.add_string(text);
    }
}
