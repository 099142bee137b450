//! The text behind the numbers in operations: names and call sites.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{NameId, Op, SiteId};
use crate::words::printable;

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
        let is_plain = digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
        if is_plain { digits.parse().ok() } else { None }
    }

    pub fn of(word: &str) -> Self {
        match Self::number_of(word) {
            Some(number) => Self::Numbered(number),
            None => Self::Word(word.into()),
        }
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
        if let Some(name) = self.find(word) {
            return name;
        }
        let name = NameId(self.labels.len() as u32);
        self.define(name, Label::of(word));
        name
    }

    /// The next unused one of `a` to `z`, `a2` to `z2`, and so on.
    pub fn fresh(&mut self) -> NameId {
        loop {
            let word = short_name(self.short_names);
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
        printable(&op.gist().rename(|name| self.label(name)).to_string()).into_owned()
    }
}

/// `a` for 0, `z` for 25, `a2` for 26, and so on.
fn short_name(index: u64) -> String {
    const LETTERS: u64 = 26;
    let letter = char::from(b'a' + (index % LETTERS) as u8);
    match index / LETTERS {
        0 => letter.to_string(),
        round => format!("{letter}{}", round + 1),
    }
}
