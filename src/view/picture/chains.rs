//! A chain, in the order of its links.

use ratatui::style::Style;

use super::{Painter, View};
use crate::allocators::layout::{Chain, ChainEnd};
use crate::memory::Extent;
use crate::view::pen::{BOLD, PLAIN};
use crate::words::{grouped, width};

impl Painter<'_, '_> {
    pub(super) fn chain_line(&mut self, chain: &Chain, home: Option<Extent>, indent: usize) {
        let is_tight = self.pen.width() < indent + 30;
        self.pen.column(indent).put(
            if is_tight {
                chain.name.trim_start_matches("free ")
            } else {
                &chain.name
            },
            self.view.theme.free(),
        );
        let only_region = match self.view.scene.regions[..] {
            [(region, _)] => Some(region),
            _ => None,
        };
        self.chain(chain, home.or(only_region), self.pen.columns_left(), false);
        self.pen.newline();
    }

    /// As many nodes as fit in `columns`, starting near the selection if that is further on.
    pub(super) fn chain(
        &mut self,
        chain: &Chain,
        home: Option<Extent>,
        columns: usize,
        of_regions: bool,
    ) {
        let View { scene, theme, .. } = self.view;
        let (ending, ending_style) = self.ending(chain, home);
        let ending =
            if of_regions || columns > 30 || chain.end != ChainEnd::Null || ending_style != PLAIN {
                ending
            } else {
                String::new()
            };
        let name = |node: &Extent, is_brief: bool| match (chain.mixes_sizes, is_brief) {
            _ if of_regions => scene.mem().region_name(node.start),
            (true, true) => format!("{}B", node.len.0),
            (true, false) => format!("{} ({})", scene.mem().place(node.start), node.len),
            (false, _) => scene.short_name(node.start, home),
        };
        let fits_whole = |is_brief| {
            let needed = || {
                chain
                    .nodes
                    .iter()
                    .map(|node| width(&name(node, is_brief)) + 3)
                    .sum::<usize>()
                    + width(&ending)
            };
            chain.nodes.len() < columns / 4 && needed() <= columns + 1
        };
        // Where places and sizes do not both fit, the sizes say more about a search.
        let is_brief = !fits_whole(false);
        let (name, fits_whole) = (|node: &Extent| name(node, is_brief), fits_whole(is_brief));
        let limit = self.pen.x + columns;
        let selected = chain
            .nodes
            .iter()
            .position(|&node| self.view.is_selected(node));
        let node_width = |index: usize| width(&name(&chain.nodes[index])) + 3;
        let first = selected
            .filter(|&index| {
                !fits_whole && index > 1 && (index + 1) * node_width(index) + 12 > columns
            })
            .unwrap_or(0);
        if first > 0 {
            self.pen.plain(format!(" ({first} before)"));
        }
        for (index, node) in chain.nodes.iter().enumerate().skip(first) {
            let left = (chain.nodes.len() - index) as u64;
            let needed = node_width(index) + if left == 1 { width(&ending) } else { 12 };
            if self.pen.x + needed > limit && index > first && !fits_whole {
                let or_more = if chain.end == ChainEnd::Unread {
                    "+"
                } else {
                    ""
                };
                self.pen
                    .put(" → ", theme.faint())
                    .plain(format!("{}{or_more} more", grouped(left)));
                if ending_style == PLAIN {
                    return;
                }
                break;
            }
            let x = self
                .pen
                .put(
                    if index == 0 && !of_regions {
                        "  "
                    } else {
                        " → "
                    },
                    theme.faint(),
                )
                .x;
            self.pen.put(
                name(node),
                if selected == Some(index) && !of_regions {
                    theme.selected()
                } else {
                    BOLD
                },
            );
            self.spot(x, node.start);
        }
        let ending = if chain.nodes.is_empty() && ending_style == PLAIN && !of_regions {
            "  empty"
        } else {
            &ending
        };
        self.pen.put(ending, ending_style);
    }

    fn ending(&self, chain: &Chain, home: Option<Extent>) -> (String, Style) {
        let View { scene, theme, .. } = self.view;
        match chain.end {
            ChainEnd::Null => (" → null".into(), PLAIN),
            ChainEnd::Counted => (String::new(), PLAIN),
            ChainEnd::Loop(to) if scene.shows_breaks() => (
                format!(" → {} again ✗", scene.short_name(to, home)),
                theme.bad(),
            ),
            ChainEnd::Stray(to) if scene.shows_breaks() => {
                (format!(" → {} ✗", scene.mem().place(to)), theme.bad())
            }
            _ => (" …".into(), PLAIN),
        }
    }
}
