//! A folder to work in, as a student's would be.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

pub use crate::common::mutants::ALLOCATORS;
use crate::common::{Ran, fixture, needs, shell};

/// Its last operation merges a block with both of its neighbours.
pub const COALESCE: &str =
    "alloc a 24\nalloc b 40\nalloc c 16\nalloc d 32\nfree a\nfree c\nfree b\n";

pub struct Desk(TempDir);

impl Desk {
    /// It has the allocators, and `ops.pool`.
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for name in ALLOCATORS {
            fs::copy(
                fixture(&format!("allocators/{name}")),
                desk.path().join(name),
            )
            .unwrap();
        }
        desk.write("ops.pool", COALESCE);
        desk
    }

    /// With a bump allocator as `mm.c`, which from its second call runs `statement`, on line 12.
    pub fn with_statement(statement: &str) -> Self {
        let desk = Self::new();
        let includes = ["assert", "stdio", "stdlib", "string", "unistd", "signal"]
            .map(|name| format!("#include <{name}.h>\n"));
        let source = format!(
            "{}#include \"memlib.h\"
static int calls; static char *last;
int mm_init(void) {{ return 0; }}
void *mm_malloc(size_t size) {{
    if (++calls >= 2) {{
        {statement}
    }}
    return last = mem_sbrk((size + 7) & ~7);
}}
void mm_free(void *p) {{}}
",
            includes.concat()
        );
        desk.write("mm.c", &source);
        desk
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Replaces the first `old` in a line of a file.
    pub fn edit(&self, name: &str, line: usize, old: &str, new: &str) {
        let mut lines: Vec<String> = self.read(name).lines().map(String::from).collect();
        assert!(lines[line - 1].contains(old), "{}", lines[line - 1]);
        lines[line - 1] = lines[line - 1].replacen(old, new, 1);
        self.write(name, &(lines.join("\n") + "\n"));
    }

    pub fn run(&self, command: &str) -> Ran {
        shell(self.path(), &format!("export LC_ALL=C.UTF-8; {command}"))
    }

    pub fn report(&self, allocator: &str) -> Value {
        self.run(&format!("$P run ops.pool --json -a {allocator}"))
            .json()
    }

    /// Whether a command works here. In CI every one must.
    pub fn has(&self, command: &str) -> bool {
        needs(command, self.run(command).status == 0)
    }
}
