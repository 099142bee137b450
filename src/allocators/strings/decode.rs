//! Reads the state of `strings` back from its bytes.

use super::algorithm::{HEADER, M_CB, M_PHDR_PREV, StringChunks, WCHAR};
use super::design::DESIGN;
use crate::allocators::layout::{
    Break, Chain, Decode, Field, FieldDef, Outline, RegionView, Traits,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

const HEADER_FIELDS: [FieldDef; 2] = [
    FieldDef::pointer("m_phdrPrev", M_PHDR_PREV),
    FieldDef::number("m_cb", M_CB, 8),
];

impl Decode for StringChunks {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("m_phdrCur", self.current),
            Field::pointer("m_pchNext", self.next),
            Field::pointer("m_pchLimit", self.limit),
            Field::number("m_dwGranularity", self.granularity.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        let list = Chain::of_regions("chunk list", mem, self.current, M_PHDR_PREV);
        Outline::all_listed(mem, list)
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let chunk = region.start;
        let stopped = self.stopped_at.get(&chunk).copied();
        let top = if chunk == self.current {
            self.next
        } else {
            stopped.unwrap_or(chunk)
        };
        let mut view = RegionView::filled(region, HEADER, top, stopped.is_none());
        view.fields = HEADER_FIELDS
            .iter()
            .map(|field| field.read(mem, chunk))
            .collect();
        if let Some(m_cb) = mem.peek::<u64>(chunk + M_CB)
            && Size(m_cb) != region.len
        {
            let name = mem.place(chunk);
            view.breaks.push(Break {
                at: chunk + M_CB,
                why: format!(
                    "m_cb of {name} says {m_cb}, but the chunk has {}",
                    region.len
                ),
            });
        }
        view
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, size: Size) -> Size {
        size.at_least_one().align_up(WCHAR)
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        HEADER * regions
    }

    fn room(&self) -> Option<Size> {
        Some(self.left())
    }

    fn weight(&self) -> usize {
        self.stopped_at.capacity() * size_of::<(Address, Address)>()
    }
}
