use std::sync::Arc;

use super::*;
use crate::memory::{Listing, Narration, RegionName};

const NAMING: Naming = Naming {
    noun: "region",
    letter: 'R',
    has_header: false,
};
const BASE: Address = Address(0x5000_0008);

/// A step whose listing is made at run time.
struct Numbered(usize);

impl Narrate for Numbered {
    fn narrate(self, _mem: &AddressSpace) -> Narration {
        let listing = Listing {
            title: "mm.c".into(),
            lines: vec![format!("line {}", self.0)],
            language: None,
        };
        Narration {
            listing: Arc::new(listing),
            line: 0,
            sentence: self.0.to_string(),
            calls: Vec::new(),
            miscounted: None,
        }
    }
}

#[test]
fn regions_can_lie_side_by_side_at_any_address() {
    let mut mem = Sandbox::new(NAMING);
    let second = BASE + Size(100);
    assert!(
        mem.obtain_at(BASE.extent(Size(100)), RegionName::Number)
            && mem.obtain_at(second.extent(Size(28)), RegionName::Number)
    );
    assert!(!mem.obtain_at((BASE - Size(1)).extent(Size(2)), RegionName::Number));
    assert!(!mem.obtain_at((second + Size(27)).extent(Size(2)), RegionName::Number));
    mem.store(second, BASE + Size(0x10)).unwrap();
    assert_eq!(mem.place(mem.peek(second).unwrap()), "R0+0x10");
    assert_eq!(
        (mem.base_of(second + Size(3)), mem.tally().reserved),
        (second, Size(128))
    );

    let before = mem.clone();
    mem.release(second).unwrap();
    assert_eq!(
        mem.load::<u16>(second),
        Err(Trap::Unmapped(AccessKind::Read, second))
    );
    assert_eq!(mem.place(second + Size(4)), "R1+0x4");
    assert_eq!(before.peek(second), Some(BASE + Size(0x10)));
}

#[test]
fn an_access_of_any_length_is_logged_whole_with_its_source() {
    let mut mem = Sandbox::new(NAMING);
    let (extent, code) = (BASE.extent(Size(3000)), CodeAddress(Address(0x40_1234)));
    assert!(mem.obtain_at(extent, RegionName::Number));
    mem.fill(extent, 7).unwrap();
    let bytes: Vec<u8> = (0..3000).map(|index| index as u8).collect();
    mem.open_journal(Journal::default());
    mem.store_by(code, BASE, &bytes).unwrap();
    mem.load_by(code, extent).unwrap();
    mem.step(Numbered(1)).unwrap();
    let journal = mem.close_journal();
    let write = &journal.kept()[0].accesses[0];
    assert_eq!(
        (write.extent, write.source, mem.tally().accesses()),
        (extent, Some(code), 2)
    );
    mem.paste(extent, &write.old).unwrap();
    assert_eq!(mem.peek_bytes(extent), [7; 3000]);
    mem.paste(extent, &write.new).unwrap();
    assert_eq!(mem.peek_bytes(extent), bytes);
}

#[test]
fn a_journal_can_stop_at_any_step() {
    let mut mem = Sandbox::new(NAMING);
    mem.open_journal(Journal::pausing_after(9000));
    let stopped = (1..=10_000).find(|&step| mem.step(Numbered(step)).is_err());
    let journal = mem.close_journal();
    assert_eq!((stopped, journal.count()), (Some(9000), 9000));
    assert_eq!(journal.kept().last().unwrap().narration.sentence, "9000");
}

#[test]
fn the_first_difference_is_found_in_bytes_of_any_length() {
    let mut mem = Sandbox::new(NAMING);
    let huge = BASE.extent(Size(1 << 40));
    assert!(mem.obtain_at(huge, RegionName::Home));
    mem.fill(BASE.extent(Size(1 << 39)), 7).unwrap();
    for offset in [0, 5, 1023, 1024, (1 << 39) - 1, (1 << 39) + 4097].map(Size) {
        let mut changed = mem.clone();
        changed.write(BASE + offset, &[9]).unwrap();
        assert_eq!(
            mem.contents(huge).first_difference(&changed.contents(huge)),
            Some(offset)
        );
        assert_eq!(
            mem.contents(BASE.extent(offset))
                .first_difference(&changed.contents(huge)),
            None
        );
    }
}
