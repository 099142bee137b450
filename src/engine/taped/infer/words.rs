//! What a single word is called, and what its bits mean.

use super::names::assigned_name;
use crate::allocators::layout::{Field, Value};
use crate::engine::taped::marks::Marks;
use crate::engine::taped::source::Source;
use crate::memory::{Address, AddressSpace, Extent, Size};
use crate::tape::{Global, Member, Rounding};
use crate::words::printable;

/// An array of lists may be long, so only its entries that are in use are shown, and only so many.
const MOST_GLOBAL_FIELDS: usize = 64;
pub const NARROWEST_POINTER: Size = Size(4);

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub source: &'a Source,
    pub marks: &'a Marks,
    pub mem: &'a AddressSpace,
}

/// A number or pointer of a global's.
pub struct Variable<'a> {
    pub field: Field,
    pub member: &'a Member,
}

impl<'a> Words<'a> {
    /// Whether bits lead into the allocator's memory, or just past the end of some.
    pub fn is_address(self, word: Extent, bits: u64) -> bool {
        word.len >= NARROWEST_POINTER && self.mem.is_known(Address(bits))
    }

    /// A size where the bits could be one, a link where they lead into the heap, and else a number.
    pub fn meaning(self, word: Extent, bits: u64) -> Value {
        if self.is_address(word, bits) {
            return Value::Pointer(Address(bits));
        }
        if let Some(format) = self.source.specimen.habits.blocks
            && let Rounding::Flags(flag_bits @ 1..) = format.rounding
            && word.len == Size(format.width.into())
            && bits != 0
            && self
                .mem
                .region(word.start)
                .is_some_and(|region| format.rounding.length(bits) <= region.extent.len)
        {
            return Value::Size {
                word: bits,
                flag_bits,
            };
        }
        Value::Number(bits)
    }

    /// The name that the line which wrote it gives a word.
    pub fn name_in_source(self, word: Extent) -> Option<String> {
        let written = self
            .marks
            .words
            .get(word.start)
            .filter(|written| written.extent(word.start) == word)?;
        assigned_name(
            self.source.text_of(written.code)?,
            written.width,
            &self.source.specimen.symbols,
        )
    }

    /// The global's number or pointer that lies exactly there.
    pub fn variable_at(self, word: Extent) -> Option<Variable<'a>> {
        let global = self.source.specimen.symbols.global_at(word.start)?;
        let member = global
            .members
            .iter()
            .find(|member| extent_of(global, member) == word)?;
        self.variable(global, member)
    }

    /// The numbers and pointers of the globals that the allocator uses.
    pub fn variables(self) -> Vec<Variable<'a>> {
        let specimen = &self.source.specimen;
        let mut variables = Vec::new();
        for global in &specimen.symbols.globals {
            let is_written = self.marks.words.within(global.extent()).next().is_some();
            if !is_written && !specimen.habits.globals.contains(&global.address) {
                continue;
            }
            for variable in global
                .members
                .iter()
                .filter_map(|member| self.variable(global, member))
            {
                if variable.field.value.bits() != 0 || !variable.member.path.contains('[') {
                    variables.push(variable);
                }
            }
        }
        variables.truncate(MOST_GLOBAL_FIELDS);
        variables
    }

    fn variable(self, global: &Global, member: &'a Member) -> Option<Variable<'a>> {
        let word = extent_of(global, member);
        let bits = self.mem.peek_bits(word)?;
        let value = if member.is_pointer || self.is_address(word, bits) {
            Value::Pointer(Address(bits))
        } else {
            Value::Number(bits)
        };
        let name = printable(&format!("{}{}", global.name, member.path)).into_owned();
        Some(Variable {
            field: Field {
                name: name.into(),
                value,
                at: Some(word),
            },
            member,
        })
    }
}

fn extent_of(global: &Global, member: &Member) -> Extent {
    (global.extent().start + Size(member.offset)).extent(Size(member.width))
}
