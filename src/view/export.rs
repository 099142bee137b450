//! A drawn screen as plain text, as text with escape codes, and as SVG.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use crate::words::width;

/// The cells of each row with their columns, leaving out those that a wide character covers.
fn rows(screen: &Buffer) -> impl Iterator<Item = Vec<(usize, &Cell)>> {
    screen
        .content
        .chunks(usize::from(screen.area.width).max(1))
        .map(|row| {
            let next =
                |&x: &usize| Some(x + width(row[x].symbol()).max(1)).filter(|&x| x < row.len());
            std::iter::successors(Some(0), next)
                .map(|x| (x, &row[x]))
                .collect()
        })
}

fn look_alike(a: &(usize, &Cell), b: &(usize, &Cell)) -> bool {
    (a.1.fg, a.1.bg, a.1.modifier) == (b.1.fg, b.1.bg, b.1.modifier)
}

fn text_of(cells: &[(usize, &Cell)]) -> String {
    cells.iter().map(|(_, cell)| cell.symbol()).collect()
}

pub fn to_text(screen: &Buffer) -> String {
    rows(screen)
        .map(|row| text_of(&row).trim_end().to_owned() + "\n")
        .collect()
}

pub fn to_ansi(screen: &Buffer) -> String {
    let mut out = String::new();
    for row in rows(screen) {
        for run in row.chunk_by(look_alike) {
            let cell = run[0].1;
            let modes = [
                (Modifier::BOLD, ";1"),
                (Modifier::UNDERLINED, ";4"),
                (Modifier::REVERSED, ";7"),
            ];
            out += "\x1b[0";
            out.extend(
                modes
                    .into_iter()
                    .filter(|(mode, _)| cell.modifier.contains(*mode))
                    .map(|(_, code)| code),
            );
            for (layer, colour) in [(38, cell.fg), (48, cell.bg)] {
                if let Color::Indexed(index) = colour {
                    let _ = write!(out, ";{layer};5;{index}");
                }
            }
            let _ = write!(out, "m{}", text_of(run));
        }
        out += "\x1b[0m\n";
    }
    out
}

/// A colour of xterm's cube or grey ramp, which is all that the themes use.
fn hex(colour: Color) -> Option<String> {
    let Color::Indexed(index @ 16..) = colour else {
        return None;
    };
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [r, g, b] = match index {
        232.. => [8 + 10 * (index - 232); 3],
        _ => [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(level),
    };
    Some(format!("#{r:02x}{g:02x}{b:02x}"))
}

const CELL: (usize, usize) = (9, 18);

/// Lines and blocks are drawn as shapes, since fonts leave gaps between them. Each is `[x, y, width, height]`
/// within a cell, with an opacity.
fn shape(symbol: &str) -> Option<([usize; 4], f32)> {
    let level = "▁▂▃▄▅▆▇█"
        .chars()
        .position(|block| symbol.starts_with(block))
        .map(|index| (index + 1) * CELL.1 / 8);
    Some(match symbol {
        "─" => ([0, 9, 9, 1], 1.0),
        "━" => ([0, 8, 9, 3], 1.0),
        "│" => ([4, 0, 1, 18], 1.0),
        "┃" => ([3, 0, 3, 18], 1.0),
        "▀" => ([0, 0, 9, 9], 1.0),
        "░" => ([0, 0, 9, 18], 0.25),
        "▒" => ([0, 0, 9, 18], 0.5),
        "▓" => ([0, 0, 9, 18], 0.75),
        _ => ([0, CELL.1 - level?, 9, level?], 1.0),
    })
}

fn corner(symbol: &str) -> Option<&'static str> {
    let corners = [
        ("╭", "m9 .5q-4.5 0-4.5 4.5v4"),
        ("╮", "m0 .5q4.5 0 4.5 4.5v4"),
        ("╰", "m9 .5q-4.5 0-4.5-4.5v-5"),
        ("╯", "m0 .5q4.5 0 4.5-4.5v-5"),
    ];
    corners
        .into_iter()
        .find(|(known, _)| *known == symbol)
        .map(|(_, path)| path)
}

pub fn to_svg(screen: &Buffer, is_light: bool) -> String {
    let (paper, ink) = if is_light {
        ("#ffffff", "#1c1c1c")
    } else {
        ("#16181d", "#dcdfe4")
    };
    let (full_width, full_height) = (
        usize::from(screen.area.width) * CELL.0 + 20,
        usize::from(screen.area.height) * CELL.1 + 20,
    );
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{full_width}\" height=\"{full_height}\" viewBox=\"-10 -10 {full_width} {full_height}\" \
         font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"14.95\" xml:space=\"preserve\">\n\
         <rect x=\"-10\" y=\"-10\" width=\"{full_width}\" height=\"{full_height}\" rx=\"8\" fill=\"{paper}\"/>\n"
    );
    // Shapes, and characters that a font may draw at another width, are each placed by themselves.
    let joins = |a: &(usize, &Cell), b: &(usize, &Cell)| {
        let [first, second] = [a.1.symbol(), b.1.symbol()];
        look_alike(a, b)
            && (first.is_ascii() && second.is_ascii()
                || first == second && shape(first).is_some_and(|(shape, _)| shape[0] == 0))
    };
    for (row, cells) in rows(screen).enumerate() {
        for run in cells.chunk_by(joins) {
            let ((column, cell), text) = (run[0], text_of(run));
            let (x, y, len) = (column * CELL.0, row * CELL.1, width(&text) * CELL.0);
            let (mut fill, mut ground) = (hex(cell.fg).unwrap_or(ink.into()), hex(cell.bg));
            if cell.modifier.contains(Modifier::REVERSED) {
                ground = Some(std::mem::replace(&mut fill, ground.unwrap_or(paper.into())));
            }
            let mut rect = |[x, y, width, height]: [usize; 4], fill: &str, opacity: f32| {
                let _ = write!(
                    out,
                    "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"{fill}\" opacity=\"{opacity}\"/>"
                );
            };
            ground
                .into_iter()
                .for_each(|ground| rect([x, y, len, CELL.1], &ground, 1.0));
            if let Some(([left, top, width, height], opacity)) = shape(cell.symbol()) {
                rect(
                    [x + left, y + top, width * run.len(), height],
                    &fill,
                    opacity,
                );
            } else if let Some(path) = corner(cell.symbol()) {
                let _ = write!(
                    out,
                    "<path d=\"M{x} {}{path}\" fill=\"none\" stroke=\"{fill}\"/>",
                    y + 9
                );
            } else if !text.trim().is_empty() {
                let text = text
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;");
                let weight = if cell.modifier.contains(Modifier::BOLD) {
                    " font-weight=\"bold\""
                } else {
                    ""
                };
                let _ = write!(
                    out,
                    "<text x=\"{x}\" y=\"{}\" textLength=\"{len}\" fill=\"{fill}\"{weight}>{text}</text>",
                    y + 14
                );
            }
        }
        out.push('\n');
    }
    out + "</svg>\n"
}
