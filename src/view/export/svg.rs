//! A drawn screen as SVG. Lines and blocks become shapes, since fonts leave gaps between them.

use std::collections::BTreeMap;

use ratatui::buffer::Buffer;
use ratatui::style::Modifier;

use super::colours::{Colours, DARK, LIGHT, Page};
use super::glyphs::{Glyph, rows, text_of};
use crate::words::width;

/// In pixels, like all lengths here.
const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
/// From the top of a cell to the line that its text stands on.
const BASELINE: usize = 14;
const MARGIN: usize = 10;
const SECONDS_PER_SCREEN: usize = 2;
const FONT: &str = "font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" \
                    font-size=\"14.95\"";
/// Browsers do not pass `xml:space` down to the text, and other viewers know only that.
const KEEP_SPACES: &str = "text { white-space: pre }";
/// From an eighth of a cell to all of it.
const RISING_BLOCKS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// A rectangle, placed from the corner of its cell.
#[derive(Clone, Copy)]
struct Block {
    left: usize,
    top: usize,
    width: usize,
    height: usize,
    opacity: f32,
}

pub fn to_svg(screen: &Buffer, is_light: bool) -> String {
    let page = if is_light { &LIGHT } else { &DARK };
    opening(screen, page) + &row_elements(screen, page).concat() + "</svg>\n"
}

/// Screens of one size, shown in turn for ever. A row is written once, however often it is shown.
pub fn to_moving_svg(screens: &[Buffer], is_light: bool) -> String {
    let page = if is_light { &LIGHT } else { &DARK };
    let mut turns_of: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for (turn, screen) in screens.iter().enumerate() {
        for row in row_elements(screen, page) {
            turns_of
                .entry(row)
                .or_insert_with(|| vec!["none"; screens.len()])[turn] = "inline";
        }
    }
    let seconds = screens.len() * SECONDS_PER_SCREEN;
    let mut out = opening(&screens[0], page);
    for (row, turns) in turns_of {
        let (first, all) = (turns[0], turns.join(";"));
        out += &format!(
            "<g display=\"{first}\"><animate attributeName=\"display\" values=\"{all}\" \
             dur=\"{seconds}s\" repeatCount=\"indefinite\"/>{row}</g>"
        );
    }
    out + "</svg>\n"
}

fn row_elements(screen: &Buffer, page: &Page) -> Vec<String> {
    let mut lines = Vec::new();
    for (row, glyphs) in rows(screen).enumerate() {
        let runs = glyphs.chunk_by(are_one_element);
        lines.push(
            runs.map(|run| run_elements(run, row, page))
                .collect::<String>()
                + "\n",
        );
    }
    lines
}

fn opening(screen: &Buffer, page: &Page) -> String {
    let width = usize::from(screen.area.width) * CELL_WIDTH + 2 * MARGIN;
    let height = usize::from(screen.area.height) * CELL_HEIGHT + 2 * MARGIN;
    let size = format!("width=\"{width}\" height=\"{height}\"");
    let paper = page.paper;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} \
         viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" {FONT} xml:space=\"preserve\">\n\
         <style>{KEEP_SPACES}</style>\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" {size} rx=\"8\" fill=\"{paper}\"/>\n"
    )
}

/// ASCII joins up, and so do equal blocks that fill their cells' width. A font may draw any other
/// character at another width, so those are each placed by themselves.
fn are_one_element(first: &Glyph, second: &Glyph) -> bool {
    let symbol = first.cell.symbol();
    let is_text = symbol.is_ascii() && second.cell.symbol().is_ascii();
    let is_bar = symbol == second.cell.symbol()
        && Block::of(symbol).is_some_and(|block| block.width == CELL_WIDTH);
    first.is_styled_like(second) && (is_text || is_bar)
}

/// The ground of a run of glyphs, and what is drawn on it.
fn run_elements(run: &[Glyph], row: usize, page: &Page) -> String {
    let cell = run[0].cell;
    let x = run[0].column * CELL_WIDTH;
    let y = row * CELL_HEIGHT;
    let text = text_of(run);
    let Colours { ink, ground } = Colours::of(cell, page);

    let mut out = String::new();
    if let Some(ground) = ground {
        out += &Block::FULL.repeated(width(&text)).element(x, y, &ground);
    }
    if let Some(block) = Block::of(cell.symbol()) {
        out += &block.repeated(run.len()).element(x, y, &ink);
    } else if let Some(curve) = corner_curve(cell.symbol()) {
        let middle = y + CELL_HEIGHT / 2;
        out += &format!("<path d=\"M{x} {middle}{curve}\" fill=\"none\" stroke=\"{ink}\"/>");
    } else if !text.trim().is_empty() {
        out += &text_element(&text, cell.modifier, x, y + BASELINE, &ink);
    }
    out
}

fn text_element(text: &str, modifier: Modifier, x: usize, y: usize, ink: &str) -> String {
    let length = width(text) * CELL_WIDTH;
    let mut attributes = format!("x=\"{x}\" y=\"{y}\" textLength=\"{length}\" fill=\"{ink}\"");
    if modifier.contains(Modifier::BOLD) {
        attributes += " font-weight=\"bold\"";
    }
    let escaped = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<text {attributes}>{escaped}</text>")
}

/// The path of a corner or a line that is no plain bar, from the middle of its cell's left edge.
fn corner_curve(symbol: &str) -> Option<&'static str> {
    match symbol {
        "╭" => Some("m9 .5q-4.5 0-4.5 4.5v4"),
        "╮" => Some("m0 .5q4.5 0 4.5 4.5v4"),
        "╰" => Some("m9 .5q-4.5 0-4.5-4.5v-5"),
        "╯" => Some("m0 .5q4.5 0 4.5-4.5v-5"),
        "┼" => Some("m0 .5h9m-4.5-9.5v18"),
        "┴" => Some("m0 .5h9m-4.5 0v-9.5"),
        "┈" => Some("m1 .5h2m2.5 0h2"),
        "┊" => Some("m4.5-8v3m0 3v3m0 3v3"),
        "┏" => Some("m9-.5h-5.5v9.5m1 0v-8.5h4.5m0 1h-3.5v7.5"),
        "┓" => Some("m0-.5h5.5v9.5m-1 0v-8.5h-4.5m0 1h3.5v7.5"),
        "┗" => Some("m9 1.5h-5.5v-10.5m1 0v9.5h4.5m0-1h-3.5v-8.5"),
        "┛" => Some("m0 1.5h5.5v-10.5m-1 0v9.5h-4.5m0-1h3.5v-8.5"),
        "═" => Some("m0-1h9m-9 3h9"),
        "║" => Some("m3-9v18m3 0v-18"),
        "╔" => Some("m9-1h-6v10m3 0v-7h3"),
        "╗" => Some("m0-1h6v10m-3 0v-7h-3"),
        "╚" => Some("m9 2h-6v-11m3 0v8h3"),
        "╝" => Some("m0 2h6v-11m-3 0v8h-3"),
        "╦" => Some("m0-1h9m-9 3h3v7m3 0v-7h3"),
        "╩" => Some("m0 2h9m-9-3h3v-8m3 0v8h3"),
        _ => None,
    }
}

impl Block {
    const FULL: Self = Self {
        left: 0,
        top: 0,
        width: CELL_WIDTH,
        height: CELL_HEIGHT,
        opacity: 1.0,
    };

    fn of(symbol: &str) -> Option<Self> {
        let mut block = Self::FULL;
        match symbol {
            "─" => block = Self::level_line(1),
            "━" => block = Self::level_line(3),
            "│" => block = Self::upright_line(1),
            "┃" => block = Self::upright_line(3),
            "▀" => block.height = CELL_HEIGHT / 2,
            "░" => block.opacity = 0.25,
            "▒" => block.opacity = 0.5,
            "▓" => block.opacity = 0.75,
            _ => {
                let index = RISING_BLOCKS.iter().position(|it| symbol.starts_with(it))?;
                block.height = (index + 1) * CELL_HEIGHT / RISING_BLOCKS.len();
                block.top = CELL_HEIGHT - block.height;
            }
        }
        Some(block)
    }

    fn level_line(thickness: usize) -> Self {
        Self {
            top: CELL_HEIGHT / 2 - thickness / 2,
            height: thickness,
            ..Self::FULL
        }
    }

    fn upright_line(thickness: usize) -> Self {
        Self {
            left: CELL_WIDTH / 2 - thickness / 2,
            width: thickness,
            ..Self::FULL
        }
    }

    fn repeated(mut self, cells: usize) -> Self {
        self.width *= cells;
        self
    }

    fn element(self, cell_x: usize, cell_y: usize, fill: &str) -> String {
        format!(
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"{fill}\" opacity=\"{}\"/>",
            cell_x + self.left,
            cell_y + self.top,
            self.width,
            self.height,
            self.opacity
        )
    }
}
