//! Values under their classic names.

use std::borrow::Cow;

use crate::memory::{Address, AddressSpace, Extent, Sandbox, Size, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(u64),
    Pointer(Address),
    /// A size that keeps flags in its low bits.
    Size {
        word: u64,
        flag_bits: u8,
    },
}

impl Value {
    pub fn show(self, mem: &AddressSpace) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Pointer(at) => mem.place(at),
            Self::Size { word, flag_bits } => {
                let flags = word % (1 << flag_bits);
                format!("{}|{flags}", word - flags)
            }
        }
    }

    pub fn bits(self) -> u64 {
        match self {
            Self::Number(bits) | Self::Pointer(Address(bits)) | Self::Size { word: bits, .. } => {
                bits
            }
        }
    }
}

/// A value under its classic name. `at` is where it lies, if that is inside a region.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Cow<'static, str>,
    pub value: Value,
    pub at: Option<Extent>,
}

impl Field {
    pub fn number(name: &'static str, number: impl Into<u64>) -> Self {
        Self {
            name: name.into(),
            value: Value::Number(number.into()),
            at: None,
        }
    }

    pub fn pointer(name: &'static str, at: Address) -> Self {
        Self {
            name: name.into(),
            value: Value::Pointer(at),
            at: None,
        }
    }

    /// What the field would hold if its bytes were `bits`.
    pub fn holding(&self, bits: u64) -> Value {
        match self.value {
            Value::Number(_) => Value::Number(bits),
            Value::Pointer(_) => Value::Pointer(Address(bits)),
            Value::Size { flag_bits, .. } => Value::Size {
                word: bits,
                flag_bits,
            },
        }
    }
}

/// A field of a structure that lives in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldDef {
    pub name: &'static str,
    pub offset: Size,
    width: Size,
    is_pointer: bool,
}

impl FieldDef {
    pub const fn number(name: &'static str, offset: Size, width: u64) -> Self {
        Self {
            name,
            offset,
            width: Size(width),
            is_pointer: false,
        }
    }

    pub const fn pointer(name: &'static str, offset: Size) -> Self {
        Self {
            name,
            offset,
            width: Address::WIDTH,
            is_pointer: true,
        }
    }

    /// The field of the structure at `base`. Unmapped bytes read as 0.
    pub fn read(&self, mem: &Sandbox, base: Address) -> Field {
        let at = (base + self.offset).extent(self.width);
        let bits = mem.peek_bits(at).unwrap_or(0);
        let value = if self.is_pointer {
            Value::Pointer(Address(bits))
        } else {
            Value::Number(bits)
        };
        Field {
            name: self.name.into(),
            value,
            at: Some(at),
        }
    }
}
