//! A cell's colours, for a page that is no terminal.

use std::mem;

use ratatui::buffer::Cell;
use ratatui::style::{Color, Modifier};

/// In xterm's palette, a cube of 6 by 6 by 6 colours starts here, and a ramp of greys follows it.
const FIRST_OF_CUBE: u8 = 16;
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
const FIRST_GREY: u8 = 232;
const DARKEST_GREY: u8 = 8;
const GREY_STEP: u8 = 10;

/// What stands in for a terminal's own colours.
pub struct Page {
    pub paper: &'static str,
    pub ink: &'static str,
}

pub const LIGHT: Page = Page {
    paper: "#ffffff",
    ink: "#1c1c1c",
};

pub const DARK: Page = Page {
    paper: "#16181d",
    ink: "#dcdfe4",
};

pub struct Colours {
    pub ink: String,
    /// `None` where the page shows through.
    pub ground: Option<String>,
}

impl Colours {
    pub fn of(cell: &Cell, page: &Page) -> Self {
        let mut ink = css_colour(cell.fg).unwrap_or(page.ink.into());
        let mut ground = css_colour(cell.bg);
        if cell.modifier.contains(Modifier::REVERSED) {
            mem::swap(&mut ink, ground.get_or_insert(page.paper.into()));
        }
        Self { ink, ground }
    }
}

/// A colour of xterm's cube or grey ramp, which is all that the themes use.
fn css_colour(colour: Color) -> Option<String> {
    let [red, green, blue] = match colour {
        Color::Indexed(index @ FIRST_GREY..) => {
            [DARKEST_GREY + GREY_STEP * (index - FIRST_GREY); 3]
        }
        Color::Indexed(index @ FIRST_OF_CUBE..) => {
            let number = usize::from(index - FIRST_OF_CUBE);
            let side = CUBE_LEVELS.len();
            let digits = [number / side / side, number / side % side, number % side];
            digits.map(|digit| CUBE_LEVELS[digit])
        }
        _ => return None,
    };
    Some(format!("#{red:02x}{green:02x}{blue:02x}"))
}
