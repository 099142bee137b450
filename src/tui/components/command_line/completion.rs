//! The words that Tab offers.

use crate::allocators::{DESIGNS, Design};
use crate::probe::SourceSpec;
use crate::session::Pattern;
use crate::tui::command::typed_words;
use crate::tui::components::shared::Shared;
use crate::view::scene::Scene;
use crate::view::theme::Theme;
use crate::words::split_source_name;

const MOST_NAMES: usize = 2000;
const MOST_REGIONS: usize = 16;

/// What can follow the `earlier` words of a line, which are in lower case.
pub fn words_after(earlier: &str, shared: &Shared) -> Vec<String> {
    let side = shared.active_side();
    let earlier: Vec<&str> = earlier.split_whitespace().collect();
    match earlier[..] {
        [] => owned(typed_words()),
        ["free" | "realloc" | "write" | "read"] => live_names(shared),
        ["allocator" | "split"] => owned(DESIGNS.iter().map(|design| design.name)),
        ["allocator" | "split", name, ..] => {
            match DESIGNS.iter().find(|design| design.name == name) {
                Some(design) => options_of(design),
                None if split_source_name(name).is_some() => source_options(),
                None => Vec::new(),
            }
        }
        ["set", ..] => side.design().map_or_else(source_options, options_of),
        ["gen"] => owned(Pattern::ALL.map(|(name, _)| name)),
        ["gen", ..] => owned(["seed=", "live=", "size="]),
        ["next" | "prev"] => [owned(["fault", "bookmark", "region"]), live_names(shared)].concat(),
        ["watch"] => [
            own_fields(&side.scene),
            region_fields(&side.scene),
            live_names(shared),
        ]
        .concat(),
        ["select"] => [live_names(shared), region_fields(&side.scene)].concat(),
        ["theme"] => owned(Theme::ALL.map(|theme| theme.name)),
        _ => Vec::new(),
    }
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(String::from).collect()
}

fn options_of(design: &Design) -> Vec<String> {
    design
        .options
        .iter()
        .map(|option| format!("{}=", option.name))
        .collect()
}

fn source_options() -> Vec<String> {
    SourceSpec::OPTIONS.map(|name| format!("{name}=")).into()
}

fn live_names(shared: &Shared) -> Vec<String> {
    let catalog = shared.inspection.catalog();
    let live = shared.active_side().scene.machine().live().take(MOST_NAMES);
    let mut names: Vec<String> = live.map(|record| catalog.name(record.name)).collect();
    names.sort();
    names.dedup();
    names
}

fn own_fields(scene: &Scene) -> Vec<String> {
    owned(scene.machine().fields().iter().map(|field| &*field.name))
}

/// The fields in the headers of the first few regions, such as `B0.nFirst`.
fn region_fields(scene: &Scene) -> Vec<String> {
    let mut places = Vec::new();
    for drawn in scene.regions.iter().take(MOST_REGIONS) {
        let region = drawn.extent;
        let name = scene.mem().region_name(region.start);
        for field in &scene.detail(region).view.fields {
            places.push(format!("{name}.{}", field.name));
        }
    }
    places
}
