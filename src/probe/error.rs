//! Why the user's code could not be made to run.

use std::io;

use crate::words::{Language, printable_lines};

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error("{file}: cannot be read: {error}")]
    Unreadable { file: String, error: io::Error },
    #[error("{tool} is needed to inspect your own code, and was not found; {remedy}")]
    MissingTool { tool: String, remedy: &'static str },
    #[error("your own code can be inspected only on Linux; a recording of it opens anywhere")]
    Unsupported,
    #[error("this poolscope cannot watch a program's pools: that needs x86-64 Linux with glibc")]
    NoHooks,
    #[error("there is no folder to keep poolscope's headers in; set HOME or XDG_STATE_HOME")]
    NoStateFolder,
    #[error("cannot write {}: {error}", path.display())]
    Unwritable {
        path: std::path::PathBuf,
        error: io::Error,
    },
    #[error("{0} has an unmatched quote")]
    BadVariable(&'static str),
    /// `output` is as the compiler wrote it.
    #[error("{file} does not compile:\n{}", printable_lines(output))]
    Compiler { file: String, output: String },
    #[error(
        "{file} calls functions that nothing defines. Include their source, or write a stub for \
         each:\n  {}",
        printable_lines(&names.join("\n  "))
    )]
    Undefined { file: String, names: Vec<String> },
    #[error("{file} defines no allocator that poolscope knows. {}", advice(*language, file))]
    NoInterface { file: String, language: Language },
    #[error("{file} could not be started: {}", printable_lines(why))]
    DoesNotStart { file: String, why: String },
    #[error("cannot read what the compiler made: {0}")]
    BadObject(String),
    #[error("cannot build in a temporary folder: {0}")]
    Scratch(#[from] io::Error),
}

impl BuildError {
    /// One line: the compiler's first error, or else the start of the message.
    pub fn gist(&self) -> String {
        let message = self.to_string();
        let first_error = message.lines().skip(1).find(|line| line.contains("error"));
        first_error
            .or(message.lines().next())
            .unwrap_or_default()
            .into()
    }
}

impl From<object::Error> for BuildError {
    fn from(error: object::Error) -> Self {
        Self::BadObject(error.to_string())
    }
}

impl From<gimli::Error> for BuildError {
    fn from(error: gimli::Error) -> Self {
        Self::BadObject(error.to_string())
    }
}

fn advice(language: Language, file: &str) -> String {
    let (adapter, linkage) = match language {
        Language::C => ("adapter.c", ""),
        Language::Cpp => ("adapter.cpp", "extern \"C\" "),
        Language::Rust => {
            return "Give it a `static ALLOCATOR` whose type implements GlobalAlloc and, if it \
                    wants a segment, an `unsafe fn poolscope_init(start: *mut u8, size: usize)`."
                .into();
        }
    };
    format!(
        "It looks for mm_malloc and mm_free, mymalloc and myfree, or malloc and free.
For any other, fill in this adapter and run `poolscope {adapter}`:

#include <stddef.h>
#include \"{file}\"

#define LARGEST_REQUEST 64 /* the most that your allocator can hand out */

{linkage}void poolscope_init(void) {{
    /* set it up */
}}

{linkage}void *poolscope_alloc(size_t size) {{
    if (size > LARGEST_REQUEST)
        return NULL;
    return your_alloc(size);
}}

{linkage}void poolscope_free(void *object, size_t size) {{
    your_free(object);
}}"
    )
}
