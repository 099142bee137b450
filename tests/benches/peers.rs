//! The workloads of `poolscope bench`, beside other allocators. Arguments choose workloads by name.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::time::Duration;

use poolscope::internal::{Contender, Effort, Standing, Subject, Workload, race};

struct Bumpalo(bumpalo::Bump);

impl Subject for Bumpalo {
    const ENDS_IN_BULK: bool = true;

    #[inline]
    fn alloc(&mut self, size: usize) -> *mut u8 {
        // SAFETY: the workloads' sizes are small, and 8 is a power of two.
        self.0
            .alloc_layout(unsafe { Layout::from_size_align_unchecked(size, 8) })
            .as_ptr()
    }

    unsafe fn free(&mut self, _: *mut u8, _: usize, _: u32) {}

    unsafe fn leave(&mut self) {
        self.0.reset();
    }
}

/// A slab with room for the whole workload, so that its entries never move.
struct Slab<const WORDS: usize> {
    entries: slab::Slab<[std::mem::MaybeUninit<u64>; WORDS]>,
    first: usize,
}

impl<const WORDS: usize> Slab<WORDS> {
    /// An entry is its value and a word that says whether it is vacant.
    const STRIDE: usize = 8 * (WORDS + 1);

    fn new(capacity: usize) -> Self {
        let mut slab = Self {
            entries: slab::Slab::with_capacity(capacity.max(2)),
            first: 0,
        };
        let [first, second] = [(); 2].map(|()| slab.alloc(0).addr());
        assert_eq!(second - first, Self::STRIDE);
        slab.entries.clear();
        Self { first, ..slab }
    }
}

impl<const WORDS: usize> Subject for Slab<WORDS> {
    #[inline]
    fn alloc(&mut self, _: usize) -> *mut u8 {
        self.entries
            .vacant_entry()
            .insert([std::mem::MaybeUninit::uninit(); WORDS])
            .as_mut_ptr()
            .cast()
    }

    #[inline]
    unsafe fn free(&mut self, block: *mut u8, _: usize, _: u32) {
        self.entries
            .remove((block.addr() - self.first) / Self::STRIDE);
    }
}

/// The free list that anyone would write by hand.
struct BareList {
    head: *mut u8,
    unit: usize,
    pages: Vec<Vec<u64>>,
}

impl BareList {
    #[cold]
    fn add_page(&mut self) {
        self.pages.push(Vec::with_capacity(65536 / 8));
        let page = self.pages.last_mut().unwrap().as_mut_ptr().cast::<u8>();
        let units = 65536 / self.unit;
        for index in 0..units {
            // SAFETY: every unit lies inside the page.
            unsafe {
                let next = if index + 1 < units {
                    page.add((index + 1) * self.unit)
                } else {
                    std::ptr::null_mut()
                };
                page.add(index * self.unit).cast::<*mut u8>().write(next);
            }
        }
        self.head = page;
    }
}

impl Subject for BareList {
    #[inline]
    fn alloc(&mut self, _: usize) -> *mut u8 {
        if self.head.is_null() {
            self.add_page();
        }
        let block = self.head;
        // SAFETY: a unit on the list holds its link.
        self.head = unsafe { block.cast::<*mut u8>().read() };
        block
    }

    #[inline]
    unsafe fn free(&mut self, block: *mut u8, _: usize, _: u32) {
        // SAFETY: the block is a unit, and the caller is done with it.
        unsafe { block.cast::<*mut u8>().write(self.head) };
        self.head = block;
    }
}

fn contenders(workload: Workload, effort: Effort) -> Vec<Contender> {
    let (mut all, live) = (
        Contender::ours(workload, effort),
        workload.live(effort.is_quick),
    );
    all.push(Contender::new("mimalloc", workload, effort, || {
        mimalloc::MiMalloc
    }));
    if !workload.needs_reuse() {
        all.push(Contender::new("bumpalo", workload, effort, || {
            Bumpalo(bumpalo::Bump::new())
        }));
    }
    if let Some(unit) = workload.unit() {
        all.push(Contender::new("bare list", workload, effort, move || {
            BareList {
                head: std::ptr::null_mut(),
                unit,
                pages: Vec::new(),
            }
        }));
        all.push(match unit {
            16 => Contender::new("slab", workload, effort, move || Slab::<2>::new(live)),
            _ => Contender::new("slab", workload, effort, move || Slab::<4>::new(live)),
        });
    }
    all
}

/// Ours, the rival, how many times faster ours should be, and the workloads where that applies.
const GOALS: [(&str, &str, f64, &[&str]); 11] = [
    (
        "freelist",
        "bare list",
        1.0 / 1.1,
        &["batch", "churn-1k", "churn-100k", "list"],
    ),
    (
        "masked",
        "mimalloc",
        2.0,
        &["batch", "churn-1k", "churn-100k"],
    ),
    (
        "masked",
        "system",
        2.1,
        &["batch", "churn-1k", "churn-100k", "list"],
    ),
    (
        "bump",
        "bumpalo",
        1.0 / 1.1,
        &["batch", "list", "dictionary", "requests"],
    ),
    (
        "strings",
        "bumpalo",
        1.0 / 1.1,
        &["batch", "list", "dictionary", "requests"],
    ),
    ("fixed", "system", 2.1, &["batch"]),
    ("ring", "system", 2.1, &["batch"]),
    ("strings", "system", 3.0, &["dictionary"]),
    ("freelist", "system", 5.4, &["list"]),
    ("bump", "system", 2.1, &["dictionary"]),
    ("arena", "system", 2.1, &["requests"]),
];

/// Many short samples, because some goals turn on a few percent.
const EFFORT: Effort = Effort {
    repeats: 41,
    sample: Duration::from_millis(8),
    ..Effort::FULL
};

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    for workload in Workload::ALL
        .into_iter()
        .filter(|workload| wanted.is_empty() || wanted.contains(&workload.name()))
    {
        let standings = race(contenders(workload, EFFORT), EFFORT);
        println!("\n{}: {}", workload.name(), workload.describe(false));
        for Standing {
            name,
            median,
            spread,
            ..
        } in &standings
        {
            println!(
                "  {name:10} {median:8.2} ns/op  spread {:3.0}%",
                spread * 100.0
            );
        }
        let standing = |name| {
            standings
                .iter()
                .find(|standing| standing.name == name)
                .unwrap()
        };
        for (ours, rival, goal, _) in GOALS
            .into_iter()
            .filter(|goal| goal.3.contains(&&*workload.name()))
        {
            let speed = standing(ours).speed_against(standing(rival));
            println!(
                "  {ours} is {speed:.2} times as fast as {rival}; the goal of {goal:.2} is {}",
                if speed >= goal { "met" } else { "MISSED" }
            );
        }
    }
}
