//! Sorts a file's functions into the pool's and the program's.

use super::inventory::{Function, Inventory, without_template};
use super::roles::{KnownTypes, PoolError, Role, Takeover};
use super::unit_member::sized_takeover;
use crate::probe::dwarf::is_library;
use crate::tape::PoolSettings;

const SOURCE_ENDINGS: [&str; 6] = ["c", "cc", "cpp", "cxx", "c++", "C"];

/// In the order of `enum side` in the watcher's plan.c.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Program,
    Allocator,
    /// It is in a header, and works for whoever calls it.
    Helper,
    /// It is taken for the allocator's only because it is in the same source file.
    Neighbour,
}

pub struct Survey {
    pub inventory: Inventory,
    pub takeovers: Vec<Takeover>,
    /// One for each of the inventory's functions.
    pub sides: Vec<Side>,
}

impl Function {
    /// `Pool::get` is the name of `game::Pool<int>::get` too.
    pub fn is_called(&self, given: &str) -> bool {
        let given = given
            .split('(')
            .next()
            .unwrap_or(given)
            .trim()
            .trim_start_matches("::");
        let parts: Vec<&str> = given.split("::").map(without_template).collect();
        let rest = self.name.strip_suffix(&parts.join("::"));
        rest.is_some_and(|rest| rest.is_empty() || rest.ends_with("::"))
    }

    fn role(&self, settings: &PoolSettings) -> Option<Role> {
        let lists = [
            (Role::Alloc, &settings.alloc),
            (Role::Free, &settings.free),
            (Role::Realloc, &settings.realloc),
            (Role::Reset, &settings.reset),
            (Role::Inside, &settings.inside),
            (Role::Usable, &settings.usable),
        ];
        let named = lists
            .iter()
            .find(|(_, names)| names.iter().any(|name| self.is_called(name)));
        let is_heard = self.is_annotated && settings.hears_annotations();
        let has_own_calls = is_heard && self.name != "main" && self.room.is_some();
        named
            .map(|(role, _)| *role)
            .or(has_own_calls.then_some(Role::Inside))
    }

    fn is_in_class_of(&self, named: &Function) -> bool {
        named
            .class
            .as_ref()
            .is_some_and(|class| self.name.starts_with(class))
    }

    /// Whether it is `pool_destroy(Pool *)` to this `pool_get(Pool *)`.
    fn is_sibling_of(&self, named: &Function, takeover: &Takeover) -> bool {
        let pool = takeover
            .pool_type
            .as_ref()
            .and_then(|(_, target)| target.name.as_ref());
        let mut targets = self.parameters.iter().filter_map(|it| it.kind.target());
        let prefix = named
            .name
            .rsplit_once('_')
            .map(|(prefix, _)| format!("{prefix}_"));
        self.file == named.file
            && prefix.is_some_and(|prefix| self.name.starts_with(&prefix))
            && pool.is_some_and(|pool| targets.any(|target| target.name.as_ref() == Some(pool)))
    }

    fn is_in_header(&self) -> bool {
        let ending = self
            .file
            .extension()
            .and_then(|it| it.to_str())
            .unwrap_or_default();
        !SOURCE_ENDINGS.contains(&ending) || is_library(&self.file.to_string_lossy())
    }
}

impl Survey {
    pub fn of(inventory: Inventory, settings: &PoolSettings) -> Result<Self, PoolError> {
        let mut named: Vec<(&Function, Role)> = Vec::new();
        for function in &inventory.functions {
            named.extend(function.role(settings).map(|role| (function, role)));
        }
        // What the others take as a pool is learnt from those that allocate.
        named.sort_by_key(|(_, role)| *role != Role::Alloc);
        let (mut takeovers, mut known) = (Vec::new(), KnownTypes::default());
        for &(function, role) in &named {
            let takeover = sized_takeover(&inventory, function, role, settings, &known)?;
            if role == Role::Alloc {
                if let Some((_, target)) = &takeover.pool_type {
                    known.pools.push(target.name.clone().unwrap_or_default());
                }
                known
                    .objects
                    .extend(function.result.target().and_then(|it| it.name.clone()));
            }
            takeovers.push(takeover);
        }
        let main = inventory
            .functions
            .iter()
            .find(|function| function.name == "main");
        let mut heads = Vec::new();
        for (&(own, role), takeover) in named.iter().zip(&takeovers) {
            if role != Role::Inside || own.is_annotated {
                heads.push((own, takeover));
            }
        }
        let is_pools = |function: &Function| {
            named.iter().any(|(own, _)| own.code == function.code)
                || heads.iter().any(|(own, takeover)| {
                    function.is_in_class_of(own) || function.is_sibling_of(own, takeover)
                })
        };
        let is_neighbour = |function: &Function| {
            !settings.is_strict
                && main.is_none_or(|main| main.file != function.file)
                && heads.iter().any(|(own, _)| own.file == function.file)
        };
        let side_of = |function: &Function| match function {
            _ if is_pools(function) => Side::Allocator,
            _ if is_neighbour(function) => Side::Neighbour,
            _ if function.is_in_header() => Side::Helper,
            _ => Side::Program,
        };
        let sides = inventory.functions.iter().map(side_of).collect();
        Ok(Self {
            inventory,
            takeovers,
            sides,
        })
    }
}
