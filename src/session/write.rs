//! Writes `.pool` files.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::{Catalog, Entry, FORMAT_VERSION, Op, SiteId};
use crate::allocators::Spec;

/// Writes a file a line at a time. Call sites go in comments, which any reader may ignore.
#[derive(Debug)]
pub struct PoolWriter<W> {
    pub out: W,
    sites_defined: FxHashSet<SiteId>,
}

impl<W: Write> PoolWriter<W> {
    /// Continues a file that has its heading.
    pub fn appending(out: W) -> Self {
        Self {
            out,
            sites_defined: FxHashSet::default(),
        }
    }

    pub fn start(mut out: W, spec: Option<&Spec>) -> io::Result<Self> {
        writeln!(out, "poolscope {FORMAT_VERSION}")?;
        if let Some(spec) = spec {
            writeln!(out, "allocator {spec}")?;
        }
        Ok(Self::appending(out))
    }

    pub fn entry(&mut self, entry: &Entry, catalog: &Catalog) -> io::Result<()> {
        if let Op::Aside(_) = entry.op {
            return entry
                .stand_ins()
                .iter()
                .try_for_each(|entry| self.entry(entry, catalog));
        }
        let op = entry.op.rename(|name| catalog.label(name));
        let Some(site) = entry.site else {
            return writeln!(self.out, "{op}");
        };
        if self.sites_defined.insert(site) {
            writeln!(self.out, "# site {} = {}", site.0, catalog.site(site))?;
        }
        writeln!(self.out, "{op} # site {}", site.0)
    }

    pub fn note(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "note {text}")
    }
}
