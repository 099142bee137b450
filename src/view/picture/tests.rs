//! What must be true of the picture at every step of every clean session.

use proptest::prelude::*;
use ratatui::layout::Rect;

use super::route::Heading;
use super::{Anchor, Picture, View, Zoom, arrows, symbols};
use crate::allocators::layout::{Holder, Value};
use crate::engine::tests::{programs, script, seeded, small_specs};
use crate::engine::{Frame, Machine};
use crate::memory::{Address, Size};
use crate::session::Catalog;
use crate::view::scene::{Piece, Role, Scene, Target, Tint};
use crate::view::theme::Theme;

/// Letters, punctuation and plain lines, which need no legend.
const SELF_EVIDENT: &str = "…─│╭╮╰╯";
const AREAS: [Rect; 2] = [Rect::new(2, 2, 76, 10), Rect::new(2, 2, 94, 28)];

fn all_pieces(scene: &Scene) -> Vec<Piece> {
    let regions = scene.regions.iter().map(|region| region.extent);
    regions
        .flat_map(|region| scene.pieces(&scene.detail(region), region))
        .collect()
}

fn check_pieces(scene: &Scene) {
    let pieces = all_pieces(scene);
    for piece in &pieces {
        assert!(
            !piece.is_contested(),
            "a live object is on a chain: {piece:?}"
        );
        assert_ne!(piece.role, Role::Adrift, "{piece:?}");
    }
    if !scene.frame.is_complete() {
        return;
    }
    let bytes_of = |roles: &[Role]| -> Size {
        let chosen = pieces.iter().filter(|piece| roles.contains(&piece.role));
        chosen.map(|piece| piece.payload().len).sum()
    };
    let cells: Size = pieces
        .iter()
        .map(|piece| piece.extent.len - piece.payload().len)
        .sum();
    let usage = scene.machine().usage();
    assert_eq!(bytes_of(&[Role::Live]), usage.payload + usage.rounding);
    assert_eq!(
        bytes_of(&[Role::Free, Role::FreeTag, Role::Fresh]),
        usage.free
    );
    assert_eq!(bytes_of(&[Role::Dead, Role::Abandoned]), usage.dead);
    assert_eq!(
        bytes_of(&[Role::Header, Role::Table, Role::Tag, Role::Padding]) + cells,
        usage.headers
    );
}

/// Where a holder's own bytes point, read without any chain. `None` if it has no bytes.
fn pointed_to(machine: &Machine, holder: &Holder) -> Option<Address> {
    let mem = machine.mem();
    let word = match holder {
        Holder::Named(name) => return Some(Address(machine.field(name)?.value.bits())),
        Holder::Region(start) => {
            let fields = machine
                .decoder()
                .region(mem, mem.region(*start)?.extent)
                .fields;
            let is_next = |name: &str| ["pNext", "next", "m_phdrPrev"].contains(&name);
            return Some(Address(
                fields.iter().find(|it| is_next(&it.name))?.value.bits(),
            ));
        }
        Holder::Word(at) => *at,
    };
    let unit = |number| {
        let (first, stride) = machine.decoder().units()?;
        Some(mem.base_of(word) + first + stride * number)
    };
    match machine
        .traits()
        .free_fields
        .first()
        .map(|field| field.read(mem, word).value)
    {
        Some(Value::Number(number)) => unit(number),
        Some(pointer) => Some(Address(pointer.bits())),
        None => unit(mem.peek::<u32>(word)?.into()),
    }
}

fn address_of(target: Target) -> Address {
    let (Target::Byte(at) | Target::Region(at)) = target;
    at
}

/// Returns how many arrows there were.
fn check_arrows(scene: &Scene, catalog: &Catalog, area: Rect) -> usize {
    let theme = Theme::ALL[0];
    let (zoom, tint, follow) = (Zoom::Objects, Tint::Fullness, scene.subject());
    let view = View {
        scene,
        catalog,
        theme,
        zoom,
        cursor: None,
        follow,
        grain: Size(4),
        tint,
    };
    let (bare, ends) = Picture::without_arrows(view, area, Anchor::default());
    let mut drawn = bare.buffer.clone();
    let arrows = arrows::paint(&mut drawn, view, &ends);
    for cell in area
        .positions()
        .filter(|&cell| drawn[cell] != bare.buffer[cell])
    {
        assert!(
            " ─═".contains(bare.buffer[cell].symbol()),
            "an arrow covers {cell:?}"
        );
    }
    for arrow in &arrows {
        let (link, route) = (&arrow.link, &arrow.route);
        let (machine, target) = match arrow.is_former {
            true => (&scene.frame.previous.0, link.was.unwrap()),
            false => (scene.machine(), link.to),
        };
        let truth = pointed_to(machine, &link.from).unwrap_or(address_of(target));
        assert_eq!(address_of(target), truth, "{link:?}");
        let ahead = route.head.from(route.cells.last().unwrap().0);
        let reached = [ahead, Heading::Down.from(ahead)].map(|cell| bare.address_at(cell));
        // What a link pointed to before may since have been merged into something larger.
        let holds_truth = |at: &Address| {
            let piece = scene.piece_at(*at).filter(|_| arrow.is_former);
            *at == truth || piece.is_some_and(|piece| piece.extent.contains(truth))
        };
        assert!(
            reached.iter().flatten().any(holds_truth),
            "{link:?} ends at {reached:?}"
        );
        assert!(link.was != Some(link.to) && (link.is_new || link.was.is_none()));
    }
    let known: String = symbols(theme).iter().map(|symbol| symbol.glyphs).collect();
    for cell in drawn
        .content
        .iter()
        .map(|cell| cell.symbol())
        .filter(|it| !it.is_ascii())
    {
        let is_text = cell.chars().any(char::is_alphabetic) || cell.len() > 3 || cell == "\u{fffd}";
        assert!(
            is_text || known.contains(cell) || SELF_EVIDENT.contains(cell),
            "{cell}"
        );
    }
    arrows.len()
}

fn check_changes(scene: &Scene) {
    let previous = &scene.frame.previous.0;
    for field in scene
        .fields
        .iter()
        .filter(|field| scene.old_value(field).is_some())
    {
        assert_eq!(
            previous.decoder().fields_owner(),
            scene.machine().decoder().fields_owner()
        );
        assert_eq!(
            previous.field(&field.name).map(|it| it.value),
            scene.old_value(field)
        );
    }
    for region in &scene.regions {
        for field in &scene.detail(region.extent).view.fields {
            if let (Some(old), Some(at)) = (scene.old_value(field), field.at) {
                assert_eq!(previous.mem().peek_bits(at), Some(old.bits()));
                assert_ne!(old, field.value);
            }
        }
    }
}

/// Returns how many arrows there were in all.
fn check_session(text: &str) -> usize {
    let (script, mut arrows) = (script(text), 0);
    for spec in small_specs() {
        let mut machine = Machine::new(&spec);
        for (number, entry) in script.ops.iter().enumerate() {
            let whole = Frame::new(machine.clone(), Some(entry.clone()));
            let steps = (1..whole.steps()).map(|step| whole.at_step(step));
            for frame in steps.chain([whole.clone()]) {
                let _where = Whereabouts(format!("{spec} at {} step {:?}", number + 1, frame.step));
                let scene = Scene::new(frame, None);
                check_pieces(&scene);
                check_changes(&scene);
                arrows += check_arrows(&scene, &script.catalog, AREAS[number % AREAS.len()]);
            }
            machine.apply(&entry);
        }
    }
    arrows
}

/// Says where a check failed.
struct Whereabouts(String);

impl Drop for Whereabouts {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

#[test]
fn a_free_between_live_objects_is_true_at_every_step() {
    let text = "alloc a 24\nalloc b 24\nalloc c 24\nalloc d 8\nfree c\nfree a\nalloc e 24\nreset";
    assert!(check_session(text) > 200);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn every_frame_of_a_clean_session_is_true(text in programs(false)) {
        check_session(&text);
    }
}
