//! What a function takes and returns, as far as its calls are concerned.

use gimli::{AttributeValue, DebugInfoOffset, UnitOffset};

use crate::probe::types::{Die, Types, is_pointer, is_struct};

/// Where a type is in the debug information: its unit, and its place in that.
#[derive(Clone, Copy, Debug)]
pub struct TypeAt(pub DebugInfoOffset, pub UnitOffset);

/// What a pointer points to. `void` has no size.
#[derive(Clone, Debug, Default)]
pub struct Target {
    pub name: Option<String>,
    pub size: Option<u64>,
    pub is_pointer: bool,
    pub as_struct: Option<TypeAt>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Void,
    /// With its width.
    Integer(u64),
    /// A `bool`, a character or an enum, which takes a register but is no size.
    Choice,
    Pointer(Target),
    Float,
    /// A struct by value, after which it is not known where the arguments lie.
    Other,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub kind: Kind,
    pub is_this: bool,
}

impl Kind {
    /// `described` is the type without its typedefs.
    pub fn of<'a>(described: Option<Die<'a>>, types: &Types<'a, '_>) -> Self {
        let Some(kind) = described else {
            return Self::Void;
        };
        if is_pointer(&kind) || kind.tag() == gimli::DW_TAG_rvalue_reference_type {
            return Self::Pointer(target_of(&kind, types).unwrap_or_default());
        }
        let encoding = match kind.attr_value(gimli::DW_AT_encoding) {
            Some(AttributeValue::Encoding(encoding)) => Some(encoding),
            _ => None,
        };
        match (encoding, types.size_of(&kind)) {
            _ if kind.tag() == gimli::DW_TAG_enumeration_type => Self::Choice,
            (Some(gimli::DW_ATE_float), _) => Self::Float,
            (Some(gimli::DW_ATE_boolean | gimli::DW_ATE_signed_char), _) => Self::Choice,
            (Some(_), Some(width @ ..=8)) => Self::Integer(width),
            _ => Self::Other,
        }
    }

    pub fn target(&self) -> Option<&Target> {
        match self {
            Self::Pointer(target) => Some(target),
            _ => None,
        }
    }
}

fn target_of<'a>(pointer: &Die<'a>, types: &Types<'a, '_>) -> Option<Target> {
    let target = types.type_of(pointer)?;
    // A struct with no name of its own goes by its typedef's.
    let alias = || types.name(&types.follow(pointer, gimli::DW_AT_type)?);
    Some(Target {
        name: types.name(&target).or_else(alias),
        size: types.size_of(&target),
        is_pointer: is_pointer(&target),
        as_struct: type_at(&target, types).filter(|_| is_struct(&target)),
    })
}

pub fn type_at(kind: &Die, types: &Types) -> Option<TypeAt> {
    Some(TypeAt(
        types.unit.header.debug_info_offset()?,
        kind.offset(),
    ))
}
