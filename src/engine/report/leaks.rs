//! What is still live at the end of a replay.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::Allocation;
use crate::memory::Size;
use crate::session::{Catalog, SiteId};
use crate::words::grouped;

/// Live allocations of one size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leaks {
    pub size: Size,
    pub count: u64,
    pub oldest: Allocation,
    /// The call site that made the most of them, and how many.
    pub site: Option<(SiteId, u64)>,
}

impl Leaks {
    /// What is still live, grouped by size, the most bytes first.
    pub fn of(live: impl Iterator<Item = Allocation>) -> Vec<Self> {
        let mut groups = Self::by_size_and_site(live);
        // Within a size, the busiest site comes first, and so is the one that is kept.
        groups.sort_unstable_by_key(|group| (group.size, Reverse(group.count), group.site));
        let mut leaks: Vec<Self> = Vec::new();
        for group in groups {
            match leaks.last_mut() {
                Some(last) if last.size == group.size => last.add(group.count, group.oldest),
                _ => leaks.push(group),
            }
        }
        leaks.sort_by_key(|leak| Reverse(leak.bytes()));
        leaks
    }

    fn by_size_and_site(live: impl Iterator<Item = Allocation>) -> Vec<Self> {
        let mut groups = FxHashMap::default();
        for record in live {
            let group = groups.entry((record.size, record.site)).or_insert(Self {
                size: record.size,
                count: 0,
                oldest: record,
                site: None,
            });
            group.add(1, record);
            group.site = record.site.map(|site| (site, group.count));
        }
        groups.into_values().collect()
    }

    fn add(&mut self, count: u64, oldest: Allocation) {
        self.count += count;
        if oldest.born < self.oldest.born {
            self.oldest = oldest;
        }
    }

    /// The call site, if the trace has them.
    pub fn origin(&self, catalog: &Catalog) -> Option<String> {
        let (site, count) = self.site?;
        let site = catalog.site(site);
        if count == self.count {
            Some(format!("from {site}"))
        } else {
            Some(format!("{} of them from {site}", grouped(count)))
        }
    }

    /// The group as a row: count, size, total, and the oldest.
    pub fn cells(&self, catalog: &Catalog) -> Vec<String> {
        let lead = if self.count > 1 { "the first is " } else { "" };
        let name = catalog.name(self.oldest.name);
        vec![
            grouped(self.count),
            "x".into(),
            self.size.to_string(),
            self.bytes().to_string(),
            format!("{lead}{name} at {}", self.oldest.born),
        ]
    }

    pub fn bytes(&self) -> Size {
        self.size * self.count
    }
}
