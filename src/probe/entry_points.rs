//! Recognises an allocator's interface from the functions that its object file defines.

use std::path::Path;

use object::{Object, ObjectSymbol};

use super::error::BuildError;
use crate::tape::Interface;

/// The global symbols of an object file.
#[derive(Debug, Default)]
pub struct Linkage {
    pub defined: Vec<String>,
    pub undefined: Vec<String>,
}

impl Linkage {
    pub fn of(path: &Path) -> Result<Self, BuildError> {
        let bytes = std::fs::read(path)?;
        let mut linkage = Self::default();
        for symbol in object::File::parse(bytes.as_slice())?.symbols() {
            if symbol.is_global() && symbol.is_undefined() {
                linkage.undefined.push(symbol.name()?.into());
            } else if symbol.is_global() {
                linkage.defined.push(symbol.name()?.into());
            }
        }
        Ok(linkage)
    }

    /// The first of these functions that it defines, under its plain or its C++ name.
    fn function(&self, names: &[&'static str]) -> Option<Function> {
        names.iter().find_map(|&name| {
            let mangled = format!("_Z{}{name}", name.len());
            let is_it = |symbol: &&String| *symbol == name || symbol.starts_with(&mangled);
            let symbol = self.defined.iter().find(is_it)?.clone();
            Some(Function { name, symbol })
        })
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: &'static str,
    pub symbol: String,
}

#[derive(Clone, Debug)]
pub struct EntryPoints {
    pub interface: Interface,
    pub alloc: Function,
    pub free: Function,
    pub init: Option<Function>,
    pub realloc: Option<Function>,
    pub reset: Option<Function>,
    pub check: Option<Function>,
}

/// What an interface calls its functions.
struct Names {
    interface: Interface,
    alloc: &'static str,
    free: &'static str,
    realloc: &'static str,
    init: &'static [&'static str],
    check: &'static [&'static str],
}

/// An adapter comes first, since it may include a file that has one of the others.
const INTERFACES: [Names; 5] = [
    Names {
        interface: Interface::Adapter,
        alloc: "poolscope_alloc",
        free: "poolscope_free",
        realloc: "poolscope_realloc",
        init: &["poolscope_init"],
        check: &["poolscope_check"],
    },
    Names {
        interface: Interface::Lab,
        alloc: "mm_malloc",
        free: "mm_free",
        realloc: "mm_realloc",
        init: &["mm_init"],
        check: &["mm_checkheap", "mm_check"],
    },
    Names {
        interface: Interface::Segment,
        alloc: "mymalloc",
        free: "myfree",
        realloc: "myrealloc",
        init: &["myinit"],
        check: &["validate_heap"],
    },
    Names {
        interface: Interface::Libc,
        alloc: "malloc",
        free: "free",
        realloc: "realloc",
        init: &[],
        check: &[],
    },
    Names {
        interface: Interface::Rust,
        alloc: "poolscope_rust_alloc",
        free: "poolscope_rust_free",
        realloc: "poolscope_rust_realloc",
        init: &["poolscope_rust_init"],
        check: &[],
    },
];

impl EntryPoints {
    pub fn of(linkage: &Linkage) -> Option<Self> {
        INTERFACES
            .iter()
            .find_map(|names| Self::named(names, linkage))
    }

    fn named(names: &Names, linkage: &Linkage) -> Option<Self> {
        let reset: &[&str] = match names.interface {
            Interface::Adapter => &["poolscope_reset"],
            _ => &[],
        };
        Some(Self {
            interface: names.interface,
            alloc: linkage.function(&[names.alloc])?,
            free: linkage.function(&[names.free])?,
            init: linkage.function(names.init),
            realloc: linkage.function(&[names.realloc]),
            reset: linkage.function(reset),
            check: linkage.function(names.check),
        })
    }

    /// Each function with the end of the name that the runtime calls it by.
    pub fn roles(&self) -> Vec<(&'static str, &Function)> {
        let mut roles = vec![("alloc", &self.alloc), ("free", &self.free)];
        for (role, function) in [
            ("init", &self.init),
            ("realloc", &self.realloc),
            ("reset", &self.reset),
            ("check", &self.check),
        ] {
            if let Some(function) = function {
                roles.push((role, function));
            }
        }
        roles
    }
}
