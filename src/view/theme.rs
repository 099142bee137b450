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
    /// Indices into the 256-colour palette: accent, faint, free, read, write and bad.
    inks: Option<[u8; 6]>,
    owners: [u8; 8],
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
            inks: Some([32, 244, 29, 98, 166, 161]),
            owners: PASTELS,
        },
        Self {
            name: "dark",
            inks: Some([75, 243, 78, 183, 214, 203]),
            owners: PASTELS,
        },
        Self {
            name: "light",
            inks: Some([25, 245, 22, 55, 130, 124]),
            owners: PASTELS,
        },
        Self {
            name: "colorblind",
            inks: Some([32, 244, 31, 104, 136, 166]),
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
        Self::ALL
            .into_iter()
            .skip_while(|theme| *theme != self)
            .nth(1)
            .unwrap_or(Self::ALL[0])
    }

    fn ink(self, index: usize) -> Style {
        self.inks.map_or(Style::new(), |inks| {
            Style::new().fg(Color::Indexed(inks[index]))
        })
    }

    pub fn accent(self) -> Style {
        self.ink(0)
    }

    /// For lines and patterns, and never for text that is needed.
    pub fn faint(self) -> Style {
        self.ink(1)
    }

    pub fn free(self) -> Style {
        self.ink(2)
    }

    pub fn read(self) -> Style {
        self.ink(3).underlined()
    }

    pub fn write(self) -> Style {
        self.ink(4).bold()
    }

    pub fn bad(self) -> Style {
        self.ink(5).bold()
    }

    pub fn selected(self) -> Style {
        self.accent().reversed().bold()
    }

    fn pastel(self, name: NameId) -> Option<Color> {
        self.inks
            .map(|_| Color::Indexed(self.owners[name.index() % self.owners.len()]))
    }

    /// The fill of an allocation, which goes with its name.
    pub fn owner(self, name: NameId) -> Style {
        self.pastel(name).map_or(Style::new().reversed(), |pastel| {
            Style::new().fg(INK_ON_PASTEL).bg(pastel)
        })
    }

    /// For the brackets of an allocation, which are seen only where there is no colour.
    pub fn owner_edge(self, name: NameId) -> Style {
        self.pastel(name).map_or(self.owner(name), |pastel| {
            Style::new().fg(pastel).bg(pastel)
        })
    }
}

/// Every glyph that the screen uses, with its stand-in.
const ASCII: [(&str, &str); 22] = [
    ("╭╮╰╯┏┓┗┛", "+"),
    ("─╌▀", "-"),
    ("━", "="),
    ("│┃", "|"),
    ("→▸▶", ">"),
    ("←", "<"),
    ("↑▲▔", "^"),
    ("↓▼", "v"),
    ("·▁", "."),
    ("…", "~"),
    ("●◆", "*"),
    ("○", "o"),
    ("✗", "!"),
    ("×", "x"),
    ("█▇", "#"),
    ("▓", "H"),
    ("▒", "%"),
    ("░", ":"),
    ("╱", "/"),
    ("▂▃▄", "_"),
    ("▅▆", "o"),
    ("✓", "+"),
];

/// Rewrites a drawn screen for a terminal that has no UTF-8.
pub fn to_ascii(screen: &mut Buffer) {
    for cell in screen
        .content
        .iter_mut()
        .filter(|cell| !cell.symbol().is_ascii())
    {
        let stand_in = ASCII
            .iter()
            .find(|(glyphs, _)| glyphs.contains(cell.symbol()));
        cell.set_symbol(stand_in.map_or("?", |(_, ascii)| ascii));
    }
}

/// How a screen is coloured and which characters it may use.
#[derive(Clone, Copy, Debug)]
pub struct Looks {
    pub theme: Theme,
    pub ascii: bool,
}
