//! Which of a named function's arguments are the pool, the object and the size.

use super::inventory::Function;
use super::kinds::{Kind, Parameter, Target};
use crate::words::printable;

/// An integer with one of these in its name is not a size.
const NOT_SIZES: [&str; 12] = [
    "align", "flag", "zero", "clear", "line", "tag", "type", "kind", "timeout", "class", "index",
    "offset",
];
const COUNTS: [&str; 7] = ["n", "count", "num", "nmemb", "nelem", "items", "cnt"];

/// In the order of `enum role` in the watcher's plan.c.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Alloc,
    Free,
    Realloc,
    Reset,
    Inside,
    Usable,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum PoolError {
    #[error("{0} was not compiled by `poolscope cc`; clean the build, and make it again")]
    NoRoom(String),
    #[error("{0} returns no pointer; name the function beneath it that does")]
    NoResult(String),
    #[error("{0} returns no int or size_t, as a function for --usable must")]
    NoCount(String),
    #[error("{0} takes no size and returns no type that has one; add --unit BYTES")]
    NoSize(String),
    #[error(
        "{function} takes no size and returns no type that has one; add --unit BYTES, or for pools \
         of several sizes name the member that holds each one's: --unit {members}"
    )]
    NoSizeButMembers { function: String, members: String },
    #[error(
        "the pool that {function} takes has no integer member or template argument called {member}"
    )]
    NoMember { function: String, member: String },
    #[error("{0} takes no pointer to an object; name the function beneath it that does")]
    NoObject(String),
    #[error("{0} takes or returns a struct by value; name the function beneath it")]
    ByValue(String),
}

/// An integer or pointer argument, counted as the registers are and then along the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    pub number: u64,
    pub bytes: u64,
}

/// How the watcher is to read a function's calls.
#[derive(Clone, Debug)]
pub struct Takeover {
    pub room: u64,
    pub role: Role,
    pub pool: Option<Argument>,
    pub object: Option<Argument>,
    pub size: Option<Argument>,
    pub count: Option<Argument>,
    /// An object's size is this, times those two.
    pub unit: u64,
    /// And times this member of the pool, whose `number` is its offset.
    pub unit_member: Option<Argument>,
    /// What the pool's parameter is called, and points to.
    pub pool_type: Option<(String, Target)>,
    /// A number that stands for its class or file, and so for its pool if it takes none.
    pub home: u64,
    pub is_void: bool,
}

/// The names of the types that the allocating functions take as their pools, and that they return.
#[derive(Default)]
pub struct KnownTypes {
    pub pools: Vec<String>,
    pub objects: Vec<String>,
}

/// A parameter that is passed as an integer is.
#[derive(Clone, Copy)]
struct Passed<'a>(u64, &'a Parameter);

impl Passed<'_> {
    fn argument(self) -> Argument {
        let bytes = match self.1.kind {
            Kind::Integer(width) => width,
            _ => 8,
        };
        Argument {
            number: self.0,
            bytes,
        }
    }

    fn target(&self) -> Option<&Target> {
        self.1.kind.target()
    }

    fn is_bytes(&self) -> bool {
        self.target()
            .is_some_and(|target| target.size == Some(1) && target.as_struct.is_none())
    }
}

impl Takeover {
    pub fn of(
        function: &Function,
        role: Role,
        unit: Option<u64>,
        known: &KnownTypes,
    ) -> Result<Self, PoolError> {
        let name = || printable(&function.name).into_owned();
        let is_by_value = |kind: &Kind| matches!(kind, Kind::Other);
        let mut passed = Vec::new();
        for parameter in function
            .parameters
            .iter()
            .take_while(|it| !is_by_value(&it.kind))
        {
            if !matches!(parameter.kind, Kind::Float) && !is_by_value(&function.result) {
                passed.push(Passed(passed.len() as u64, parameter));
            }
        }
        let has_struct = is_by_value(&function.result)
            || function.parameters.iter().any(|it| is_by_value(&it.kind));
        let lacking = |error: fn(String) -> PoolError| {
            if has_struct {
                PoolError::ByValue(name())
            } else {
                error(name())
            }
        };
        let takes_object = matches!(role, Role::Free | Role::Realloc | Role::Usable);
        let (pool, object) = pool_and_object(&passed, takes_object, known);
        let home = function
            .class
            .as_deref()
            .unwrap_or(function.file.to_str().unwrap_or_default());
        let mut takeover = Self {
            room: function.room.ok_or(PoolError::NoRoom(name()))?,
            role,
            pool: pool.map(Passed::argument),
            object: object.map(Passed::argument),
            size: None,
            count: None,
            unit: 1,
            unit_member: None,
            pool_type: pool.and_then(|it| Some((it.1.name.clone(), it.target()?.clone()))),
            home: u64::from(crc32fast::hash(home.as_bytes())) + 1,
            is_void: matches!(function.result, Kind::Void),
        };
        // The address of the caller's pointer would be taken for the object.
        let is_indirect = |it: Passed| it.target().is_some_and(|target| target.is_pointer);
        if takes_object && object.is_none_or(is_indirect) {
            return Err(lacking(PoolError::NoObject));
        }
        if role == Role::Usable && !matches!(function.result, Kind::Integer(4..)) {
            return Err(lacking(PoolError::NoCount));
        }
        if matches!(role, Role::Alloc | Role::Realloc) {
            let made = function
                .result
                .target()
                .ok_or(lacking(PoolError::NoResult))?;
            let typed = made.size.filter(|&size| size > 1);
            let (size, count) = size_and_count(&passed);
            takeover.unit = match size {
                Some(size) if size.1.name.contains("bytes") => 1,
                Some(_) => typed.unwrap_or(1),
                None => unit.or(typed).ok_or(lacking(PoolError::NoSize))?,
            };
            takeover.size = size.map(Passed::argument);
            takeover.count = count.map(Passed::argument);
        }
        Ok(takeover)
    }
}

/// The pool is `this`, or has the type of one, or else comes first.
fn pool_and_object<'a>(
    passed: &[Passed<'a>],
    takes_object: bool,
    KnownTypes { pools, objects }: &KnownTypes,
) -> (Option<Passed<'a>>, Option<Passed<'a>>) {
    let mut pointers: Vec<Passed> = passed
        .iter()
        .copied()
        .filter(|it| it.target().is_some())
        .collect();
    let is_pool = |it: &Passed| {
        it.1.is_this
            || it
                .target()
                .and_then(|it| it.name.as_ref())
                .is_some_and(|it| pools.contains(it))
    };
    // A pointer to bytes may be an object, or the name of the caller's file, but is no pool.
    let first = pointers.iter().position(|it| !it.is_bytes());
    let has_object_too = |first: usize| match pointers[first].target() {
        _ if !takes_object => true,
        Some(Target {
            name: Some(name), ..
        }) if objects.contains(name) => false,
        _ => pointers.iter().skip(first + 1).any(|it| !it.is_bytes()),
    };
    let pool = pointers
        .iter()
        .position(is_pool)
        .or(first.filter(|&first| has_object_too(first)));
    let pool = pool.map(|index| pointers.remove(index));
    // Objects that were made with no pool in sight would all seem to go into the wrong one.
    let is_unmatched = takes_object && pools.is_empty();
    let pool = pool.filter(|it| !is_unmatched || it.1.is_this);
    (pool, pointers.first().copied().filter(|_| takes_object))
}

/// There is a count only beside a size, as calloc has. Of an old size and a new, the new is meant.
fn size_and_count<'a>(passed: &[Passed<'a>]) -> (Option<Passed<'a>>, Option<Passed<'a>>) {
    let mut integers = Vec::new();
    for &it in passed {
        let name = it.1.name.to_lowercase();
        let is_other = name.starts_with("old") || NOT_SIZES.iter().any(|word| name.contains(word));
        if matches!(it.1.kind, Kind::Integer(_))
            && (!is_other || name.ends_with("size") && !name.starts_with("old"))
        {
            integers.push((it, name));
        }
    }
    let is_count =
        |name: &str| name.split('_').any(|word| COUNTS.contains(&word)) && !name.contains("bytes");
    let count = integers
        .iter()
        .find(|(_, name)| is_count(name))
        .map(|(it, _)| *it);
    let is_size = |name: &str| {
        ["size", "sz", "len", "bytes"]
            .iter()
            .any(|word| name.contains(word))
    };
    match integers
        .iter()
        .find(|(_, name)| is_size(name) && !is_count(name))
    {
        Some(&(size, _)) => (Some(size), count),
        None => (count.or(integers.first().map(|(it, _)| *it)), None),
    }
}
