//! Malloc-lab `.rep` and `.script` files.

use rustc_hash::FxHashMap;

use super::lines::{Lines, decimal, words};
use super::sink::{Sink, checked_size};
use super::{Format, Problem};
use crate::memory::Size;
use crate::session::{DEFAULT_BYTE, Label, NameId, Op, Touch};

pub(super) const FORMAT: Format = Format {
    name: "malloc-lab",
    recognises,
    read,
};

const EXPECTED: &str = "`a ID SIZE`, `r ID SIZE`, `f ID` or `w ID N`, in decimal";

fn is_number(word: &[u8]) -> bool {
    decimal(word.strip_prefix(b"-").unwrap_or(word)).is_some()
}

fn recognises(first: &str, _head: &str) -> bool {
    match words(first.as_bytes())
        .take_while(|word| word[0] != b'#')
        .collect::<Vec<_>>()[..]
    {
        [count] => is_number(count),
        [[letter], ..] => b"arfw".contains(&letter.to_ascii_lowercase()),
        _ => false,
    }
}

#[derive(Clone, Copy)]
struct Object {
    name: NameId,
    /// `None` once it is freed.
    size: Option<Size>,
}

#[derive(Default)]
struct Reader {
    objects: FxHashMap<u64, Object>,
    last_size: Option<Size>,
    /// Whether a dead object's name is given to the next, so that memory follows the live set.
    recycles: bool,
    spare: Vec<NameId>,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = Reader {
        recycles: sink.settings.forgetful,
        ..Reader::default()
    };
    let mut headers = 0;
    while let Some(line) = lines.next(sink.last_op)? {
        let malformed = || Problem::malformed(line.bytes, EXPECTED);
        let mut words = words(line.bytes).take_while(|word| word[0] != b'#').fuse();
        let (letter, id, size) = match [(); 4].map(|()| words.next()) {
            [None, ..] => continue,
            [Some(count), None, ..] if sink.last_op == 0 && headers < 4 && is_number(count) => {
                headers += 1;
                continue;
            }
            [Some(b"f" | b"F"), Some(b"-1"), None, _] => {
                sink.skip(line.number);
                continue;
            }
            [Some([letter]), Some(id), size, None] => (
                letter.to_ascii_lowercase(),
                decimal(id).ok_or_else(malformed)?,
                size,
            ),
            _ => return Err(malformed()),
        };
        let size = size
            .map(|size| checked_size(decimal(size).ok_or_else(malformed)?))
            .transpose()?;
        let op = match (letter, size) {
            (b'a', _) => {
                let lacking = || {
                    Problem::malformed(
                        line.bytes,
                        "a SIZE, since no earlier line gave one to repeat",
                    )
                };
                reader.alloc(id, size.or(reader.last_size).ok_or_else(lacking)?, sink)?
            }
            (b'r', Some(size)) => reader.realloc(id, size, sink)?,
            (b'f', None) => reader.free(id),
            (b'w', Some(len)) => reader.write(id, len),
            _ => return Err(malformed()),
        };
        match op {
            Some(op) => sink.push(op, line.number, None)?,
            None => sink.skip(line.number),
        }
    }
    if sink.last_op == 0 {
        Err(Problem::NoOperations("a 0 16"))
    } else {
        Ok(())
    }
}

impl Reader {
    fn alloc(&mut self, id: u64, size: Size, sink: &mut Sink) -> Result<Option<Op>, Problem> {
        self.last_size = Some(size);
        // An object that loses its id here leaks, and must keep a name that is never relabelled.
        let known = self
            .objects
            .get(&id)
            .filter(|_| !sink.settings.forgetful)
            .map(|object| object.name);
        let name = match known.or_else(|| {
            self.spare
                .pop()
                .inspect(|&name| sink.relabel(name, Label::Numbered(id)))
        }) {
            Some(name) => name,
            None => sink.new_name(|_| Label::Numbered(id))?,
        };
        self.objects.insert(
            id,
            Object {
                name,
                size: Some(size),
            },
        );
        Ok(Some(Op::alloc(name, size)))
    }

    fn realloc(&mut self, id: u64, size: Size, sink: &mut Sink) -> Result<Option<Op>, Problem> {
        self.last_size = Some(size);
        match self
            .objects
            .get_mut(&id)
            .filter(|object| object.size.is_some())
        {
            None => self.alloc(id, size, sink),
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
        // Faults may follow, and their reports need every label as it is now.
        self.recycles &= len <= object.size?;
        Some(Op::Write {
            name: object.name,
            touch: Touch { offset: 0, len },
            byte: DEFAULT_BYTE,
        })
    }
}
