//! Spells a call site from a stack, whoever recorded it.

/// How many real calls make up a call site, and how many frames with the inlined ones.
const SITE_CALLS: usize = 3;
const MOST_SITE_FRAMES: usize = 8;
/// The standard libraries' templates are compiled into the program, and are never what is meant.
const LIBRARY_FOLDERS: [&str; 3] = ["/usr/include/", "/include/c++/", "/rustc/"];

#[derive(Clone, Debug)]
pub struct StackFrame {
    text: String,
    is_in_library: bool,
    is_inlined: bool,
}

impl StackFrame {
    /// `place` is the path of its source file, and its line.
    pub fn named(function: &str, place: Option<(&str, u64)>, is_inlined: bool) -> Self {
        let is_in_library =
            |(path, _): (&str, u64)| LIBRARY_FOLDERS.iter().any(|it| path.contains(it));
        Self {
            text: match place {
                Some((path, line)) => format!("{function} ({}:{line})", base_name(path)),
                None => function.into(),
            },
            is_in_library: place.is_some_and(is_in_library),
            is_inlined,
        }
    }

    pub fn unnamed(address: u64, module: Option<&str>) -> Self {
        Self {
            text: match module {
                Some(module) => format!("{address:#x} ({})", base_name(module)),
                None => format!("{address:#x}"),
            },
            is_in_library: false,
            is_inlined: false,
        }
    }

    fn is_wrapper(&self) -> bool {
        let function = self.text.split('(').next().unwrap_or_default();
        function.to_lowercase().contains("alloc")
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// `stack` has the innermost frame first. C++'s `operator new` is left out. Of a run of wrappers
/// around malloc only the first is kept, or they would be all that any site showed.
pub fn call_site<'a>(stack: impl Iterator<Item = &'a StackFrame> + Clone) -> String {
    let mut frames: Vec<&StackFrame> = Vec::new();
    let mut calls = 0;
    for frame in stack.clone() {
        let is_noise = match frames[..] {
            [] => frame.text.starts_with("operator new"),
            [innermost] => innermost.is_wrapper() && frame.is_wrapper(),
            _ => false,
        };
        if !is_noise && !frame.is_in_library {
            frames.push(frame);
            calls += usize::from(!frame.is_inlined);
        }
        let is_main = frame.text == "main" || frame.text.starts_with("main (");
        if is_main || calls == SITE_CALLS || frames.len() == MOST_SITE_FRAMES {
            break;
        }
    }
    if frames.is_empty() {
        frames.extend(stack.last());
    }
    let texts: Vec<&str> = frames.iter().map(|frame| &*frame.text).collect();
    texts.join(" < ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_has_three_of_the_programs_own_calls_and_what_is_inlined_in_them() {
        let own =
            |function, is_inlined| StackFrame::named(function, Some(("src/a.cpp", 4)), is_inlined);
        let stack = [
            StackFrame::named("operator new(unsigned long)", None, false),
            StackFrame::named("vector", Some(("/usr/include/c++/12/vector", 9)), true),
            own("xmalloc", false),
            own("checked_alloc", false),
            own("row", true),
            own("table", false),
            StackFrame::unnamed(0x40, Some("/lib/libz.so")),
            own("main", false),
        ];
        assert_eq!(
            call_site(stack.iter()),
            "xmalloc (a.cpp:4) < row (a.cpp:4) < table (a.cpp:4) < 0x40 (libz.so)"
        );
    }
}
