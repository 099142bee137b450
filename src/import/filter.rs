//! Keeps only the objects of some sizes or call sites.

use std::ops::RangeInclusive;

use crate::memory::Size;
use crate::session::{Op, SiteId};

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub sizes: Option<RangeInclusive<Size>>,
    /// Text that the call site must contain.
    pub site: Option<String>,
}

impl Filter {
    pub fn is_set(&self) -> bool {
        self.sizes.is_some() || self.site.is_some()
    }
}

/// A filter, with what it has decided so far.
#[derive(Debug)]
pub(super) struct Sieve {
    filter: Filter,
    /// By site: whether it has the filter's text.
    site_matches: Vec<bool>,
    /// By name: whether its object was left out.
    left_out: Vec<bool>,
}

impl Sieve {
    pub fn new(filter: &Filter) -> Option<Self> {
        if !filter.is_set() {
            return None;
        }
        Some(Self {
            filter: filter.clone(),
            site_matches: Vec::new(),
            left_out: Vec::new(),
        })
    }

    pub fn add_site(&mut self, site: &str) {
        let wanted = self.filter.site.as_ref();
        self.site_matches
            .push(wanted.is_some_and(|text| site.contains(text)));
    }

    /// What remains of an operation. A realloc across the filter's edge becomes an alloc or a free.
    pub fn pass(&mut self, op: Op, site: Option<SiteId>, unsized_as: Size) -> Option<Op> {
        let Some(name) = op.name() else {
            return Some(op);
        };
        if self.left_out.len() <= name.index() {
            self.left_out.resize(name.index() + 1, false);
        }
        let was_kept = !self.left_out[name.index()];
        let is_kept = match op.request(unsized_as) {
            Some(size) => self.admits_size(size) && self.admits_site(site),
            None => was_kept,
        };
        self.left_out[name.index()] = !is_kept;
        match op {
            Op::Realloc { size, at, .. } if is_kept && !was_kept => Some(Op::Alloc {
                name,
                size: Some(size),
                at,
            }),
            Op::Realloc { .. } if was_kept && !is_kept => Some(Op::free(name)),
            _ if is_kept => Some(op),
            _ => None,
        }
    }

    fn admits_size(&self, size: Size) -> bool {
        let sizes = self.filter.sizes.as_ref();
        sizes.is_none_or(|sizes| sizes.contains(&size))
    }

    fn admits_site(&self, site: Option<SiteId>) -> bool {
        self.filter.site.is_none() || site.is_some_and(|site| self.site_matches[site.index()])
    }
}
