use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    TooLarge = "if size > unit: use the heap",
    Obtain   = "if head is null: obtain a page",
    Chain    = "  chain its units        // in ascending order",
    Take     = "p = head",
    Pop      = "head = p.next; return p  // pop",
}

listing! {
    Free, "Free":
    TooLarge = "if size > unit: use the heap",
    Link     = "p.next = head // no need to know p's page",
    Push     = "head = p      // push",
}

listing! {
    Reset, "Reset":
    Release = "release every page; head = null",
}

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
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => Alloc::TooLarge.says(format!(
                "{size} is more than the {unit} unit, so the list passes."
            )),
            Self::Refused => Alloc::Obtain
                .says("The system has no room for another page, so the answer is null."),
            Self::Obtained { page, units } => Alloc::Obtain.says(format!(
                "The chain is empty, so {} is obtained: {} and no header.",
                mem.region_name(page),
                counted(units, "unit")
            )),
            Self::Chained { page } => Alloc::Chain.says(format!(
                "Each unit of {} points to the one after it, and the last to null.",
                mem.region_name(page)
            )),
            Self::First { at } => Alloc::Take.says(format!(
                "head points to {}, so that is the unit to hand out.",
                name(at)
            )),
            Self::Popped { at, next } => Alloc::Pop.says(format!(
                "The first 8 bytes of {} point to {}, which becomes head.",
                name(at),
                name(next)
            )),
            Self::NotOurs { size } => {
                Free::TooLarge.says(format!("An object of {size} never came from the list."))
            }
            Self::Linked { at, next } => Free::Link.says(format!(
                "The first 8 bytes of {} now point to the old head, {}.",
                name(at),
                name(next)
            )),
            Self::Pushed { at } => Free::Push.says(format!(
                "{} is the new head, so the next alloc returns it.",
                name(at)
            )),
            Self::Emptied => Reset::Release
                .says("Every page goes back at once. This is the only time that one does."),
        }
    }
}
