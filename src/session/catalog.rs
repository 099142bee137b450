//! The text behind the numbers in operations: names and call sites.

use std::fmt;
use std::num::NonZeroU32;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Op;
use crate::words::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameId(pub u32);

/// Counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub NonZeroU32);

impl NameId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl SiteId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The spelling of a name. Traces have millions, so `p12` is kept as a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Numbered(u64),
    Word(Arc<str>),
}

impl Label {
    /// The number of a word that `Numbered` would spell the same way.
    pub fn number_of(word: &str) -> Option<u64> {
        let digits = word.strip_prefix('p')?;
        digits
            .parse()
            .ok()
            .filter(|_| digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9')))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Numbered(number) => write!(f, "p{number}"),
            Self::Word(word) => f.write_str(word),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    labels: Vec<Label>,
    words: FxHashMap<Arc<str>, NameId>,
    sites: Vec<Arc<str>>,
    /// How many of the short names `a`, `b`, ... have been tried.
    short_names: u64,
}

impl Catalog {
    /// Gives a name its label. A new name takes the next number.
    pub fn define(&mut self, name: NameId, label: Label) {
        if let Label::Word(word) = &label {
            self.words.insert(word.clone(), name);
        }
        match self.labels.get_mut(name.index()) {
            Some(old) => *old = label,
            None => self.labels.push(label),
        }
    }

    pub fn add_site(&mut self, site: Arc<str>) {
        self.sites.push(site);
    }

    pub fn find(&self, word: &str) -> Option<NameId> {
        let Some(number) = Label::number_of(word) else {
            return self.words.get(word).copied();
        };
        self.labels
            .iter()
            .position(|label| *label == Label::Numbered(number))
            .map(|index| NameId(index as u32))
    }

    pub fn intern(&mut self, word: &str) -> NameId {
        self.find(word).unwrap_or_else(|| {
            let name = NameId(self.labels.len() as u32);
            self.define(
                name,
                Label::number_of(word).map_or_else(|| Label::Word(word.into()), Label::Numbered),
            );
            name
        })
    }

    /// The next unused one of `a` to `z`, `a2` to `z2`, and so on.
    pub fn fresh(&mut self) -> NameId {
        loop {
            let (letter, round) = (
                char::from(b'a' + (self.short_names % 26) as u8),
                self.short_names / 26,
            );
            let word = if round == 0 {
                letter.to_string()
            } else {
                format!("{letter}{}", round + 1)
            };
            self.short_names += 1;
            if Label::number_of(&word).is_none() && !self.words.contains_key(&*word) {
                return self.intern(&word);
            }
        }
    }

    pub fn label(&self, name: NameId) -> &Label {
        &self.labels[name.index()]
    }

    /// A name, made safe to show.
    pub fn name(&self, name: NameId) -> String {
        printable(&self.label(name).to_string()).into_owned()
    }

    /// A call site, made safe to show.
    pub fn site(&self, site: SiteId) -> String {
        printable(&self.sites[site.index()]).into_owned()
    }

    pub fn has_sites(&self) -> bool {
        !self.sites.is_empty()
    }

    /// An operation as it is typed, made safe to show.
    pub fn spell(&self, op: &Op) -> String {
        printable(&op.rename(|name| self.label(name)).to_string()).into_owned()
    }
}
