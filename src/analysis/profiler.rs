//! Makes a profile a run of operations at a time, so that it can be done while a trace is read.

use std::cmp::Reverse;
use std::hint::black_box;
use std::num::NonZeroU32;

use super::profile::{CLASS, LARGEST_POOLED, Profile, Requests, class_of};
use crate::engine::Counters;
use crate::memory::{AddressSpace, Size};
use crate::session::{Chunk, Entry, NameId, Op, OpLog, SiteId};

/// What a name was last given.
#[derive(Clone, Copy, Default)]
struct Object {
    size: Size,
    /// 0 if the name has never been allocated.
    born: u32,
    site: Option<SiteId>,
    /// How many scopes were open. `None` once a free has ended it, or if it was refused.
    depth: Option<u32>,
}

/// What is live from one scope, which all ends with it.
#[derive(Clone, Copy, Default)]
struct Scope {
    opened: u32,
    objects: u64,
    bytes: Size,
    heap_cost: Size,
}

pub struct Profiler {
    /// It stands in for a missing size.
    unsized_as: Size,
    profile: Profile,
    /// By name.
    objects: Vec<Object>,
    /// The first is outside any `enter`.
    scopes: Vec<Scope>,
    /// By the numbers of their classes, and of their sites.
    classes: Vec<Requests>,
    sites: Vec<Requests>,
}

/// The least power of ten that reaches `lifetime`.
fn decade_of(lifetime: u32) -> usize {
    match lifetime {
        1 => 0,
        _ => (lifetime - 1).ilog10() as usize + 1,
    }
}

/// Small classes have the numbers up to that of the largest pooled, and powers of two the rest.
fn class_number(size: Size) -> usize {
    match class_of(size) {
        class if class <= LARGEST_POOLED => (class / CLASS) as usize,
        class => (LARGEST_POOLED / CLASS) as usize + class.0.ilog2() as usize,
    }
}

fn numbered(table: &mut Vec<Requests>, number: usize) -> &mut Requests {
    if table.len() <= number {
        table.resize(number + 1, Requests::default());
    }
    &mut table[number]
}

impl Profile {
    pub fn of(ops: &OpLog, unsized_as: Size) -> Self {
        let mut profiler = Profiler::new(unsized_as);
        for chunk in ops.chunks() {
            profiler.take(chunk);
        }
        profiler.finish()
    }
}

impl Profiler {
    pub fn new(unsized_as: Size) -> Self {
        Self {
            unsized_as,
            profile: Profile::default(),
            objects: Vec::new(),
            scopes: vec![Scope::default()],
            classes: Vec::new(),
            sites: Vec::new(),
        }
    }

    pub fn take(&mut self, chunk: &Chunk) {
        for stretch in chunk.stretches() {
            // Read in a row, the misses of the cache overlap.
            black_box(
                stretch
                    .freed_names()
                    .fold(0, |sum, name| sum ^ self.object(name).born),
            );
            for entry in stretch.iter() {
                self.apply(&entry);
            }
        }
    }

    #[inline]
    fn object(&self, name: NameId) -> Object {
        self.objects.get(name.index()).copied().unwrap_or_default()
    }

    #[inline]
    fn apply(&mut self, entry: &Entry) {
        self.profile.counters.ops += 1;
        let size = entry.op.request(self.unsized_as).unwrap_or_default();
        let opened = Scope {
            opened: self.profile.counters.ops,
            ..Scope::default()
        };
        match entry.op {
            Op::Alloc { name, .. } | Op::Str { name, .. } => {
                self.profile.counters.allocs += 1;
                self.note_request(size, entry.site);
                self.begin(name, size, entry.site);
            }
            Op::Realloc { name, .. } => {
                self.profile.counters.reallocs += 1;
                let is_served = self.object(name).born > 0 && size <= AddressSpace::LARGEST_REGION;
                if is_served {
                    self.end(name);
                    self.begin(name, size, entry.site);
                }
                self.note_request(size, entry.site);
            }
            Op::Free { name, offset } => {
                self.profile.counters.frees += 1;
                if offset == Size::ZERO {
                    self.end(name);
                }
            }
            Op::Enter => self.scopes.push(opened),
            Op::Leave => self.close_scopes(self.scopes.len().max(2) - 1),
            Op::Reset => {
                self.close_scopes(0);
                self.scopes.push(opened);
            }
            Op::Aside(_) => self.apply_stand_ins(entry),
            Op::FreeNull | Op::Write { .. } | Op::Read { .. } => {}
        }
    }

    #[cold]
    fn apply_stand_ins(&mut self, aside: &Entry) {
        for entry in aside.stand_ins() {
            self.profile.counters.ops -= 1;
            self.apply(&entry);
        }
    }

    #[inline]
    fn note_request(&mut self, size: Size, site: Option<SiteId>) {
        numbered(&mut self.classes, class_number(size)).add(size);
        if let Some(site) = site {
            numbered(&mut self.sites, site.index()).add(size);
        }
    }

    #[inline]
    fn begin(&mut self, name: NameId, size: Size, site: Option<SiteId>) {
        let Profile {
            counters,
            system_footprint,
            ..
        } = &mut self.profile;
        let depth = self.scopes.len() - 1;
        let is_granted = size <= AddressSpace::LARGEST_REGION;
        if self.objects.len() <= name.index() {
            self.objects.resize(name.index() + 1, Object::default());
        }
        self.objects[name.index()] = Object {
            size,
            born: counters.ops,
            site,
            depth: is_granted.then_some(depth as u32),
        };
        if is_granted {
            let (scope, cost) = (&mut self.scopes[depth], Counters::heap_cost_of(size));
            scope.objects += 1;
            scope.bytes += size;
            scope.heap_cost += cost;
            counters.live_objects += 1;
            counters.live_bytes += size;
            counters.heap_cost += cost;
            counters.peak_live_objects = counters.peak_live_objects.max(counters.live_objects);
            counters.peak_live_bytes = counters.peak_live_bytes.max(counters.live_bytes);
            *system_footprint = counters.heap_cost.max(*system_footprint);
        }
    }

    /// Does nothing unless the name's object is live.
    #[inline]
    fn end(&mut self, name: NameId) {
        let Object {
            size,
            born,
            site,
            depth,
        } = self.object(name);
        let scope = depth.and_then(|depth| self.scopes.get_mut(depth as usize));
        let Some(scope) = scope.filter(|scope| scope.opened < born) else {
            return;
        };
        let (counters, cost) = (&mut self.profile.counters, Counters::heap_cost_of(size));
        scope.objects -= 1;
        scope.bytes -= size;
        scope.heap_cost -= cost;
        counters.live_objects -= 1;
        counters.live_bytes -= size;
        counters.heap_cost -= cost;
        self.objects[name.index()].depth = None;

        let lifetime = counters.ops - born;
        self.profile.lifetimes[decade_of(lifetime)] += 1;
        numbered(&mut self.classes, class_number(size)).end(lifetime);
        if let Some(site) = site {
            numbered(&mut self.sites, site.index()).end(lifetime);
        }
    }

    fn close_scopes(&mut self, kept: usize) {
        let counters = &mut self.profile.counters;
        for scope in self.scopes.drain(kept..) {
            counters.live_objects -= scope.objects;
            counters.live_bytes -= scope.bytes;
            counters.heap_cost -= scope.heap_cost;
        }
    }

    pub fn finish(self) -> Profile {
        let classes = self.classes.into_iter().filter(|class| class.count > 0);
        let mut sites: Vec<(SiteId, Requests)> = (1..)
            .filter_map(NonZeroU32::new)
            .map(SiteId)
            .zip(self.sites)
            .collect();
        sites.retain(|(_, requests)| requests.count > 0);
        sites.sort_unstable_by_key(|(site, requests)| (Reverse(requests.count), *site));
        Profile {
            sizes: classes
                .map(|class| (class_of(class.largest), class))
                .collect(),
            sites,
            ..self.profile
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::Machine;
    use crate::engine::tests::{programs, script, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        /// A ring with one tiny node leaves all to the heap, so no misuse can damage it.
        #[test]
        fn it_counts_what_a_machine_does(text in programs(true)) {
            let ops = script(&text).ops;
            let mut machine = Machine::new(&"ring unit=1 count=1".parse().unwrap());
            for entry in ops.iter().filter(|entry| !matches!(entry.op, Op::Write { .. })) {
                machine.apply(&entry);
            }
            let figures = |it: &Counters| {
                (it.requests(), it.live_bytes, it.peak_live_bytes, it.peak_live_objects)
            };
            let profile = Profile::of(&ops, Size(1));
            prop_assert_eq!(figures(&profile.counters), figures(machine.counters()));
        }
    }
}
