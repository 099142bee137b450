//! The files of code that one process has loaded.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::names::Module;
use crate::memory::Address;

/// Every process's, by their paths.
pub type KnownModules = Rc<RefCell<FxHashMap<String, Rc<RefCell<Module>>>>>;

pub struct LoadedModules {
    known: KnownModules,
    by_start: BTreeMap<Address, Rc<RefCell<Module>>>,
}

impl LoadedModules {
    pub fn new(known: KnownModules) -> Self {
        Self {
            known,
            by_start: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, start: Address, path: &[u8]) {
        let mut known = self.known.borrow_mut();
        let module = known.entry(String::from_utf8_lossy(path).into_owned());
        let module = module.or_insert_with_key(|path| Rc::new(Module::read(path).into()));
        self.by_start.insert(start, module.clone());
    }

    /// The module that an address is in, and how far from its start.
    pub fn at(&self, at: Address) -> Option<(&RefCell<Module>, u64)> {
        let (&start, module) = self.by_start.range(..=at).next_back()?;
        Some((module, (at - start).0))
    }
}

/// The addresses in a stack's event.
pub fn calls_of(stack: &[u8]) -> impl Iterator<Item = Address> {
    stack
        .as_chunks()
        .0
        .iter()
        .map(|&call| Address(u64::from_le_bytes(call)))
}
