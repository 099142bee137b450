//! Every reader, on files as people save them and on damaged ones.

use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::engine::Machine;
use crate::engine::tests::seeded;
use crate::memory::Size;
use crate::tape::{CommandLine, ProgramWriter, Stream};

const POOL: &str = "# café\npoolscope 1\nallocator bump\nalloc é 24\nstr s \"naïve\"\n\
                    note déjà vu\nenter\nwrite é 0 4\nleave\nfree é\n";
const REP: &str = "2\n4\na 0 24\na 1\nr 0 48\nw 1 4\nf 0\n";
const MTRACE: &str =
    "= Start\n@ ./my café:[0x11a9] + 0x50 0x20\n< 0x50\n> 0x90 0x40\n+ 0x50 0\n- 0x90\n= End\n";
const HEAPTRACK: &str = "v 10400 3\nX app 'a\n+ 5\nb'\nI 1000 2000\ns 4 café\ns c operator new\n\
                         i 10 0 1\ni 20 0 2\nt 1 0\nt 2 1\na 18 2\n+ 0\n+ 0\n- 0\nc 1\n";
const RAW: &str = "v 10400 3\nt 4000 0\n+ 18 1 5000\n+ 8 1 5000\n- 5000\n- 6000\n";
const VALGRIND: &str = "note: café\n==7== Memcheck\n--7-- malloc(24) = 0x50\n\
                        no newline--7-- free(0x50)\n--7-- calloc(2,8) = 0x90\n";
const LTRACE: &str = "café
[pid 7] app->_Znwm(24 <unfinished ...>
[pid 7] libstdc++.so.6->malloc(24) = 0x50
[pid 8] malloc@libc.so.6(9 <unfinished ...>
[pid 7] <... _Znwm resumed> ) = 0x50
[pid 7] puts(\"free(0x50) = <void>\") = 3
[pid 8] <... malloc resumed> ) = 0x90
hi[pid 7] app->free(0x90) = <void>
";
const SAMPLES: [&str; 7] = [POOL, REP, MTRACE, HEAPTRACK, RAW, VALGRIND, LTRACE];
const PROGRAM_TAPE: &[u8] = include_bytes!("../../tests/fixtures/formats/version-1-program.tape");

fn read_with(
    bytes: impl Into<Vec<u8>>,
    settings: Settings,
) -> Result<(Vec<String>, Trace), String> {
    let mut trace =
        Trace::open(Input::from_bytes("t", bytes), settings).map_err(|error| error.to_string())?;
    let script = trace
        .read_all(|_, _| {})
        .map_err(|error| error.to_string())?;
    let mut machine = Machine::new(&trace.choose(None).spec);
    let spell = |entry: crate::session::Entry| {
        let faults: String = machine
            .apply(&entry)
            .iter()
            .map(|fault| format!(" !{}", fault.kind()))
            .collect();
        let site = entry
            .site
            .map(|site| format!(" @{}", script.catalog.site(site)));
        script.catalog.spell(&entry.op) + &site.unwrap_or_default() + &faults
    };
    let ops = script.ops.iter().map(spell).collect();
    Ok((ops, trace))
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<String>, String> {
    read_with(bytes, Settings::default()).map(|(ops, _)| ops)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn each_format_gives_its_operations() {
    assert_eq!(
        read(REP).unwrap(),
        [
            "alloc p0 24",
            "alloc p1 24",
            "realloc p0 48",
            "write p1 0 4",
            "free p0"
        ]
    );
    assert_eq!(
        read(MTRACE).unwrap(),
        [
            "alloc p0 32 @./my café:[0x11a9]",
            "realloc p0 64",
            "alloc p1 0",
            "free p0"
        ]
    );
    assert_eq!(
        read(HEAPTRACK).unwrap(),
        ["alloc p0 24 @café", "alloc p1 24 @café", "free p1"]
    );
    assert_eq!(
        read(RAW).unwrap(),
        ["alloc p0 24 @0x4000", "free p0", "alloc p0 8 @0x4000"]
    );
    assert_eq!(
        read(VALGRIND).unwrap(),
        ["alloc p0 24", "free p0", "alloc p1 16"]
    );
    assert_eq!(
        read(LTRACE).unwrap(),
        ["alloc p0 24", "alloc p1 9", "free p1"]
    );
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    for sample in SAMPLES {
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
            format!("{mark}{sample}")
                .encode_utf16()
                .flat_map(order)
                .collect::<Vec<_>>()
        };
        let variants = [
            format!("\u{FEFF}{sample}").into_bytes(),
            utf16("\u{FEFF}", u16::to_le_bytes),
            utf16("\u{FEFF}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(sample).0.into_owned(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
            format!("\n \n{}", sample.replace('\n', "\n\n")).into_bytes(),
            gzip(sample.as_bytes()),
            zstd::encode_all(&utf16("\u{FEFF}", u16::to_le_bytes)[..], 1).unwrap(),
        ];
        for (index, variant) in variants.into_iter().enumerate() {
            assert_eq!(
                read(variant),
                Ok(read(sample).unwrap()),
                "variant {index} of {sample}"
            );
        }
    }
    for (typed, shouted) in [
        (POOL, POOL.replace("alloc", "ALLOC")),
        (REP, REP.to_uppercase()),
    ] {
        assert_eq!(
            read(shouted.replace(' ', "\t").trim_end()),
            Ok(read(typed).unwrap())
        );
    }
}

#[test]
fn valgrind_decides_which_frees_are_faults() {
    let log = "--00:00:00:00.412 7-- malloc(24) = 0x50\n\
               --7-- free(0x58)\n\
               ==7== Invalid free() / delete\n\
               --7-- free(0x50)\n\
               --7-- free(0x999)\n\
               --7-- realloc(0x50,8)==7== Invalid free() / delete\n\
               --7--  = 0x0\n\
               --7-- aligned_alloc(64, 128) = 0x100\n\
               --7-- _ZnwmSt11align_val_t(size 32, al 64) = 0x200\n\
               --7-- _ZdlPvm(0x200, 32)\n";
    let (ops, trace) = read_with(log, Settings::default()).unwrap();
    let starts = [
        "alloc p0 24",
        "free p0+8 !invalid-free",
        "free p0",
        "free p0 !double-free",
        "alloc p1 128",
        "alloc p2 32",
        "free p2",
    ];
    assert!(
        ops.len() == starts.len()
            && ops
                .iter()
                .zip(starts)
                .all(|(op, start)| op.starts_with(start)),
        "{ops:?}"
    );
    assert_eq!(trace.summary.skipped, 1);
}

#[test]
fn what_is_no_trace_is_refused_with_its_cause() {
    for (text, message) in [
        ("", "t: is empty"),
        ("\n# only a comment\n", "t: is empty"),
        ("\nDear diary\n", "t:2: `Dear diary` does not start"),
        ("\x7fELF\x02\x01\x01\0\0", "t: is binary"),
        (
            "= Start\n+ 0x10 0x8\nDear\ndiary\n",
            "t:3: `Dear` is not understood",
        ),
        (
            "--7-- malloc(x) = y\n",
            "t:1: `malloc(x) = y` is not understood",
        ),
        (
            "int main() {\n  free(p);\n  p = malloc(8);\n",
            "t:1: `int main() {` does not start",
        ),
        ("BZh91AY", "bzip2 -dc"),
        ("12\n13\n", "t: has no operations"),
        ("a 0 8\na 1 x\n", "t:2: `a 1 x` is not understood"),
        ("a 0 999999999999999\n", "t:1: is past the limit"),
        ("\nMemory not freed:\n---\n", "open the log itself"),
        (
            "==7== Memcheck\n==7== HEAP SUMMARY:\n",
            "--trace-malloc=yes",
        ),
        ("v 10400 4\n", "t:1: this is heaptrack file version 4"),
        ("v 1 3\na 8 0\n+ 1\n", "t:3: `+ 1` is not understood"),
        ("alloc a\nwrite b 0 1\n", "t:2: `b` was never allocated"),
        ("enter\nreset\nleave\n", "t:3: `leave` has no open scope"),
        (
            "alloc a\nallocator ring\n",
            "t:2: `allocator` must come once",
        ),
        ("aloc a\nfree a\n", "t:1: `aloc` is not a keyword"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(message), "{text:?}: {error}");
    }
    let long_line = gzip(&[b"alloc a\n", &[b'x'; 17 << 20][..]].concat());
    assert_eq!(
        read(long_line).unwrap_err(),
        "t:2: is past the limit of 16,777,216 bytes in a line"
    );
    assert!(
        read("enter\n".repeat(100_001))
            .unwrap_err()
            .starts_with("t:100001: is past the limit")
    );
}

#[test]
fn cut_files_keep_what_came_before_and_warn() {
    let long: String = (0..20_000).map(|n| format!("alloc n{n} 16\n")).collect();
    let archive = gzip(long.as_bytes());
    for cut in [
        &b"alloc a 8\nwrite a 0"[..],
        b"= Start\n+ 0x10 0x8\n+ 0x20 0x1",
        &archive[..archive.len() / 2],
    ] {
        let (ops, trace) = read_with(cut, Settings::default()).unwrap();
        assert!(
            !ops.is_empty()
                && ops
                    .iter()
                    .all(|op| op.ends_with(" 8") || op.ends_with(" 16"))
        );
        assert_eq!(trace.warnings().count(), 1);
    }
}

#[test]
fn a_filter_follows_an_object_across_reallocs() {
    let filter = Filter {
        sizes: Some(Size(10)..=Size(20)),
        site: None,
    };
    let (ops, _) = read_with(
        "a 0 8\nr 0 16\nr 0 20\nr 0 32\nf 0\n",
        Settings {
            filter,
            ..Settings::default()
        },
    )
    .unwrap();
    assert_eq!(ops, ["alloc p0 16", "realloc p0 20", "free p0"]);
}

#[test]
fn the_guessed_unit_is_the_commonest_small_size_and_the_larger_on_a_tie() {
    let unit = |text: &str| {
        read_with(text, Settings::default())
            .unwrap()
            .1
            .common_size
            .0
    };
    assert_eq!(
        unit("a 0 8\na 1 40\na 2 8\nr 0 40\na 3 2000\na 4\na 5\n"),
        40
    );
    assert_eq!(unit("a 0 0\na 1 1025\n"), 16);
    assert_eq!(
        unit(&("a 0 8\n".repeat(5001) + &"a 0 24\n".repeat(9000))),
        8
    );
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn damage_to_a_programs_tape_is_always_noticed(
        at in 0..PROGRAM_TAPE.len(),
        flip in 0..=u8::MAX,
    ) {
        let mut file = PROGRAM_TAPE.to_vec();
        match flip {
            0..64 => file.truncate(at),
            _ => file[at] ^= flip,
        }
        if let Ok((ops, trace)) = read_with(file, Settings::default()) {
            prop_assert!(trace.warnings().any(|warning| warning.contains("damaged")));
            prop_assert!(read(PROGRAM_TAPE).unwrap().starts_with(&ops));
        }
    }

    #[test]
    fn forged_calls_are_still_plain(events in proptest::collection::vec(0..14_u8, 0..200)) {
        let mut tape = ProgramWriter(Vec::new());
        tape.begin(&CommandLine { words: Vec::new(), pid: 1 }).unwrap();
        tape.stream(&Stream { number: 0, pid: 1, name: "\x1b".into(), pool: None }).unwrap();
        tape.calls(0, 1, &events).unwrap();
        let (ops, trace) = read_with(tape.0, Settings::default()).unwrap();
        prop_assert!(!ops.concat().contains(['!', '\x1b']), "{ops:?}");
        prop_assert!(!trace.warnings().any(|warning| warning.contains('\x1b')));
    }

    #[test]
    fn damaged_files_never_break_a_reader(
        sample in 0..SAMPLES.len(),
        packing in 0..4,
        edits in proptest::collection::vec(
            (any::<usize>(), any::<usize>(), any::<u8>(), 0..5),
            1..6,
        ),
    ) {
        let text = SAMPLES[sample].as_bytes();
        let mut bytes = match packing {
            0 => gzip(text),
            1 => zstd::encode_all(text, 1).unwrap(),
            _ => text.to_vec(),
        };
        for (at, from, byte, kind) in edits {
            let (at, from) = (at % bytes.len(), from % bytes.len());
            match kind {
                0 => bytes[at] = byte,
                1 => bytes.truncate(at + 1),
                2 => bytes.insert(at, bytes[from]),
                3 => drop(bytes.splice(at..at, *b"ffffffffffffffff")),
                _ => drop(bytes.splice(at..at, bytes[from..].to_vec())),
            }
        }
        // A reader that panics closes its channel, which shows as a cancellation.
        let error = read(bytes).err().unwrap_or_default();
        prop_assert!(!error.contains("cancelled"), "{error}");
        prop_assert!(!error.contains(char::is_control), "{error}");
    }
}
