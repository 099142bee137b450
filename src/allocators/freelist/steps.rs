use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};
use crate::words::counted;

static ALLOC: Listing = Listing {
    title: "Alloc",
    lines: &[
        "if size > unit: use the heap",
        "if head is null: obtain a page",
        "  chain its units        // in ascending order",
        "p = head",
        "head = p.next; return p  // pop",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &[
        "if size > unit: use the heap",
        "p.next = head // no need to know p's page",
        "head = p      // push",
    ],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &["release every page; head = null"],
};

pub enum Step {
    TooLarge { size: Size, unit: Size },
    Refused,
    Obtained { page: Address, units: u64 },
    Chained { page: Address },
    First { at: Address },
    Popped { at: Address, next: Address },
    NotOurs { size: Size },
    Linked { at: Address, next: Address },
    Pushed { at: Address },
    Emptied,
}

impl Narrate for Step {
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => ALLOC.at(
                0,
                format!("{size} is more than the {unit} unit, so the list passes."),
            ),
            Self::Refused => ALLOC.at(
                1,
                "The system has no room for another page, so the answer is null.",
            ),
            Self::Obtained { page, units } => ALLOC.at(
                1,
                format!(
                    "The chain is empty, so {} is obtained: {} and no header.",
                    mem.region_name(page),
                    counted(units, "unit")
                ),
            ),
            Self::Chained { page } => ALLOC.at(
                2,
                format!(
                    "Each unit of {} points to the one after it, and the last to null.",
                    mem.region_name(page)
                ),
            ),
            Self::First { at } => ALLOC.at(
                3,
                format!(
                    "head points to {}, so that is the unit to hand out.",
                    name(at)
                ),
            ),
            Self::Popped { at, next } => ALLOC.at(
                4,
                format!(
                    "The first 8 bytes of {} point to {}, which becomes head.",
                    name(at),
                    name(next)
                ),
            ),
            Self::NotOurs { size } => {
                FREE.at(0, format!("An object of {size} never came from the list."))
            }
            Self::Linked { at, next } => FREE.at(
                1,
                format!(
                    "The first 8 bytes of {} now point to the old head, {}.",
                    name(at),
                    name(next)
                ),
            ),
            Self::Pushed { at } => FREE.at(
                2,
                format!(
                    "{} is the new head, so the next alloc returns it.",
                    name(at)
                ),
            ),
            Self::Emptied => RESET.at(
                0,
                "Every page goes back at once. This is the only time that one does.",
            ),
        }
    }
}
