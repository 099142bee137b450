//! The words that Tab offers on the command line.

use super::{App, COMMANDS};
use crate::allocators::{DESIGNS, Design};
use crate::session::{Pattern, TYPED_KEYWORDS};
use crate::view::theme::Theme;

const MOST_NAMES: usize = 2000;

fn options_of(design: &Design) -> Vec<String> {
    design
        .options
        .iter()
        .map(|option| format!("{}=", option.name))
        .collect()
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(String::from).collect()
}

impl App {
    pub(super) fn complete(&mut self) {
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        let earlier = prompt.before[..prompt.word_start()].to_lowercase();
        prompt.complete(|| self.words_after(&earlier.split_whitespace().collect::<Vec<_>>()));
        self.prompt = Some(prompt);
    }

    fn words_after(&self, earlier: &[&str]) -> Vec<String> {
        let scene = self.active_scene();
        let names = || {
            let mut names: Vec<String> = scene
                .machine()
                .live()
                .take(MOST_NAMES)
                .map(|record| self.session.script.catalog.name(record.name))
                .collect();
            names.sort();
            names.dedup();
            names
        };
        let fields = || {
            let regions =
                scene.regions.iter().take(16).map(|(region, _)| {
                    (scene.mem().region_name(region.start), scene.detail(*region))
                });
            regions
                .flat_map(|(region, detail)| {
                    detail
                        .view
                        .fields
                        .iter()
                        .map(|field| format!("{region}.{}", field.name))
                        .collect::<Vec<_>>()
                })
                .collect()
        };
        match *earlier {
            [] => owned(
                TYPED_KEYWORDS
                    .iter()
                    .chain(&COMMANDS)
                    .map(|(word, _)| *word),
            ),
            ["free" | "realloc" | "write" | "read"] => names(),
            ["allocator" | "split"] => owned(DESIGNS.iter().map(|design| design.name)),
            ["allocator" | "split", name, ..] => DESIGNS
                .iter()
                .find(|design| design.name == name)
                .map_or_else(Vec::new, |design| options_of(design)),
            ["set", ..] => options_of(self.session.sides[self.side].spec.design()),
            ["gen"] => owned(Pattern::ALL.map(|(name, _)| name)),
            ["gen", ..] => owned(["seed=", "live=", "size="]),
            ["next" | "prev"] => [owned(["fault", "bookmark", "region"]), names()].concat(),
            ["watch"] => [
                owned(scene.machine().fields().iter().map(|field| &*field.name)),
                fields(),
                names(),
            ]
            .concat(),
            ["select"] => [names(), fields()].concat(),
            ["theme"] => owned(Theme::ALL.map(|theme| theme.name)),
            _ => Vec::new(),
        }
    }
}
