//! An operation or a step in words: its sentence, its faults, and what was read and written.

use ratatui::style::Style;
use rustc_hash::FxHashMap;

use crate::allocators::layout::Value;
use crate::memory::{Access, AccessKind, Size};
use crate::view::pen::{BOLD, Pen};
use crate::view::picture::View;
use crate::view::scene::Scene;
use crate::words::{width, wrap};

const WORD: Size = Size(8);
/// Only the latest accesses are listed.
const MOST_ACCESSES: usize = 24;
/// What the last row keeps clear for the count of the rest, and what that count needs by itself.
const KEPT_FOR_COUNT_COLUMNS: usize = 10;
const COUNT_COLUMNS: usize = 8;

pub struct Explanation<'a> {
    view: View<'a>,
    sentences: Vec<Sentence>,
}

struct Sentence {
    text: String,
    style: Style,
}

/// A changed field or an access, in words.
struct Bullet {
    text: String,
    kind: AccessKind,
}

impl<'a> Explanation<'a> {
    pub fn of(view: View<'a>) -> Self {
        Self {
            view,
            sentences: sentences(view),
        }
    }

    /// The sentences, and one row of bullets.
    pub fn least_rows(&self, columns: usize) -> usize {
        let lines = self
            .sentences
            .iter()
            .map(|sentence| wrap(&sentence.text, columns).len());
        lines.sum::<usize>() + 1
    }

    pub fn draw(&self, pen: &mut Pen) {
        for sentence in &self.sentences {
            pen.paragraph(&sentence.text, sentence.style);
        }
        let scene = self.view.scene;
        let accesses = notable_accesses(scene);
        let unlisted = accesses.len().saturating_sub(MOST_ACCESSES);
        let mut bullets = changed_fields(scene);
        let mut listed = Vec::from_iter(&accesses[unlisted..]);
        if scene.frame.step.is_none() {
            // A word that is no field any more, such as a tag inside a merged block, says least.
            listed.sort_by_cached_key(|access| !scene.is_named(access.extent));
        }
        for access in listed {
            bullets.push(Bullet {
                text: describe(scene, access),
                kind: access.kind,
            });
        }
        self.draw_bullets(pen, &bullets, unlisted);
    }

    /// One to a row if they all fit that way, and otherwise run together.
    fn draw_bullets(&self, pen: &mut Pen, bullets: &[Bullet], unlisted: usize) {
        let has_row_for_each = pen.rows_left() >= bullets.len();
        if pen.rows_left() > bullets.len() {
            pen.y += 1;
        }
        let mut left = bullets.len() + unlisted;
        for bullet in bullets {
            let marker = match bullet.kind {
                AccessKind::Write => "● ",
                AccessKind::Read => "○ ",
            };
            let columns = width(marker) + width(&bullet.text);
            let kept_clear = if left > 1 { KEPT_FOR_COUNT_COLUMNS } else { 0 };
            let is_on_last_row = pen.rows_left() == 1 && pen.x > 0;
            if is_on_last_row && pen.columns_left() < columns + kept_clear {
                break;
            }
            let style = self
                .view
                .touch_style(bullet.kind)
                .not_underlined()
                .not_bold();
            pen.make_room(columns, 0)
                .put(marker, style)
                .put(&bullet.text, style)
                .plain("  ");
            left -= 1;
            if has_row_for_each {
                pen.newline();
            }
        }
        if left > 0 {
            pen.make_room(COUNT_COLUMNS, 0)
                .plain(format!("+{left} more"));
        }
    }
}

/// A step's sentence comes before any faults. For a whole operation, faults replace it.
fn sentences(view: View) -> Vec<Sentence> {
    let frame = &view.scene.frame;
    let faults = view.scene.machine().faults();
    let mut sentences = Vec::new();
    if (frame.step.is_some() || faults.is_empty())
        && let Some(step) = frame.shown_steps().last()
    {
        let text = match placement(view) {
            // The last step of real code only says the same again.
            Some(placement)
                if frame.step.is_none() && step.narration.listing.language.is_some() =>
            {
                placement
            }
            placement => placement.unwrap_or_default() + &step.narration.sentence,
        };
        sentences.push(Sentence { text, style: BOLD });
    }
    for fault in faults {
        let text = format!("✗ {}: {}.", fault.kind(), fault.headline(view.catalog));
        sentences.push(Sentence {
            text,
            style: view.theme.bad(),
        });
    }
    sentences
}

/// Where a finished operation has put its object, if that is in the pool.
fn placement(view: View) -> Option<String> {
    let (scene, machine) = (view.scene, view.scene.machine());
    if !scene.frame.is_complete() || scene.mem().region(machine.placed()).is_none() {
        return None;
    }
    let new = machine.named(scene.frame.entry.as_ref()?.op.name()?)?;
    let name = view.catalog.name(new.name);
    let place = match scene.piece_at(new.address) {
        Some(piece) => scene.title_of(&piece),
        None => scene.mem().place(new.address),
    };
    let granted = machine.granted(&new);
    if granted == new.size {
        return Some(format!("{name} is at {place}. "));
    }
    Some(format!(
        "{name} is at {place}: asked {}, got {}. ",
        new.size.0, granted.0
    ))
}

fn changed_fields(scene: &Scene) -> Vec<Bullet> {
    let mut bullets = Vec::new();
    // A field that lies in memory is told of as an access.
    for field in scene.fields.iter().filter(|field| field.at.is_none()) {
        if let Some(old) = scene.frame.old_value(field) {
            let text = format!("{} {}", field.name, scene.change(old, field.value));
            bullets.push(Bullet {
                text,
                kind: AccessKind::Write,
            });
        }
    }
    bullets
}

/// A single step has room for all its accesses. For a whole operation the writes tell the story,
/// and each word is told once, from its first value to its last: a list that is cut short must not
/// end on a value that the word no longer has.
fn notable_accesses(scene: &Scene) -> Vec<Access> {
    if scene.frame.step.is_some() {
        return scene.frame.accesses().cloned().collect();
    }
    let mut writes: Vec<Access> = Vec::new();
    let mut indices = FxHashMap::default();
    for access in scene.frame.accesses() {
        if access.kind == AccessKind::Write {
            let index = *indices.entry(access.extent).or_insert(writes.len());
            match writes.get_mut(index) {
                Some(earlier) => earlier.new = access.new.clone(),
                None => writes.push(access.clone()),
            }
        }
    }
    writes.retain(|write| write.extent.len > WORD || write.old.word() != write.new.word());
    writes
}

fn describe(scene: &Scene, access: &Access) -> String {
    let (name, field) = scene.word_name(access.extent);
    if access.extent.len > WORD {
        return format!("{name}, {}", access.extent.len);
    }
    let show = |bits: u64| match field.as_ref().map(|field| field.holding(bits)) {
        Some(value @ (Value::Pointer(_) | Value::Size { .. })) => scene.show(value),
        _ => scene.show_word(access.extent.start, bits),
    };
    let new = show(access.new.word());
    match access.kind {
        AccessKind::Read => format!("{name} is {new}"),
        AccessKind::Write if access.old.word() == access.new.word() => {
            format!("{name} stays {new}")
        }
        AccessKind::Write => format!("{name} {} ⇒ {new}", show(access.old.word())),
    }
}
