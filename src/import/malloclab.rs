//! Malloc-lab `.rep` and `.script` files.

use rustc_hash::FxHashMap;

use super::Problem;
use super::digits::{decimal, words};
use super::format::Format;
use super::lines::Lines;
use super::sink::{Sink, checked_size};
use crate::memory::Size;
use crate::session::{DEFAULT_BYTE, Label, NameId, Op, Touch};

pub(super) const FORMAT: Format = Format {
    name: "malloc-lab",
    recognises,
    read,
};

const EXPECTED: &str = "`a ID SIZE`, `r ID SIZE`, `f ID` or `w ID N`, in decimal";
const EXPECTED_SIZE: &str = "a SIZE, since no earlier line gave one to repeat";
/// A file may open with counts, one to a line. They are often wrong, so they are passed over.
const MOST_HEADERS: usize = 4;

/// The words before any comment: as many as a line may have, and one more.
#[inline]
fn first_words(line: &[u8]) -> [Option<&[u8]>; 4] {
    let mut words = words(line).take_while(|word| word[0] != b'#').fuse();
    [words.next(), words.next(), words.next(), words.next()]
}

fn is_number(word: &[u8]) -> bool {
    decimal(word.strip_prefix(b"-").unwrap_or(word)).is_some()
}

fn recognises(first: &str, _head: &str) -> bool {
    match first_words(first.as_bytes()) {
        [Some(count), None, ..] => is_number(count),
        [Some([letter]), ..] => b"arfw".contains(&letter.to_ascii_lowercase()),
        _ => false,
    }
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = LabReader {
        recycles: sink.settings.forgetful,
        ..LabReader::default()
    };
    let mut headers = 0;
    while let Some(line) = lines.next(sink.last_op)? {
        let expects_header = sink.last_op == 0 && headers < MOST_HEADERS;
        match first_words(line.bytes) {
            [None, ..] => {}
            [Some(count), None, ..] if expects_header && is_number(count) => headers += 1,
            // This is `free(NULL)`.
            [Some(b"f" | b"F"), Some(b"-1"), None, _] => sink.skip(line.number),
            [Some([letter]), Some(id), size, None] => {
                match reader.operation(*letter, id, size, line.bytes, sink)? {
                    Some(op) => sink.push(op, line.number, None)?,
                    None => sink.skip(line.number),
                }
            }
            _ => return Err(Problem::malformed(line.bytes, EXPECTED)),
        }
    }
    if sink.last_op == 0 {
        return Err(Problem::NoOperations("a 0 16"));
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct LabObject {
    name: NameId,
    /// `None` once it is freed.
    size: Option<Size>,
}

#[derive(Default)]
struct LabReader {
    objects: FxHashMap<u64, LabObject>,
    last_size: Option<Size>,
    /// Whether a dead object's name is given to the next, so that memory follows the live set.
    recycles: bool,
    spare: Vec<NameId>,
}

impl LabReader {
    /// `None` for a call on something that is not live.
    #[inline]
    fn operation(
        &mut self,
        letter: u8,
        id: &[u8],
        size: Option<&[u8]>,
        line: &[u8],
        sink: &mut Sink,
    ) -> Result<Option<Op>, Problem> {
        let malformed = || Problem::malformed(line, EXPECTED);
        let id = decimal(id).ok_or_else(malformed)?;
        let size = match size {
            Some(digits) => Some(checked_size(decimal(digits).ok_or_else(malformed)?)?),
            None => None,
        };
        match (letter.to_ascii_lowercase(), size) {
            (b'a', _) => match size.or(self.last_size) {
                Some(size) => self.alloc(id, size, sink).map(Some),
                None => Err(Problem::malformed(line, EXPECTED_SIZE)),
            },
            (b'r', Some(size)) => self.realloc(id, size, sink),
            (b'f', None) => Ok(self.free(id)),
            (b'w', Some(len)) => Ok(self.write(id, len)),
            _ => Err(malformed()),
        }
    }

    fn alloc(&mut self, id: u64, size: Size, sink: &mut Sink) -> Result<Op, Problem> {
        self.last_size = Some(size);
        let name = self.name_for(id, sink)?;
        self.objects.insert(
            id,
            LabObject {
                name,
                size: Some(size),
            },
        );
        Ok(Op::alloc(name, size))
    }

    fn name_for(&mut self, id: u64, sink: &mut Sink) -> Result<NameId, Problem> {
        // An object that loses its id here leaks, and must keep a name that is never relabelled.
        if !sink.settings.forgetful
            && let Some(object) = self.objects.get(&id)
        {
            return Ok(object.name);
        }
        if let Some(name) = self.spare.pop() {
            sink.relabel(name, Label::Numbered(id));
            return Ok(name);
        }
        sink.new_name(Label::Numbered(id))
    }

    fn realloc(&mut self, id: u64, size: Size, sink: &mut Sink) -> Result<Option<Op>, Problem> {
        self.last_size = Some(size);
        let object = self.objects.get_mut(&id);
        match object.filter(|object| object.size.is_some()) {
            None => self.alloc(id, size, sink).map(Some),
            Some(_) if size == Size::ZERO => Ok(self.free(id)),
            Some(object) => {
                object.size = Some(size);
                Ok(Some(Op::realloc(object.name, size)))
            }
        }
    }

    fn free(&mut self, id: u64) -> Option<Op> {
        let object = self.objects.get_mut(&id)?;
        object.size.take()?;
        let name = object.name;
        if self.recycles {
            self.objects.remove(&id);
            self.spare.push(name);
        }
        Some(Op::free(name))
    }

    fn write(&mut self, id: u64, len: Size) -> Option<Op> {
        let object = self.objects.get(&id)?;
        if len > object.size? {
            // Faults may follow, and their reports need every label as it is now.
            self.recycles = false;
        }
        Some(Op::Write {
            name: object.name,
            touch: Touch { offset: 0, len },
            byte: DEFAULT_BYTE,
        })
    }
}
