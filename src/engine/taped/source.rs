//! The user's source, ready to be shown and quoted.

use std::sync::Arc;

use crate::memory::{CodeAddress, Listing, SourcePlace};
use crate::tape::Specimen;
use crate::words::{Language, printable, split_source_name};

const TAB: usize = 4;

#[derive(Debug)]
pub struct Source {
    pub specimen: Specimen,
    /// One for each of the symbols' files.
    listings: Vec<Arc<Listing>>,
}

impl Source {
    pub fn new(specimen: Specimen) -> Self {
        let mut names = specimen.symbols.files.iter().map(|file| &*file.name);
        let named = split_source_name(&specimen.file).or_else(|| names.find_map(split_source_name));
        let language = named.map_or(Language::C, |(_, language, _)| language);
        let mut listings = Vec::new();
        for file in &specimen.symbols.files {
            let lines = file.text.trim_start_matches('\u{feff}').lines();
            listings.push(Arc::new(Listing {
                title: printable(&file.name).into_owned(),
                lines: lines
                    .map(|line| printable(&without_tabs(line)).into_owned())
                    .collect(),
                language: Some(language),
            }));
        }
        Self { specimen, listings }
    }

    /// The line of an instruction, and then those of its callers. `calls` has the outermost first.
    pub fn places(&self, code: CodeAddress, calls: &[CodeAddress]) -> Vec<SourcePlace> {
        let mut places = Vec::new();
        for &code in [code].iter().chain(calls.iter().rev()) {
            for line in self.specimen.symbols.lines_of(code) {
                let mut place = SourcePlace {
                    file: self.listings[line.file].clone(),
                    line: line.line,
                    function: printable(&line.function).into_owned(),
                };
                // A function's first instruction is at its brace, and its name says more.
                if place.text() == "{" && place.line > 1 {
                    place.line -= 1;
                }
                places.push(place);
            }
        }
        places
    }

    /// The file and the number of the first of those lines.
    pub fn line_of(&self, code: CodeAddress, calls: &[CodeAddress]) -> Option<(usize, u32)> {
        let symbols = &self.specimen.symbols;
        let mut codes = [code].into_iter().chain(calls.iter().rev().copied());
        let line = codes.find_map(|code| symbols.lines_of(code).first())?;
        Some((line.file, line.line))
    }

    pub fn text_of(&self, code: CodeAddress) -> Option<&str> {
        let (file, line) = self.line_of(code, &[])?;
        Some(self.listings[file].lines.get(line as usize - 1)?)
    }
}

fn without_tabs(line: &str) -> String {
    let mut spaced = String::new();
    for (index, part) in line.split('\t').enumerate() {
        if index > 0 {
            spaced += &" ".repeat(TAB - spaced.chars().count() % TAB);
        }
        spaced += part;
    }
    spaced
}
