//! A stranger's recording of a pool may say anything.

use std::sync::Arc;

use proptest::prelude::*;

use super::seeded;
use crate::engine::{Frame, Keeping, OwnCode};
use crate::import::{Input, Settings, Trace};
use crate::tape::{CommandLine, ProgramWriter, Stream};

/// Small numbers, so that the events meet in the same few bytes.
fn event() -> impl Strategy<Value = Vec<u8>> {
    let placed = (17..32_u8, 0..64_u8, 0..48_u8, 0..7_u8);
    prop_oneof![
        2 => Just(vec![16]),
        1 => Just(vec![19, 2, 7, 7]),
        6 => placed.prop_map(|(kind, near, first, second)| match kind {
            19 | 20 | 28 | 30 => vec![21, 0, near, first, 0],
            23 => vec![kind, 0, near, second % 5, 0],
            _ => vec![kind, 0, near, first, second],
        }),
    ]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn forged_events_replay_alike_with_and_without_bytes(
        events in proptest::collection::vec(event(), 0..80),
    ) {
        let mut tape = ProgramWriter(Vec::new());
        tape.begin(&CommandLine { words: Vec::new(), pid: 1 }).unwrap();
        let pool = Some(Box::default());
        tape.stream(&Stream { number: 0, pid: 1, name: "app".into(), pool }).unwrap();
        // The first operation watches 127 bytes at 8,191.
        let start = [16, 25, 0, 0xFE, 0x7F, 127, 0];
        tape.calls(0, 1, &[&start[..], &events.concat()].concat()).unwrap();
        let mut trace = Trace::open(Input::from_bytes("t", tape.0), Settings::default()).unwrap();
        let script = trace.read_all(|_, _| {}).unwrap();
        let code = Arc::new(OwnCode::in_program(trace.pool.take().unwrap()));
        let (mut whole, _) = code.start(Keeping::Everything);
        let (mut counting, _) = code.start(Keeping::Recent);
        for entry in script.ops.iter() {
            let shown = Frame::new(whole.clone(), Some(entry.clone())).machine;
            for region in shown.mem().regions() {
                shown.decoder().region(shown.mem(), region.extent);
            }
            whole.apply(&entry);
            counting.apply(&entry);
            prop_assert_eq!(whole.counters().live_bytes, counting.counters().live_bytes);
        }
    }
}
