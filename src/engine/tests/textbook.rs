//! The numbers of textbooks' worked examples.

use super::script;
use crate::allocators::layout::Occupancy;
use crate::engine::Machine;

const K: u64 = 1024;
/// Both tags of a block, and the fences of a region.
const TAGS: u64 = 16;

/// The state after each line.
fn states(spec: &str, text: &str) -> Vec<Machine> {
    let mut machine = Machine::new(&spec.parse().unwrap());
    let mut states = Vec::new();
    for entry in script(text).ops.iter() {
        assert!(machine.apply(&entry).is_empty());
        states.push(machine.clone());
    }
    states
}

/// The sizes of the first region's blocks in `unit`s, with those in use negative.
fn blocks(machine: &Machine, unit: u64) -> Vec<i64> {
    let region = machine.mem().regions()[0].extent;
    let mut sizes = Vec::new();
    for block in machine.decoder().region(machine.mem(), region).blocks {
        let size = (block.extent.len.0 / unit) as i64;
        sizes.push(if block.occupancy == Occupancy::Free {
            size
        } else {
            -size
        });
    }
    sizes
}

/// Stallings, Operating Systems: Internals and Design Principles, "Example of the Buddy System".
#[test]
fn buddies_split_and_merge_in_a_megabyte() {
    let lines: [(&str, &[i64]); 10] = [
        ("alloc a 102400", &[-128, 128, 256, 512]),
        ("alloc b 245760", &[-128, 128, -256, 512]),
        ("alloc c 65536", &[-128, -64, 64, -256, 512]),
        ("alloc d 262144", &[-128, -64, 64, -256, -256, 256]),
        ("free b", &[-128, -64, 64, 256, -256, 256]),
        ("free a", &[128, -64, 64, 256, -256, 256]),
        ("alloc e 76800", &[-128, -64, 64, 256, -256, 256]),
        ("free c", &[-128, 128, 256, -256, 256]),
        ("free e", &[512, -256, 256]),
        ("free d", &[1024]),
    ];
    let text = lines.map(|(line, _)| line).join("\n");
    for (state, (line, expected)) in states("buddy", &text).iter().zip(lines) {
        assert_eq!(blocks(state, K), expected, "{line}");
    }
}

/// The holes that are left, in KiB, when requests are made of a heap with only these holes.
fn holes_left(options: &str, holes: &[u64], requests: &[u64]) -> Vec<i64> {
    let mut text = String::new();
    for (name, hole) in holes.iter().enumerate() {
        text += &format!(
            "alloc h{name} {}\nalloc w{name} {}\n",
            hole * K - TAGS,
            K - TAGS
        );
    }
    for name in 0..holes.len() {
        text += &format!("free h{name}\n");
    }
    for (name, request) in requests.iter().enumerate() {
        text += &format!("alloc r{name} {}\n", request * K - TAGS);
    }
    let region = holes.iter().map(|hole| (hole + 1) * K).sum::<u64>() + TAGS;
    let end = states(&format!("general region={region} {options}"), &text).pop();
    let mut sizes = blocks(&end.unwrap(), K);
    sizes.retain(|&size| size > 0);
    sizes
}

/// Tanenbaum and Bos, Modern Operating Systems, the exercise on the four fits in chapter 3.
#[test]
fn each_fit_takes_its_own_holes() {
    let (holes, requests) = ([10, 4, 20, 18, 7, 9, 12, 15], [12, 10, 9]);
    let cases: [(&str, &[i64]); 4] = [
        ("first", &[4, 8, 9, 7, 9, 12, 15]),
        ("best", &[4, 20, 18, 7, 15]),
        ("worst", &[10, 4, 8, 8, 7, 9, 12, 6]),
        ("next", &[10, 4, 8, 8, 7, 12, 15]),
    ];
    for list in ["list=implicit", "order=address"] {
        for (fit, expected) in cases {
            let options = format!("{list} fit={fit}");
            assert_eq!(
                holes_left(&options, &holes, &requests),
                expected,
                "{options}"
            );
        }
    }
}

/// Bryant and O'Hallaron, Computer Systems, "Coalescing with boundary tags".
#[test]
fn the_four_cases_of_coalescing() {
    let heap = "alloc a 16\nalloc b 32\nalloc c 48\nalloc d 80";
    let cases: [(&str, &[i64]); 4] = [
        ("", &[-32, 48, -64, -96]),
        ("free c", &[-32, 112, -96]),
        ("free a", &[80, -64, -96]),
        ("free a\nfree c", &[144, -96]),
    ];
    for (neighbours, expected) in cases {
        let text = format!("{heap}\n{neighbours}\nfree b");
        let end = |spec: &str| {
            blocks(
                &states(&format!("{spec} region=256"), &text).pop().unwrap(),
                1,
            )
        };
        for spec in [
            "general",
            "general list=implicit",
            "general order=address",
            "segregated",
        ] {
            assert_eq!(end(spec), expected, "{spec}: {neighbours}");
        }
        assert_eq!(end("general coalesce=off").len(), 4);
    }
}

/// The same book's segregated fits: a request starts at its own class, whatever is newer.
#[test]
fn a_request_passes_no_block_of_a_smaller_class() {
    let text = "alloc big 200\nalloc w 16\nalloc s 16\nalloc x 16\nalloc t 16\nalloc y 16\n\
                free big\nfree s\nfree t\nalloc r 150";
    let visits = |spec| {
        states(spec, text)
            .pop()
            .unwrap()
            .counters()
            .last_work
            .visits
    };
    assert_eq!([visits("segregated"), visits("general")], [1, 3]);
}
