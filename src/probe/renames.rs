//! Wires the user's object file to the runtime, by renaming its symbols.
//!
//! Its calls for memory go to the runtime, and what it defines is hidden from everyone else. So its
//! `main` never runs, and `printf` keeps the C library's own `malloc`.

use super::entry_points::{EntryPoints, Linkage};

/// Each of the runtime's functions, after `poolscope_rt_`, with those that it stands in for.
const STAND_INS: [(&str, &[&str]); 29] = [
    (
        "memmove",
        &[
            "memcpy",
            "memmove",
            "mem_memcpy",
            "mm_memcpy",
            "__tsan_memcpy",
            "__tsan_memmove",
        ],
    ),
    (
        "memset",
        &["memset", "mem_memset", "mm_memset", "__tsan_memset"],
    ),
    ("bcopy", &["bcopy"]),
    ("bzero", &["bzero", "explicit_bzero"]),
    ("mem_read", &["mem_read"]),
    ("mem_write", &["mem_write"]),
    ("sbrk", &["sbrk", "mem_sbrk", "mm_sbrk"]),
    ("brk", &["brk"]),
    ("heap_lo", &["mem_heap_lo", "mm_heap_lo"]),
    ("heap_hi", &["mem_heap_hi", "mm_heap_hi"]),
    ("heapsize", &["mem_heapsize", "mm_heapsize"]),
    ("pagesize", &["mem_pagesize", "mm_pagesize"]),
    ("malloc", &["malloc"]),
    ("calloc", &["calloc"]),
    ("realloc", &["realloc"]),
    ("memalign", &["memalign", "aligned_alloc"]),
    ("posix_memalign", &["posix_memalign"]),
    ("free", &["free"]),
    ("mmap", &["mmap", "mmap64"]),
    ("mem_map", &["mem_map", "valloc"]),
    ("munmap", &["munmap", "mem_unmap"]),
    ("mremap", &["mremap"]),
    ("mprotect", &["mprotect"]),
    ("madvise", &["madvise"]),
    ("exit", &["exit", "_exit", "_Exit", "quick_exit"]),
    ("abort", &["abort"]),
    ("assert_fail", &["__assert_fail"]),
    ("fork", &["fork", "vfork"]),
    ("pthread_create", &["pthread_create"]),
];

/// Library functions that do not write to an allocator's memory.
const HARMLESS: [&str; 14] = [
    "printf",
    "fprintf",
    "puts",
    "putchar",
    "fputs",
    "fputc",
    "fwrite",
    "fflush",
    "perror",
    "stdout",
    "stderr",
    "strlen",
    "memcmp",
    "getpagesize",
];

fn stand_in(symbol: &str) -> Option<&'static str> {
    let found = STAND_INS.iter().find(|(_, names)| names.contains(&symbol));
    found.map(|(runtime, _)| *runtime)
}

/// The compiler's own names, and mangled ones, start with an underscore and cannot clash. Only
/// C++'s `operator new` and `delete` do.
fn may_clash(symbol: &str) -> bool {
    let is_operator = ["_Znw", "_Zna", "_Zdl", "_Zda"]
        .iter()
        .any(|start| symbol.starts_with(start));
    let is_reserved = symbol.starts_with("_Z") || symbol.starts_with("_R") || symbol.contains('.');
    is_operator || !is_reserved && !symbol.contains("rust_")
}

/// Pairs of an old name and a new one. objcopy takes each new name only once, so where several
/// functions share a stand-in, the linker is told that they are the same.
#[derive(Debug, Default)]
pub struct Renames {
    pub symbols: Vec<(String, String)>,
    pub aliases: Vec<(String, String)>,
}

impl Renames {
    pub fn of(linkage: &Linkage, entry_points: &EntryPoints) -> Self {
        let mut renames = Self::default();
        let roles = entry_points.roles();
        for symbol in &linkage.defined {
            let new = match roles
                .iter()
                .find(|(_, function)| function.symbol == *symbol)
            {
                Some((role, _)) => format!("poolscope_user_{role}"),
                None if may_clash(symbol) => format!("poolscope_own_{symbol}"),
                None => continue,
            };
            renames.symbols.push((symbol.clone(), new));
        }
        for symbol in &linkage.undefined {
            if let Some(runtime) = stand_in(symbol) {
                let new = format!("poolscope_call_{symbol}");
                renames.symbols.push((symbol.clone(), new.clone()));
                renames
                    .aliases
                    .push((new, format!("poolscope_rt_{runtime}")));
            }
        }
        renames
    }
}

/// Whether it calls a library that could write to its memory unseen.
pub fn calls_unseen_code(linkage: &Linkage) -> bool {
    linkage.undefined.iter().any(|symbol| {
        let is_the_compilers = symbol.starts_with("__") || symbol.starts_with("_R");
        let is_known = stand_in(symbol).is_some() || HARMLESS.contains(&symbol.as_str());
        !is_the_compilers && !is_known
    })
}
