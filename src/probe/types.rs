//! Flattens the types in the debug information into lists of numbers and pointers.

use gimli::{
    AttributeValue, DebuggingInformationEntry, EndianSlice, LittleEndian, UnitOffset, UnitRef,
};
use rustc_hash::FxHashMap;

use crate::tape::{Member, Struct};

pub type Reader<'a> = EndianSlice<'a, LittleEndian>;
pub type Die<'a> = DebuggingInformationEntry<Reader<'a>>;

const MOST_MEMBERS: usize = 512;
const MOST_STRUCTS: usize = 256;
/// Types that nest deeper, or that are damaged and circular, are not followed further.
const DEEPEST: usize = 16;

/// The types of one compilation unit. The structs that pointers lead to are added to `structs`.
pub struct Types<'a, 'u> {
    pub unit: UnitRef<'u, Reader<'a>>,
    structs: &'u mut Vec<Struct>,
    indices: FxHashMap<UnitOffset, usize>,
}

impl<'a, 'u> Types<'a, 'u> {
    pub fn new(unit: UnitRef<'u, Reader<'a>>, structs: &'u mut Vec<Struct>) -> Self {
        Self {
            unit,
            structs,
            indices: FxHashMap::default(),
        }
    }

    pub fn name(&self, entry: &Die<'a>) -> Option<String> {
        let name = self
            .unit
            .attr_string(entry.attr_value(gimli::DW_AT_name)?)
            .ok()?;
        Some(name.to_string_lossy().into_owned())
    }

    /// The entry that an attribute refers to.
    pub fn follow(&self, entry: &Die<'a>, attribute: gimli::DwAt) -> Option<Die<'a>> {
        match entry.attr_value(attribute)? {
            AttributeValue::UnitRef(offset) => self.unit.entry(offset).ok(),
            _ => None,
        }
    }

    /// The type of an entry, without its typedefs and qualifiers. `None` is `void`.
    pub fn type_of(&self, entry: &Die<'a>) -> Option<Die<'a>> {
        let mut found = self.follow(entry, gimli::DW_AT_type)?;
        for _ in 0..DEEPEST {
            match found.tag() {
                gimli::DW_TAG_typedef
                | gimli::DW_TAG_const_type
                | gimli::DW_TAG_volatile_type
                | gimli::DW_TAG_restrict_type
                | gimli::DW_TAG_atomic_type => found = self.follow(&found, gimli::DW_AT_type)?,
                _ => return Some(found),
            }
        }
        None
    }

    pub fn size_of(&self, kind: &Die<'a>) -> Option<u64> {
        if let Some(size) = number(kind, gimli::DW_AT_byte_size) {
            return Some(size);
        }
        match kind.tag() {
            gimli::DW_TAG_array_type => self
                .size_of(&self.type_of(kind)?)?
                .checked_mul(self.length_of(kind)?),
            _ if is_pointer(kind) => Some(self.unit.encoding().address_size.into()),
            _ => None,
        }
    }

    /// The numbers and pointers in a value of this type, in address order.
    pub fn members(&mut self, kind: &Die<'a>) -> Vec<Member> {
        let mut members = Vec::new();
        self.flatten(kind, "", 0, 0, &mut members);
        members.sort_by_key(|member| member.offset);
        members
    }

    fn flatten(
        &mut self,
        kind: &Die<'a>,
        path: &str,
        offset: u64,
        depth: usize,
        out: &mut Vec<Member>,
    ) {
        if depth == DEEPEST || out.len() == MOST_MEMBERS {
            return;
        }
        if is_struct(kind) {
            self.flatten_struct(kind, path, offset, depth, out);
        } else if kind.tag() == gimli::DW_TAG_array_type {
            self.flatten_array(kind, path, offset, depth, out);
        } else if let Some(width @ (1 | 2 | 4 | 8)) = self.size_of(kind) {
            let pointee = self
                .type_of(kind)
                .filter(|target| is_pointer(kind) && is_struct(target));
            out.push(Member {
                path: path.into(),
                offset,
                width,
                is_pointer: is_pointer(kind),
                pointee: pointee.and_then(|target| self.struct_index(&target)),
            });
        }
    }

    fn flatten_struct(
        &mut self,
        kind: &Die<'a>,
        path: &str,
        offset: u64,
        depth: usize,
        out: &mut Vec<Member>,
    ) {
        for field in self.children(kind) {
            let is_data = matches!(
                field.tag(),
                gimli::DW_TAG_member | gimli::DW_TAG_inheritance
            ) && field.attr_value(gimli::DW_AT_declaration).is_none()
                && field.attr_value(gimli::DW_AT_bit_size).is_none();
            let Some(field_kind) = self.type_of(&field).filter(|_| is_data) else {
                continue;
            };
            let path = match self.name(&field) {
                Some(name) if !is_wrapper_field(&name) => format!("{path}.{name}"),
                _ => path.to_owned(),
            };
            let start = number(&field, gimli::DW_AT_data_member_location).unwrap_or(0);
            self.flatten(&field_kind, &path, offset + start, depth + 1, out);
        }
    }

    fn flatten_array(
        &mut self,
        kind: &Die<'a>,
        path: &str,
        offset: u64,
        depth: usize,
        out: &mut Vec<Member>,
    ) {
        let Some(element) = self.type_of(kind) else {
            return;
        };
        // An array of bytes is storage, and has no members worth naming.
        let Some(stride @ 2..) = self.size_of(&element) else {
            return;
        };
        for index in 0..self.length_of(kind).unwrap_or(0).min(MOST_MEMBERS as u64) {
            let path = format!("{path}[{index}]");
            self.flatten(&element, &path, offset + stride * index, depth + 1, out);
        }
    }

    /// The number of elements, over all its dimensions.
    fn length_of(&self, array: &Die<'a>) -> Option<u64> {
        let mut length: u64 = 1;
        for dimension in self.children(array) {
            let count = match number(&dimension, gimli::DW_AT_count) {
                Some(count) => count,
                None => number(&dimension, gimli::DW_AT_upper_bound)?.checked_add(1)?,
            };
            length = length.checked_mul(count)?;
        }
        Some(length)
    }

    /// Where a struct is among the known ones. It is added if it is new.
    pub fn struct_index(&mut self, kind: &Die<'a>) -> Option<usize> {
        if let Some(&index) = self.indices.get(&kind.offset()) {
            return Some(index);
        }
        let index = self.structs.len();
        if index == MOST_STRUCTS {
            return None;
        }
        // It takes its place first, since it may point to itself.
        self.structs.push(Struct::default());
        self.indices.insert(kind.offset(), index);
        self.structs[index].members = self.members(kind);
        Some(index)
    }

    pub fn children(&self, parent: &Die<'a>) -> Vec<Die<'a>> {
        let read = || -> gimli::Result<Vec<Die<'a>>> {
            let mut tree = self.unit.entries_tree(Some(parent.offset()))?;
            let mut nodes = tree.root()?.children();
            let mut children = Vec::new();
            while let Some(node) = nodes.next()? {
                children.push(node.entry().clone());
            }
            Ok(children)
        };
        read().unwrap_or_default()
    }
}

fn number(entry: &Die, attribute: gimli::DwAt) -> Option<u64> {
    entry.attr_value(attribute)?.udata_value()
}

pub fn is_pointer(kind: &Die) -> bool {
    matches!(
        kind.tag(),
        gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type
    )
}

pub fn is_struct(kind: &Die) -> bool {
    matches!(
        kind.tag(),
        gimli::DW_TAG_structure_type | gimli::DW_TAG_class_type | gimli::DW_TAG_union_type
    )
}

/// The standard libraries wrap values in layers, whose names would only be noise.
fn is_wrapper_field(name: &str) -> bool {
    name.starts_with("__")
        || name.starts_with("_M_")
        || ["value", "data", "inner", "v"].contains(&name)
}
