//! All that is known of a user's allocator before its first operation.

use serde::{Deserialize, Serialize};

use super::symbols::Symbols;
use crate::memory::Size;

/// In the order of `enum interface` in the runtime's protocol.h.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Interface {
    Lab,
    Segment,
    Libc,
    Adapter,
    Rust,
    /// A pool inside a whole program, which no runtime drives.
    #[serde(skip)]
    Program,
}

/// How the function that starts the allocator says that it has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InitResult {
    Never,
    Negative,
    False,
}

impl InitResult {
    /// `register` is all of the register that the result came in.
    pub fn is_failure(self, register: u64) -> bool {
        match self {
            Self::Never => false,
            Self::Negative => (register as i32) < 0,
            Self::False => register as u8 == 0,
        }
    }
}

/// How the number in a size word becomes a length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rounding {
    /// This many low bits are flags.
    Flags(u8),
    /// It is the size asked for, and the block's is the next multiple of this.
    Up(u8),
    /// It counts units of this many bytes.
    Units(u8),
}

impl Rounding {
    pub fn length(self, word: u64) -> Size {
        match self {
            Self::Flags(_) => Size(word - self.flags(word)),
            Self::Up(step) => Size(word).round_up(Size(step.into())),
            Self::Units(unit) => Size(word.saturating_mul(unit.into())),
        }
    }

    pub fn flags(self, word: u64) -> u64 {
        match self {
            Self::Flags(bits) => word % (1 << bits),
            Self::Up(_) | Self::Units(_) => 0,
        }
    }
}

/// The flag that tells blocks in use from free ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsedFlag {
    pub mask: u64,
    pub when_used: u64,
}

/// Blocks that lie end to end, each with a word that gives the distance to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BlockFormat {
    /// The size word's width, and how far it lies before the object.
    pub width: u8,
    pub before_object: u8,
    /// The bookkeeping that comes before the size word in its block.
    pub lead: u8,
    pub rounding: Rounding,
    /// What to add to the word's length, to get to the next such word.
    pub extra: u8,
    /// Whether a block in use ends with a copy of its size word.
    pub has_footer: bool,
    pub used: Option<UsedFlag>,
}

impl BlockFormat {
    pub fn stride(self, word: u64) -> Size {
        Size(
            self.rounding
                .length(word)
                .0
                .saturating_add(self.extra.into()),
        )
    }

    /// The bookkeeping of a block in use.
    pub fn overhead(self) -> Size {
        let footer = if self.has_footer { self.width } else { 0 };
        Size(u64::from(self.lead) + u64::from(self.before_object) + u64::from(footer))
    }

    fn is_sound(self) -> bool {
        let rounds = match self.rounding {
            Rounding::Flags(bits) => bits < 8,
            Rounding::Up(step) | Rounding::Units(step) => step > 0,
        };
        rounds && matches!(self.width, 1 | 2 | 4 | 8)
    }
}

/// What a short trial run has shown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Habits {
    pub blocks: Option<BlockFormat>,
    /// The addresses of the globals that it used.
    pub globals: Vec<u64>,
    /// The largest small request that it served, if it refused larger ones.
    pub largest_request: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Specimen {
    /// The file as the user named it, and the options that they gave as `NAME=VALUE`.
    pub file: String,
    pub settings: Vec<String>,
    pub interface: Interface,
    pub init_result: InitResult,
    /// The names of its function that starts it and of its checker, if it has them.
    pub init: Option<String>,
    pub checker: Option<String>,
    pub has_realloc: bool,
    pub has_reset: bool,
    pub align: u64,
    /// Larger requests are refused on its behalf.
    pub largest_request: u64,
    pub symbols: Symbols,
    pub habits: Habits,
}

impl Specimen {
    /// The pool of the program with this name.
    pub fn of_program(file: String, settings: Vec<String>, symbols: Symbols) -> Self {
        let globals = symbols.globals.iter().map(|it| it.address).collect();
        Self {
            file,
            settings,
            interface: Interface::Program,
            init_result: InitResult::Never,
            init: None,
            checker: None,
            has_realloc: false,
            has_reset: false,
            align: 1,
            largest_request: u64::MAX,
            symbols,
            habits: Habits {
                globals,
                ..Habits::default()
            },
        }
    }

    /// Whether it is given all its memory as it starts.
    pub fn has_segment(&self) -> bool {
        matches!(self.interface, Interface::Segment | Interface::Rust) && self.init.is_some()
    }

    pub(super) fn is_sound(&self) -> bool {
        self.align.is_power_of_two()
            && self.symbols.is_sound()
            && self.habits.blocks.is_none_or(BlockFormat::is_sound)
    }
}
