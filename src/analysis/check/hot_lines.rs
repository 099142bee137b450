//! Which lines of the source make the most loads and stores.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::OwnCode;
use crate::memory::{CodeAddress, SourcePlace};
use crate::tape::{Events, Happening};

const LINES_NAMED: usize = 5;

pub struct HotLine {
    pub place: SourcePlace,
    /// Of all the accesses that the tapes kept.
    pub share: f64,
}

#[derive(Default)]
pub(super) struct AccessCounts(FxHashMap<CodeAddress, u64>);

impl AccessCounts {
    pub fn add(&mut self, events: &[u8]) {
        for event in Events::new(events) {
            if let Happening::Load(_)
            | Happening::Store(..)
            | Happening::Fill(..)
            | Happening::Copy { .. } = event.happening
            {
                *self.0.entry(event.code).or_default() += 1;
            }
        }
    }

    pub fn hottest(&self, code: &OwnCode) -> Vec<HotLine> {
        let mut lines: Vec<(SourcePlace, u64)> = Vec::new();
        for (&instruction, &count) in &self.0 {
            let Some(place) = code.place_of(instruction) else {
                continue;
            };
            match lines.iter_mut().find(|(known, _)| *known == place) {
                Some((_, total)) => *total += count,
                None => lines.push((place, count)),
            }
        }
        lines.sort_by_key(|(place, count)| (Reverse(*count), place.line));
        lines.truncate(LINES_NAMED);
        let all: u64 = self.0.values().sum();
        let hot_line = |(place, count)| HotLine {
            place,
            share: count as f64 / all as f64,
        };
        lines.into_iter().map(hot_line).collect()
    }
}
