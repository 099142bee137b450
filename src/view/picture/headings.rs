//! The lines above a group of regions, and above a region.

use super::{Painter, View};
use crate::allocators::layout::Field;
use crate::engine::breaks_of;
use crate::memory::{Extent, Size};
use crate::view::pen::BOLD;
use crate::view::scene::Detail;
use crate::words::counted;

impl Painter<'_, '_> {
    pub(super) fn group_heading(&mut self, group: usize) {
        let group = &self.view.scene.outline.groups[group];
        if group.title.is_empty() {
            return;
        }
        self.pen
            .put("◆ ", self.view.theme.accent())
            .put(&group.title, BOLD)
            .plain("   ");
        if std::ptr::eq(group, &self.view.scene.outline.groups[0]) {
            self.fields(&group.fields, 2);
        } else {
            group
                .fields
                .iter()
                .for_each(|field| self.quiet_field(field));
        }
        self.pen.newline();
        // One last list takes no more room than the line that would count it.
        let room = self.pen.height() / 4;
        let shown = if group.chains.len() == room + 1 {
            room + 1
        } else {
            room
        };
        group
            .chains
            .iter()
            .take(shown)
            .for_each(|chain| self.chain_line(chain, None, 2));
        if let Some(more) = group
            .chains
            .len()
            .checked_sub(shown)
            .filter(|&more| more > 0)
        {
            self.pen
                .column(2)
                .plain(format!("and {}", counted(more as u64, "more list")))
                .newline();
        }
    }

    pub(super) fn group_names(&mut self, first: usize) {
        let View { scene, theme, .. } = self.view;
        for group in scene
            .outline
            .groups
            .iter()
            .skip(first)
            .take(self.pen.rows_left())
        {
            let bytes: Size = group.regions.iter().map(|region| region.len).sum();
            self.pen
                .put("◆ ", theme.accent())
                .put(&group.title, BOLD)
                .plain(format!("   {bytes}"))
                .newline();
        }
    }

    /// A field that is only shown if it fits, and whose changes are not followed.
    fn quiet_field(&mut self, field: &Field) {
        let value = self.view.scene.show(field.value);
        if field.name.len() + value.len() < self.pen.columns_left() {
            self.pen
                .put(&field.name, self.view.theme.accent())
                .plain(format!(" {value}   "));
        }
    }

    pub(super) fn region_heading(&mut self, region: Extent, detail: &Detail, is_roomy: bool) {
        let View { scene, theme, .. } = self.view;
        if scene.outline.queue.is_some() && self.pen.height() < 8 {
            return;
        }
        let name = scene.mem().region_name(region.start);
        let is_new = scene.frame.before.mem().region(region.start).is_none();
        self.pen.put(
            format!(" {name} "),
            if is_new { theme.write() } else { BOLD }.reversed(),
        );
        self.spot(0, region.start);
        self.pen.plain("  ");
        self.fields(&detail.view.fields, name.len() + 4);
        if detail.view.fields.is_empty() {
            self.pen.plain(format!(
                "{} of {}",
                scene.machine().traits().regions.noun,
                region.len
            ));
        }
        match &detail.view.chain {
            // This must not depend on values that come and go, or the units would jump from step to step.
            Some(chain)
                if self.pen.width() < 96 && (is_roomy || detail.view.fields.len() > 4)
                    || self.pen.columns_left() < 12 =>
            {
                self.pen.newline();
                self.chain_line(chain, Some(region), name.len() + 4);
            }
            Some(chain) => self.chain_line(chain, Some(region), self.pen.x),
            None => _ = self.pen.newline(),
        }
        self.breaks(&breaks_of(
            scene.mem(),
            None,
            std::slice::from_ref(&detail.view),
        ));
    }
}
