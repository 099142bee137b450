//! A chain, in the order of its links.
//!
//! ```text
//! free chain  5 → 2 → 7 → null                 whole
//! free chain (40 before) → 9 → 3 → (18 more)     from the selection, and cut short
//! ```

use super::painter::Painter;
use super::view::View;
use crate::allocators::layout::{Chain, ChainEnd, Holder};
use crate::memory::Extent;
use crate::view::pen::{BOLD, PLAIN};
use crate::words::{grouped, width};

const ARROW: &str = " → ";
const ARROW_COLUMNS: usize = 3;
const LEAST_NODE_COLUMNS: usize = ARROW_COLUMNS + 1;
/// Kept free for ` → (18 more)`.
const MORE_COLUMNS: usize = 14;
/// With fewer columns, the word "free" is left out of a chain's name.
const FULL_NAME_FROM_COLUMNS: usize = 30;
/// With fewer columns, a free chain's `→ null` is left out.
const NULL_FROM_COLUMNS: usize = 31;
/// Leaving out fewer nodes than this makes no room, since they have to be counted instead.
const LEAST_SKIPPED: usize = 2;

/// What the nodes are called.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Labels {
    /// `B0`
    Regions,
    /// `B0·3`, or `3` in the chain's home region.
    Places,
    /// `H0+0x40 (32 B)`
    PlacesAndSizes,
    /// `0x40 (32)`, in the only region.
    OffsetsAndSizes,
}

/// What follows the last node.
#[derive(Default)]
struct Ending {
    text: String,
    is_broken: bool,
}

/// A chain, with all that decides how it is written.
struct ChainText<'a> {
    view: View<'a>,
    chain: &'a Chain,
    home: Option<Extent>,
    columns: usize,
    labels: Labels,
    ending: Ending,
}

/// A free chain and its name, from `indent` to the end of the line. `home` is its region.
pub fn paint_free(painter: &mut Painter, chain: &Chain, home: Option<Extent>, indent: usize) {
    let view = painter.view;
    painter.pen.column(indent);
    let name = if painter.pen.columns_left() < FULL_NAME_FROM_COLUMNS {
        chain.name.trim_start_matches("free ")
    } else {
        &chain.name
    };
    painter.pen.put(name, view.theme.free());
    painter.label_since(indent, Holder::Named(chain.name.clone()));
    let only_region = match view.scene.regions[..] {
        [region] => Some(region.extent),
        _ => None,
    };
    let columns = painter.pen.columns_left();
    ChainText::of_free_nodes(view, chain, home.or(only_region), columns).paint(painter);
    painter.pen.newline();
}

/// A list of regions, in about `columns`.
pub fn paint_regions(painter: &mut Painter, chain: &Chain, columns: usize) {
    let view = painter.view;
    let text = ChainText {
        view,
        chain,
        home: None,
        columns,
        labels: Labels::Regions,
        ending: Ending::of(view, chain, None),
    };
    text.paint(painter);
}

impl Ending {
    fn of(view: View, chain: &Chain, home: Option<Extent>) -> Self {
        let scene = view.scene;
        match chain.end {
            ChainEnd::Null => Self::sound(" → null"),
            ChainEnd::Counted => Self::default(),
            ChainEnd::Circle(to) => Self::sound(&format!(" → {} again", scene.mem().place(to))),
            ChainEnd::Lost(to) => Self::sound(&format!(" → {} ?", scene.mem().place(to))),
            ChainEnd::Loop(to) if scene.shows_breaks() => {
                Self::broken(format!(" → {} again ✗", scene.short_name(to, home)))
            }
            ChainEnd::Stray(to) if scene.shows_breaks() => {
                Self::broken(format!(" → {} ✗", scene.mem().place(to)))
            }
            ChainEnd::Loop(_) | ChainEnd::Stray(_) | ChainEnd::Unread => Self::sound(" …"),
        }
    }

    fn sound(text: &str) -> Self {
        Self {
            text: text.into(),
            is_broken: false,
        }
    }

    fn broken(text: String) -> Self {
        Self {
            text,
            is_broken: true,
        }
    }
}

impl<'a> ChainText<'a> {
    fn of_free_nodes(
        view: View<'a>,
        chain: &'a Chain,
        home: Option<Extent>,
        columns: usize,
    ) -> Self {
        let mut text = Self {
            view,
            chain,
            home,
            columns,
            labels: Labels::Places,
            ending: Ending::of(view, chain, home),
        };
        if chain.end == ChainEnd::Null && columns < NULL_FROM_COLUMNS {
            text.ending = Ending::default();
        }
        if chain.nodes.is_empty() && !text.ending.is_broken {
            text.ending = Ending::sound(if chain.is_linked { "  empty" } else { "  none" });
        }
        if chain.block_overhead.is_some() {
            text.labels = Labels::PlacesAndSizes;
            if !text.fits_whole() && home.is_some() {
                text.labels = Labels::OffsetsAndSizes;
            }
        }
        text
    }

    /// As many nodes as fit, starting at the selection if that would be out of sight.
    fn paint(&self, painter: &mut Painter) {
        let nodes = &self.chain.nodes;
        let right_edge = painter.pen.x + self.columns;
        let fits_whole = self.fits_whole();
        let selected = nodes.iter().position(|&node| self.view.is_selected(node));
        let first = match selected {
            Some(index) if !fits_whole && self.is_out_of_sight(index) => index,
            _ => 0,
        };
        if first > 0 {
            painter.pen.plain(format!(" ({first} before)"));
        }
        let mut left_out = 0;
        for index in first..nodes.len() {
            let must_show = fits_whole || index == first;
            if !must_show && painter.pen.x + self.columns_to_go_on(index) > right_edge {
                left_out = nodes.len() - index;
                break;
            }
            self.paint_node(painter, index, selected);
        }
        self.paint_end(painter, left_out);
    }

    fn paint_node(&self, painter: &mut Painter, index: usize, selected: Option<usize>) {
        let theme = self.view.theme;
        let is_free_node = self.labels != Labels::Regions;
        // A list of regions or an inferred chain follows what points to it, and a free chain only
        // its name.
        let is_rooted = self.view.scene.machine().traits().is_inferred;
        let lead = if is_free_node && index == 0 && !is_rooted {
            "  "
        } else {
            self.joint()
        };
        let style = if is_free_node && selected == Some(index) {
            theme.selected()
        } else {
            BOLD
        };
        let x = painter.pen.put(lead, theme.faint()).x;
        painter.pen.put(self.label(index), style);
        painter.spot_since(x, self.chain.nodes[index].start);
    }

    /// A broken ending is shown even after nodes that were left out.
    fn paint_end(&self, painter: &mut Painter, left_out: usize) {
        let theme = self.view.theme;
        let pen = &mut painter.pen;
        if left_out > 0 {
            let is_longer = self.chain.end == ChainEnd::Unread;
            let plus = if is_longer { "+" } else { "" };
            pen.put(self.joint(), theme.faint());
            let count = format!("({}{plus} more)", grouped(left_out as u64));
            pen.plain(if count.len() <= pen.columns_left() {
                &count
            } else {
                "…"
            });
        }
        if self.ending.is_broken {
            pen.put(&self.ending.text, theme.bad());
        } else if left_out == 0 {
            pen.put(&self.ending.text, PLAIN);
        }
    }

    /// No arrow is drawn where there is no link.
    fn joint(&self) -> &'static str {
        if self.chain.is_linked { ARROW } else { "   " }
    }

    fn label(&self, index: usize) -> String {
        let scene = self.view.scene;
        let node = self.chain.nodes[index];
        let size = node.len + self.chain.block_overhead.unwrap_or_default();
        match self.labels {
            Labels::Regions => scene.mem().region_name(node.start),
            Labels::Places => scene.short_name(node.start, self.home),
            Labels::PlacesAndSizes => format!("{} ({size})", scene.mem().place(node.start)),
            Labels::OffsetsAndSizes => format!(
                "{:#x} ({})",
                (node.start - scene.mem().base_of(node.start)).0,
                size.0
            ),
        }
    }

    fn node_columns(&self, index: usize) -> usize {
        ARROW_COLUMNS + width(&self.label(index))
    }

    /// The columns for a node and for the least that can follow it.
    fn columns_to_go_on(&self, index: usize) -> usize {
        let is_last = index + 1 == self.chain.nodes.len();
        if is_last {
            self.node_columns(index) + width(&self.ending.text)
        } else {
            self.node_columns(index) + MORE_COLUMNS
        }
    }

    fn fits_whole(&self) -> bool {
        let count = self.chain.nodes.len();
        // This spares labelling every node of a long chain.
        if count >= self.columns / LEAST_NODE_COLUMNS {
            return false;
        }
        let nodes: usize = (0..count).map(|index| self.node_columns(index)).sum();
        // What leads to the first node is a column narrower than an arrow.
        nodes + width(&self.ending.text) <= self.columns + 1
    }

    /// A guess, which takes the nodes before it to be as wide as it is.
    fn is_out_of_sight(&self, index: usize) -> bool {
        let needed = (index + 1) * self.node_columns(index) + MORE_COLUMNS;
        index >= LEAST_SKIPPED && needed > self.columns
    }
}
