//! Colours and glyphs.
//!
//! Text keeps the terminal's own foreground and background. Every state also has a shape or a
//! word, so nothing depends on colour.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::session::NameId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Theme {
    pub name: &'static str,
    /// `None` for no colour at all.
    inks: Option<Inks>,
    /// The fills that allocations take in turn.
    owners: [u8; 8],
}

/// Indices into the 256-colour palette.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Inks {
    accent: u8,
    faint: u8,
    free: u8,
    read: u8,
    write: u8,
    bad: u8,
}

const PASTELS: [u8; 8] = [117, 222, 151, 218, 147, 216, 116, 187];
const INK_ON_PASTEL: Color = Color::Indexed(16);

impl Theme {
    pub const MONO: Self = Self {
        name: "mono",
        inks: None,
        owners: PASTELS,
    };
    /// The first is made of middle tones, which read on any background.
    pub const ALL: [Self; 5] = [
        Self {
            name: "auto",
            inks: Some(Inks {
                accent: 32,
                faint: 244,
                free: 29,
                read: 98,
                write: 166,
                bad: 161,
            }),
            owners: PASTELS,
        },
        Self {
            name: "dark",
            inks: Some(Inks {
                accent: 75,
                faint: 243,
                free: 78,
                read: 183,
                write: 214,
                bad: 203,
            }),
            owners: PASTELS,
        },
        Self {
            name: "light",
            inks: Some(Inks {
                accent: 25,
                faint: 245,
                free: 22,
                read: 55,
                write: 130,
                bad: 124,
            }),
            owners: PASTELS,
        },
        Self {
            name: "colorblind",
            inks: Some(Inks {
                accent: 32,
                faint: 244,
                free: 31,
                read: 104,
                write: 136,
                bad: 166,
            }),
            owners: [117, 221, 253, 111, 215, 195, 147, 229],
        },
        Self::MONO,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|theme| theme.name.eq_ignore_ascii_case(name))
    }

    pub fn next(self) -> Self {
        let index = Self::ALL.iter().position(|theme| *theme == self);
        Self::ALL[index.map_or(0, |index| index + 1) % Self::ALL.len()]
    }

    fn ink(self, pick: impl Fn(Inks) -> u8) -> Style {
        match self.inks {
            Some(inks) => Style::new().fg(Color::Indexed(pick(inks))),
            None => Style::new(),
        }
    }

    pub fn accent(self) -> Style {
        self.ink(|inks| inks.accent)
    }

    /// For lines and patterns, and never for text that is needed.
    pub fn faint(self) -> Style {
        self.ink(|inks| inks.faint)
    }

    pub fn free(self) -> Style {
        self.ink(|inks| inks.free)
    }

    pub fn read(self) -> Style {
        self.ink(|inks| inks.read).underlined()
    }

    pub fn write(self) -> Style {
        self.ink(|inks| inks.write).bold()
    }

    pub fn bad(self) -> Style {
        self.ink(|inks| inks.bad).bold()
    }

    /// For bytes that the ledger and the allocator disagree about.
    pub fn contested(self) -> Style {
        self.bad().reversed()
    }

    pub fn selected(self) -> Style {
        self.accent().reversed().bold()
    }

    /// The ink of one of a few classes.
    pub fn class(self, number: usize) -> Style {
        const HUES: [u8; 6] = [166, 32, 29, 98, 136, 168];
        self.ink(|_| HUES[number % HUES.len()]).bold()
    }

    fn pastel(self, name: NameId) -> Color {
        Color::Indexed(self.owners[name.index() % self.owners.len()])
    }

    /// The fill of an allocation, which goes with its name.
    pub fn owner(self, name: NameId) -> Style {
        match self.inks {
            Some(_) => Style::new().fg(INK_ON_PASTEL).bg(self.pastel(name)),
            None => Style::new().reversed(),
        }
    }

    /// For the brackets of an allocation, which are seen only where there is no colour.
    pub fn owner_edge(self, name: NameId) -> Style {
        match self.inks {
            Some(_) => self.owner(name).fg(self.pastel(name)),
            None => self.owner(name),
        }
    }
}

/// Every glyph that the screen uses, with its stand-in.
const ASCII: [(&str, &str); 27] = [
    ("╭╮╰╯┏┓┗┛╔╗╚╝╦╩┼┴✓", "+"),
    ("─╌▀", "-"),
    ("━", "="),
    ("═", "%"),
    ("│┃║▏", "|"),
    ("┆", "'"),
    ("┈", ","),
    ("┊", ";"),
    ("→▸▶▷⇒", ">"),
    ("←◀◁", "<"),
    ("↑▲△", "^"),
    ("↓▼▽", "v"),
    ("‹›", "\\"),
    ("»", "@"),
    ("·", "."),
    ("…", "~"),
    ("●◆", "*"),
    ("○", "o"),
    ("✗", "!"),
    ("×", "x"),
    ("█▇", "#"),
    ("▓", "H"),
    ("▒", "&"),
    ("░", ":"),
    ("╱", "/"),
    ("▁▂▃▄", "_"),
    ("▅▆", "n"),
];

/// Rewrites a drawn screen for a terminal that has no UTF-8.
pub fn to_ascii(screen: &mut Buffer) {
    let cells = &mut screen.content;
    for index in 0..cells.len() {
        // A change takes the space before it too, so that it differs from a link.
        if cells[index].symbol() == "⇒" && index > 0 && cells[index - 1].symbol() == " " {
            cells[index - 1] = cells[index].clone();
            cells[index - 1].set_symbol("=");
        }
        let cell = &mut cells[index];
        if !cell.symbol().is_ascii() {
            cell.set_symbol(stand_in(cell.symbol()));
        }
    }
}

fn stand_in(symbol: &str) -> &'static str {
    let known = ASCII.iter().find(|(glyphs, _)| glyphs.contains(symbol));
    known.map_or("?", |(_, ascii)| ascii)
}

/// How a screen is coloured and which characters it may use.
#[derive(Clone, Copy, Debug)]
pub struct Looks {
    pub theme: Theme,
    pub ascii: bool,
}
