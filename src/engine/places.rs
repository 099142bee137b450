//! Finds the places that people name: `a+4`, `B0`, `B0.5`, `B0.nFirst`.

use super::machine::Machine;
use crate::allocators::layout::Field;
use crate::memory::{Address, Size};
use crate::session::Catalog;
use crate::words::parse_number;

/// For an outline of which only the regions are wanted.
const NO_CHAIN_NODES: usize = 0;

impl Machine {
    /// A field of the allocator object itself, or else of a header.
    pub fn field(&self, name: &str) -> Option<Field> {
        let own = self.fields().into_iter().find(|field| field.name == name);
        own.or_else(|| self.header_field(name))
    }

    /// The mapped address that `NAME`, `B0`, `B0.5` or `B0.nFirst` stands for, with any `+OFFSET`.
    pub fn locate(&self, catalog: &Catalog, place: &str) -> Option<Address> {
        let at = match place.split_once('+') {
            Some((base, offset)) => self.base_named(catalog, base)? + Size(parse_number(offset)?),
            None => self.base_named(catalog, place)?,
        };
        let is_mapped = self.mem().peek_bits(at.extent(Size(1))).is_some();
        if is_mapped { Some(at) } else { None }
    }

    fn base_named(&self, catalog: &Catalog, word: &str) -> Option<Address> {
        if let Some(name) = catalog.find(word)
            && let Some(record) = self.named(name)
        {
            return Some(record.address);
        }
        // Places in the heap of a user's allocator are bare offsets.
        if let Some(home) = self.mem().home()
            && word.starts_with("0x")
        {
            return Some(home.start + Size(parse_number(word)?));
        }
        if let Some(at) = self
            .mem()
            .region_named(word)
            .or_else(|| self.unit_named(word))
        {
            return Some(at);
        }
        Some(self.field(word)?.at?.start)
    }

    fn unit_named(&self, word: &str) -> Option<Address> {
        let (region, number) = word.split_once(['·', '.'])?;
        let (first, stride) = self.decoder().units()?;
        Some(self.mem().region_named(region)? + first + stride * parse_number(number)?)
    }

    /// The header field that `B0.nFirst` names. Without a region it is that of the first one drawn.
    fn header_field(&self, name: &str) -> Option<Field> {
        let mem = self.mem();
        let (base, name) = match name.split_once('.') {
            Some((region, name)) => (mem.region_named(region)?, name),
            None => {
                let outline = self.decoder().outline(mem, NO_CHAIN_NODES);
                (outline.regions().next()?.start, name)
            }
        };
        let view = self.decoder().region(mem, mem.region(base)?.extent);
        view.fields.into_iter().find(|field| field.name == name)
    }
}
