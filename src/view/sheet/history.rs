//! What has happened to some bytes.

use super::rows::{Pick, Sheet};
use crate::engine::Hit;
use crate::session::Script;
use crate::view::pen::PLAIN;
use crate::view::scene::Scene;
use crate::words::{clipped, grouped};

/// How many events a history goes back.
pub const HISTORY_LENGTH: usize = 100;
const POSITION_COLUMNS: usize = 9;
const OPERATION_COLUMNS: usize = 22;
const MOST_ALLOCATIONS_NAMED: usize = 3;

pub struct History<'a> {
    /// What to call the bytes.
    pub name: &'a str,
    /// Newest first.
    pub hits: &'a [Hit],
    pub script: &'a Script,
    pub scene: &'a Scene,
}

impl History<'_> {
    pub fn sheet(&self, window_width: u16) -> Sheet {
        let mut sheet = Sheet::new(
            format!("History of {}, newest first", self.name),
            window_width,
        );
        for hit in self.hits {
            let position = grouped(hit.position);
            let spelled = self.script.spell(hit.position);
            let operation = clipped(&spelled, OPERATION_COLUMNS);
            let label = format!("{position:>POSITION_COLUMNS$}  {operation:OPERATION_COLUMNS$} ");
            sheet.add_entry(
                &label,
                &self.events(hit),
                Some(Pick::Position(hit.position)),
            );
        }
        if self.hits.is_empty() {
            sheet.add_text("Nothing has happened to these bytes so far.", PLAIN);
        } else if self.hits.len() == HISTORY_LENGTH {
            sheet.add_text(
                "There may be more. Go to the oldest, and press i again.",
                PLAIN,
            );
        }
        sheet
    }

    fn events(&self, hit: &Hit) -> String {
        let mut events = Vec::new();
        for record in hit.allocations.iter().take(MOST_ALLOCATIONS_NAMED) {
            let verb = record.ended.map_or("allocated", |(_, how)| how.verb());
            events.push(format!(
                "{} is {verb}",
                self.script.catalog.name(record.name)
            ));
        }
        match hit.written {
            Some(write) if write.before == write.after => events.push("written".into()),
            Some(write) => {
                let old = self.scene.show_bits(write.before);
                let new = self.scene.show_bits(write.after);
                events.push(format!("{old} ⇒ {new}"));
            }
            None => {}
        }
        events.join("; ")
    }
}
