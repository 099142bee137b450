//! Draws the scene's links over a painted picture, whichever allocator they are of.
//!
//! ```text
//! nFirst 2 ⇒ 5
//!    ┊     ┗━━━━━━━━━━━━━━━┓      the link that has changed, and where it pointed before
//!    ▽                     ▼
//! ( →3 )▶( end ) [  e  ] ( →2 )   a neighbour needs only a head
//!    ▲                     │
//!    ╰─────────────────────╯
//! ```

use ratatui::buffer::Buffer;
use ratatui::style::Style;

use super::ends::{End, Ends};
use super::route::{Heading, Route, Terrain, between_neighbours};
use super::view::View;
use crate::allocators::layout::Holder;
use crate::view::scene::{Kinship, Link, Target};

/// With more links in sight than this, only those near the action are drawn.
const MOST_TO_FOLLOW: usize = 9;
const MOST_ROUTED: usize = 20;
/// So many links from the start of a chain always matter.
const FIRST_LINKS: usize = 2;
/// What the way of an arrow may cost, against the width of the picture.
const LONGEST_WAY: u16 = 3;
const LONGEST_MINOR_WAY: u16 = 2;
/// An old link that wanders further than this would be taken for a real one.
const LONGEST_DETOUR: u16 = 40;
const MOST_FAILURES: usize = 3;
/// A queue's cells that are further from their nodes than this would need a thicket of arrows.
const NEAR_ROWS: u16 = 4;

/// The glyphs of a kind of arrow. Heads are in the order of [`Heading`].
struct Stroke {
    level: &'static str,
    upright: &'static str,
    /// Top left, top right, bottom left and bottom right.
    corners: [&'static str; 4],
    heads: [&'static str; 4],
}

const USUAL: Stroke = Stroke {
    level: "─",
    upright: "│",
    corners: ["╭", "╮", "╰", "╯"],
    heads: ["▲", "▼", "◀", "▶"],
};
const NEW: Stroke = Stroke {
    level: "━",
    upright: "┃",
    corners: ["┏", "┓", "┗", "┛"],
    ..USUAL
};
const FORMER: Stroke = Stroke {
    level: "┈",
    upright: "┊",
    heads: ["△", "▽", "◁", "▷"],
    ..USUAL
};
const CROSSING: &str = "┼";

/// An arrow that was drawn.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "tests hold each against the bytes")
)]
pub struct Arrow {
    pub link: Link,
    /// It shows where the link pointed before.
    pub is_former: bool,
    pub route: Route,
}

/// The lower, the sooner it is routed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Changed,
    NearAction,
    Former,
    Minor,
}

struct Wanted {
    urgency: Urgency,
    link: Link,
    from: End,
    to: End,
}

fn urgency_of(link: &Link, view: View) -> Urgency {
    let is_near = |at| {
        view.selected_piece()
            .is_some_and(|piece| piece.contains(at))
    };
    let touches_selection = matches!(link.from, Holder::Word(at) if is_near(at))
        || matches!(link.to, Target::Byte(at) if is_near(at));
    match link.kinship {
        _ if link.is_new || link.is_broken => Urgency::Changed,
        Kinship::RegionList | Kinship::Queue(0) | Kinship::Chain(..FIRST_LINKS) => {
            Urgency::NearAction
        }
        _ if touches_selection => Urgency::NearAction,
        _ => Urgency::Minor,
    }
}

fn distance(from: End, to: End) -> u16 {
    from.area.x.abs_diff(to.area.x) + from.area.y.abs_diff(to.area.y)
}

fn wanted(view: View, ends: &Ends) -> Vec<Wanted> {
    let mut wanted = Vec::new();
    for link in view.scene.links(&ends.seen) {
        let Some(from) = ends.of_holder(&link.from) else {
            continue;
        };
        if let Some(to) = link.was.and_then(|was| ends.of_target(was)) {
            wanted.push(Wanted {
                urgency: Urgency::Former,
                link: link.clone(),
                from,
                to,
            });
        }
        if let Some(to) = ends.of_target(link.to) {
            wanted.push(Wanted {
                urgency: urgency_of(&link, view),
                link,
                from,
                to,
            });
        }
    }
    // The short ones go first, so that the long ones go round them.
    wanted.sort_by_key(|it| (it.urgency, distance(it.from, it.to)));
    wanted
}

pub fn paint(picture: &mut Buffer, view: View, ends: &Ends) -> Vec<Arrow> {
    let wanted = wanted(view, ends);
    if wanted.is_empty() {
        return Vec::new();
    }
    let far = wanted
        .iter()
        .filter(|it| between_neighbours(it.from, it.to).is_none());
    let is_crowded = far.count() > MOST_TO_FOLLOW;
    let is_queue_far = wanted.iter().any(|it| {
        matches!(it.link.kinship, Kinship::Queue(_)) && it.from.area.y + NEAR_ROWS < it.to.area.y
    });
    let mut terrain = Terrain::of(picture, &ends.solid);
    let (mut arrows, mut routed, mut failures) = (Vec::new(), 0, 0);
    for Wanted {
        urgency,
        link,
        from,
        to,
    } in wanted
    {
        let is_minor = urgency == Urgency::Minor;
        let is_left_out = is_minor && (is_crowded || is_queue_far);
        let mut route =
            between_neighbours(from, to).filter(|it| picture[it.cells[0].0].symbol() == " ");
        if route.is_none() && !is_left_out && routed < MOST_ROUTED && failures < MOST_FAILURES {
            let most = match urgency {
                Urgency::Changed | Urgency::NearAction => picture.area.width * LONGEST_WAY,
                Urgency::Minor => picture.area.width * LONGEST_MINOR_WAY,
                Urgency::Former => distance(from, to) * 2 + LONGEST_DETOUR,
            };
            route = terrain.route(from, to, most);
            routed += 1;
            failures += usize::from(route.is_none() && is_minor);
        }
        // Where an old link crosses another, each looks like a part of the other.
        let crosses = |it: &mut Route| {
            it.cells
                .iter()
                .any(|&(cell, _)| picture[cell].symbol() != " ")
        };
        if urgency == Urgency::Former {
            route.take_if(crosses);
        }
        if let Some(route) = route {
            let (stroke, style) = look_of(&link, urgency, view);
            draw(picture, &route, &terrain.occupy(&route), stroke, style);
            arrows.push(Arrow {
                link,
                is_former: urgency == Urgency::Former,
                route,
            });
        }
    }
    arrows
}

fn look_of(link: &Link, urgency: Urgency, view: View) -> (&'static Stroke, Style) {
    match link.kinship {
        _ if urgency == Urgency::Former => (&FORMER, view.theme.faint()),
        _ if link.is_broken => (&USUAL, view.theme.bad()),
        _ if link.is_new => (&NEW, view.theme.write()),
        Kinship::RegionList => (&USUAL, view.theme.accent()),
        Kinship::Chain(_) | Kinship::Queue(_) => (&USUAL, view.theme.free()),
    }
}

fn draw(picture: &mut Buffer, route: &Route, crossings: &[bool], stroke: &Stroke, style: Style) {
    use Heading::{Down, Left, Right, Up};
    for (index, &(cell, heading)) in route.cells.iter().enumerate() {
        let glyph = match (heading, route.cells.get(index + 1).map(|(_, next)| *next)) {
            (_, None) => stroke.heads[route.head as usize],
            _ if crossings[index] => CROSSING,
            (Up, Some(Right)) | (Left, Some(Down)) => stroke.corners[0],
            (Up, Some(Left)) | (Right, Some(Down)) => stroke.corners[1],
            (Down, Some(Right)) | (Left, Some(Up)) => stroke.corners[2],
            (Down, Some(Left)) | (Right, Some(Up)) => stroke.corners[3],
            (Left | Right, _) => stroke.level,
            (Up | Down, _) => stroke.upright,
        };
        picture[cell]
            .set_symbol(glyph)
            .set_style(Style::reset().patch(style));
    }
}
