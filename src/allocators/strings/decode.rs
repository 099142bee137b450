use super::{DESIGN, HEADER, M_CB, M_PHDR_PREV, StringPool, WCHAR};
use crate::allocators::layout::{
    Break, Chain, Decode, Field, FieldDef, Outline, RegionView, Traits,
};
use crate::memory::{Address, Extent, Sandbox, Size};

const HEADER_FIELDS: [FieldDef; 2] = [
    FieldDef::pointer("m_phdrPrev", M_PHDR_PREV),
    FieldDef::number("m_cb", M_CB, 8),
];

impl Decode for StringPool {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("m_phdrCur", self.current),
            Field::pointer("m_pchNext", self.next),
            Field::pointer("m_pchLimit", self.limit),
            Field::number("m_dwGranularity", self.step.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        Outline::all_listed(
            mem,
            Chain::of_regions("chunk list", mem, self.current, M_PHDR_PREV),
        )
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let chunk = region.start;
        let stopped = self.stopped_at.get(&chunk).copied();
        let top = if chunk == self.current {
            Some(self.next)
        } else {
            stopped
        };
        let mut view = RegionView::filled(region, HEADER, top.unwrap_or(chunk), stopped.is_none());
        view.fields = HEADER_FIELDS
            .iter()
            .map(|field| field.read(mem, chunk))
            .collect();
        if let Some(size) = mem
            .peek::<Size>(chunk + M_CB)
            .filter(|&size| size != region.len)
        {
            let why = format!(
                "m_cb of {} says {}, but the chunk has {}",
                mem.place(chunk),
                size.0,
                region.len
            );
            view.breaks.push(Break {
                at: chunk + M_CB,
                why,
            });
        }
        view
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, size: Size) -> Size {
        size.at_least_one().align_up(WCHAR)
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        HEADER * regions
    }

    fn room(&self) -> Option<Size> {
        Some(self.limit - self.next)
    }

    fn weight(&self) -> usize {
        self.stopped_at.capacity() * size_of::<(Address, Address)>()
    }
}
