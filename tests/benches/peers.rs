//! The benchmarks of `poolscope bench`, beside other allocators. Arguments choose some by name.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::time::Duration;

use poolscope::internal::{Benchmark, Contender, Effort, Standing, Subject, race};

struct Bumpalo(bumpalo::Bump);

impl Subject for Bumpalo {
    const ENDS_IN_BULK: bool = true;

    #[inline]
    fn alloc(&mut self, size: usize) -> *mut u8 {
        // SAFETY: the benchmarks' sizes are small, and 8 is a power of two.
        self.0
            .alloc_layout(unsafe { Layout::from_size_align_unchecked(size, 8) })
            .as_ptr()
    }

    unsafe fn free(&mut self, _: *mut u8, _: usize, _: u32) {}

    unsafe fn leave(&mut self) {
        self.0.reset();
    }
}

/// A slab with room for the whole benchmark, so that its entries never move.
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
    const PAGE: usize = 65536;

    #[cold]
    fn add_page(&mut self) {
        self.pages
            .push(Vec::with_capacity(Self::PAGE / size_of::<u64>()));
        let page = self.pages.last_mut().unwrap().as_mut_ptr().cast::<u8>();
        let units = Self::PAGE / self.unit;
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

fn contenders(benchmark: Benchmark, effort: Effort) -> Vec<Contender> {
    let mut all = Contender::ours(benchmark, effort);
    let live = benchmark.live(effort.is_quick);
    all.push(Contender::new("mimalloc", benchmark, effort, || {
        mimalloc::MiMalloc
    }));
    if !benchmark.needs_reuse() {
        all.push(Contender::new("bumpalo", benchmark, effort, || {
            Bumpalo(bumpalo::Bump::new())
        }));
    }
    if let Some(unit) = benchmark.unit() {
        all.push(Contender::new("bare list", benchmark, effort, move || {
            BareList {
                head: std::ptr::null_mut(),
                unit,
                pages: Vec::new(),
            }
        }));
        all.push(match unit {
            16 => Contender::new("slab", benchmark, effort, move || Slab::<2>::new(live)),
            _ => Contender::new("slab", benchmark, effort, move || Slab::<4>::new(live)),
        });
    }
    all
}

struct Goal {
    ours: &'static str,
    rival: &'static str,
    /// How many times as fast ours should be.
    speed: f64,
    benchmarks: &'static [&'static str],
}

const fn goal(
    ours: &'static str,
    rival: &'static str,
    speed: f64,
    benchmarks: &'static [&'static str],
) -> Goal {
    Goal {
        ours,
        rival,
        speed,
        benchmarks,
    }
}

/// At most a tenth slower.
const NEARLY_LEVEL: f64 = 1.0 / 1.1;
const ONE_SIZE: &[&str] = &["batch", "churn-1k", "churn-100k", "list"];
const NO_REUSE: &[&str] = &["batch", "list", "dictionary", "requests"];

const GOALS: &[Goal] = &[
    goal("freelist", "bare list", NEARLY_LEVEL, ONE_SIZE),
    goal(
        "masked",
        "mimalloc",
        2.0,
        &["batch", "churn-1k", "churn-100k"],
    ),
    goal("masked", "system", 2.1, ONE_SIZE),
    goal("bump", "bumpalo", NEARLY_LEVEL, NO_REUSE),
    goal("strings", "bumpalo", NEARLY_LEVEL, NO_REUSE),
    goal("fixed", "system", 2.0, &["batch"]),
    goal("ring", "system", 2.0, &["batch"]),
    goal("strings", "system", 3.0, &["dictionary"]),
    goal("freelist", "system", 5.4, &["list"]),
    goal("bump", "system", 2.1, &["dictionary"]),
    goal("arena", "system", 2.1, &["requests"]),
];

/// Many short samples, because some goals turn on a few percent.
const EFFORT: Effort = Effort {
    repeats: 41,
    sample: Duration::from_millis(8),
    ..Effort::FULL
};

fn report_goal(goal: &Goal, standings: &[Standing]) {
    let Goal { ours, rival, .. } = *goal;
    let standing = |name| standings.iter().find(|found| found.name == name).unwrap();
    let speed = standing(ours).speed_against(standing(rival));
    let verdict = if speed >= goal.speed { "met" } else { "MISSED" };
    println!(
        "  {ours} is {speed:.2} times as fast as {rival}; the goal of {:.2} is {verdict}",
        goal.speed
    );
}

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    for benchmark in Benchmark::ALL {
        let name = benchmark.name();
        if !wanted.is_empty() && !wanted.contains(&name) {
            continue;
        }
        let standings = race(contenders(benchmark, EFFORT), EFFORT);
        println!("\n{name}: {}", benchmark.describe(false));
        for standing in &standings {
            println!(
                "  {:10} {:8.2} ns/op  spread {:3.0}%",
                standing.name,
                standing.median,
                standing.spread * 100.0
            );
        }
        for goal in GOALS {
            if goal.benchmarks.contains(&name.as_str()) {
                report_goal(goal, &standings);
            }
        }
    }
}
