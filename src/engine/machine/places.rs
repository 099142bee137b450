//! Questions that people ask of a machine by name.

use super::Machine;
use crate::allocators::layout::Field;
use crate::memory::{Address, Size};
use crate::session::{Catalog, DEEPEST_SCOPE, Op};
use crate::words::parse_number;

impl Machine {
    /// A field of the allocator object itself, or else of a header.
    pub fn field(&self, name: &str) -> Option<Field> {
        self.model
            .fields()
            .into_iter()
            .find(|field| field.name == name)
            .or_else(|| self.header_field(name))
    }

    /// The header field that `B0.nFirst` names. Without a region it is that of the first one drawn.
    fn header_field(&self, name: &str) -> Option<Field> {
        let (base, name) = match name.split_once('.') {
            Some((region, name)) => (self.mem.region_named(region)?, name),
            None => (
                self.model.outline(&self.mem, 0).regions().next()?.start,
                name,
            ),
        };
        self.model
            .region(&self.mem, self.mem.region(base)?.extent)
            .fields
            .into_iter()
            .find(|field| field.name == name)
    }

    /// The mapped address that `NAME`, `B0`, `B0.5` or `B0.nFirst` stands for, with any `+OFFSET`.
    pub fn locate(&self, catalog: &Catalog, place: &str) -> Option<Address> {
        let (base, offset) = place
            .split_once('+')
            .map_or((place, Some(0)), |(base, offset)| {
                (base, parse_number(offset))
            });
        let named = catalog
            .find(base)
            .and_then(|name| self.named(name))
            .map(|record| record.address);
        let unit = || {
            let ((region, number), (first, stride)) =
                (base.split_once(['·', '.'])?, self.model.units()?);
            Some(self.mem.region_named(region)? + first + stride * parse_number(number)?)
        };
        let at = named
            .or_else(|| self.mem.region_named(base))
            .or_else(unit)
            .or_else(|| Some(self.header_field(base)?.at?.start))?
            + Size(offset?);
        self.mem.peek_bits(at.extent(Size(1))).map(|_| at)
    }

    /// Refuses an operation that would be an error in a file, if it came next.
    pub fn admits(&self, op: &Op) -> Result<(), &'static str> {
        match *op {
            Op::Write { name, .. } | Op::Read { name, .. } if self.named(name).is_none() => {
                Err("this name has not been allocated; `alloc` it first")
            }
            Op::Leave if self.scopes.is_empty() => Err("no scope is open; `enter` one first"),
            Op::Enter if self.scopes.len() == DEEPEST_SCOPE => {
                Err("no more scopes can be open at once")
            }
            _ => Ok(()),
        }
    }
}
