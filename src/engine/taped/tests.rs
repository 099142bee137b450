//! The tape against the real process, and damaged tapes against the player.

use std::sync::{Arc, LazyLock};

use proptest::prelude::*;

use super::{Keeping, OwnCode};
use crate::engine::Frame;
use crate::engine::tests::{programs, script, seeded};
use crate::import::{Input, Settings, Trace};
use crate::memory::Size;
use crate::probe::SourceSpec;
use crate::tape::{Recording, Reel, Reply};
use crate::view::scene::Scene;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const FROZEN: &[u8] = include_bytes!("../../../tests/fixtures/formats/version-1.tape");

static ALLOCATORS: LazyLock<Vec<OwnCode>> = LazyLock::new(|| {
    let mut names = vec![
        "lab-explicit.c",
        "segment-implicit.c:heap=64K",
        "list.rs:heap=64K",
        "awkward.c",
    ];
    if which::which("c++").is_ok() {
        names.push("block-pool.cpp");
    } else {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), b"skipped: what needs `c++`\n");
    }
    let build = |name| {
        let spec = SourceSpec::parse(&format!("{FIXTURES}/allocators/{name}"));
        OwnCode::build(&spec.unwrap().unwrap()).unwrap()
    };
    names.into_iter().map(build).collect()
});

fn check_against_process(code: &OwnCode, text: &str) {
    let (mut machine, deck) = code.start(Keeping::Everything);
    for entry in script(text).ops.iter() {
        machine.apply(&entry);
        if machine.stopped().is_some() {
            return;
        }
        let mut deck = deck.borrow_mut();
        let regions = machine
            .mem()
            .regions()
            .into_iter()
            .map(|region| region.extent);
        let globals = code.specimen().symbols.globals.iter().map(|it| it.extent());
        for extent in regions.chain(globals) {
            let is_same = machine.mem().peek_bytes(extent) == deck.process().peek(extent);
            assert!(
                is_same,
                "{}: {extent:?} after {}",
                code.specimen().file,
                machine.position()
            );
        }
    }
}

/// Plays every operation and its first step, and decodes all that a picture would show.
fn play_and_decode(recording: Recording, text: &[u8]) {
    let Ok(mut trace) = Trace::open(Input::from_bytes("script", text), Settings::default()) else {
        return;
    };
    let script = trace.read_all(|_, _| {}).unwrap_or_default();
    let (mut machine, _) =
        OwnCode::recorded(recording.specimen, recording.reel).start(Keeping::Everything);
    for entry in script.ops.iter() {
        let frame = Frame::new(machine, Some(entry));
        assert_eq!(frame.at_step(1).position(), frame.position());
        machine = frame.machine.clone();
        let scene = Scene::new(frame, None);
        for region in &scene.regions {
            let spans = &scene.detail(region.extent).view.spans;
            assert_eq!(
                spans.iter().map(|span| span.extent.len).sum::<Size>(),
                region.extent.len
            );
        }
    }
}

/// The same reel with one byte of one reply changed, which no checksum of the file's would notice.
fn forged(reel: &Reel, place: usize, byte: u8) -> Reel {
    let mut copy = Reel::default();
    for index in 0..reel.len() {
        let exchange = reel.get(index).unwrap();
        let mut events = exchange.events.to_vec();
        if index == place % reel.len() && !events.is_empty() {
            let at = place / reel.len() % events.len();
            events[at] = byte;
        }
        copy.push(
            exchange.op,
            exchange.request,
            &Reply {
                events,
                ..Reply::default()
            },
        );
    }
    copy
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_heap_from_the_tape_is_the_real_heap(text in programs(false)) {
        for code in ALLOCATORS.iter() {
            check_against_process(code, &text);
        }
    }

    #[test]
    fn it_is_so_under_misuse_too(text in programs(true)) {
        for code in &ALLOCATORS[2..] {
            check_against_process(code, &text);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn damage_to_a_recording_is_always_noticed(at in 0..FROZEN.len(), flip in 1..=u8::MAX) {
        let mut file = FROZEN.to_vec();
        file[at] ^= flip;
        if let Ok(recording) = Recording::parse(&file) {
            prop_assert!(recording.damaged_at.is_some_and(|start| start <= at));
        }
    }

    #[test]
    fn a_recording_that_is_cut_keeps_its_start(len in 0..FROZEN.len()) {
        let whole = Recording::parse(FROZEN).unwrap();
        if let Ok(cut) = Recording::parse(&FROZEN[..len]) {
            prop_assert!(whole.script.starts_with(&cut.script));
            for index in 0..cut.reel.len() {
                prop_assert_eq!(cut.reel.get(index), whole.reel.get(index));
            }
        }
    }

    #[test]
    fn a_forged_tape_plays_without_a_panic(place in any::<usize>(), byte in any::<u8>()) {
        let mut recording = Recording::parse(FROZEN).unwrap();
        recording.reel = forged(&recording.reel, place, byte);
        let text = recording.script.clone();
        play_and_decode(recording, &text);
    }
}

#[test]
fn loads_that_the_tape_only_counted_are_fetched_for_the_frame() {
    let code = Arc::new(ALLOCATORS[1].clone());
    let text: String = (0..1500).map(|n| format!("alloc n{n} 8\n")).collect();
    let ops = script(&text).ops;
    let (mut machine, deck) = code.start(Keeping::Everything);
    for entry in ops.iter().take(ops.len() as usize - 1) {
        machine.apply(&entry);
    }
    let frame = Frame::new(machine, Some(ops.get(ops.len() - 1)));
    let reel = deck.borrow().reel();
    let call = reel.get(reel.len() - 2).unwrap();
    assert!(call.events.len() < 1000, "the loads are on the tape");
    // An implicit list reads each header twice.
    assert!(frame.steps() > 2 * 1499, "{}", frame.steps());
}
