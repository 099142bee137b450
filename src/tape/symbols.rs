//! What the debug information says of the allocator, as plain data that a recording can hold.

use serde::{Deserialize, Serialize};

use crate::memory::{Address, CodeAddress, Extent, Size};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLine {
    /// An index into the files.
    pub file: usize,
    /// Counted from 1.
    pub line: u32,
    pub function: String,
}

/// Instructions that come from one line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeRange {
    pub start: u64,
    pub end: u64,
    /// That line, and then those that it was inlined into. Libraries' lines are left out.
    pub lines: Vec<SourceLine>,
}

/// A number or a pointer inside a variable or a struct.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Member {
    /// As it is written after the variable's name, such as `.head` or `[3]`.
    pub path: String,
    pub offset: u64,
    pub width: u64,
    pub is_pointer: bool,
    /// An index into the structs, for a pointer to one.
    pub pointee: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Struct {
    pub members: Vec<Member>,
}

/// A variable that the allocator can change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    pub address: u64,
    pub size: u64,
    /// In address order. An array of bytes has none, and a long array only its first.
    pub members: Vec<Member>,
}

impl Global {
    pub fn extent(&self) -> Extent {
        Address(self.address).extent(Size(self.size))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbols {
    pub files: Vec<SourceFile>,
    /// Both in address order.
    pub code: Vec<CodeRange>,
    pub globals: Vec<Global>,
    pub structs: Vec<Struct>,
    pub pointer_width: u64,
}

impl Symbols {
    /// The lines of the user's own that an instruction comes from, the innermost first.
    pub fn lines_of(&self, code: CodeAddress) -> &[SourceLine] {
        let CodeAddress(Address(at)) = code;
        let before = self.code.partition_point(|range| range.start <= at);
        match self.code[..before].last() {
            Some(range) if at < range.end => &range.lines,
            _ => &[],
        }
    }

    pub fn global_at(&self, at: Address) -> Option<&Global> {
        let before = self
            .globals
            .partition_point(|global| global.address <= at.0);
        self.globals[..before]
            .last()
            .filter(|global| global.extent().contains(at))
    }

    /// Whether every index leads somewhere and every width is a word's, as in any that we made.
    pub(in crate::tape) fn is_sound(&self) -> bool {
        let of_globals = self.globals.iter().flat_map(|global| &global.members);
        let mut members = of_globals.chain(self.structs.iter().flat_map(|shape| &shape.members));
        let mut lines = self.code.iter().flat_map(|range| &range.lines);
        matches!(self.pointer_width, 4 | 8)
            && lines.all(|line| line.file < self.files.len() && line.line > 0)
            && members.all(|member| {
                matches!(member.width, 1 | 2 | 4 | 8)
                    && member
                        .pointee
                        .is_none_or(|index| index < self.structs.len())
            })
    }
}
