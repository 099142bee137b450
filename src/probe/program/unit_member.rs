//! The size of an object, where each pool keeps its own in a member or a template argument.

use super::inventory::{Function, Inventory};
use super::kinds::TypeAt;
use super::roles::{Argument, KnownTypes, PoolError, Role, Takeover};
use crate::tape::{Member, PoolSettings};
use crate::words::{one_of, printable};

/// A member with one of these in its name is suggested. Only the user knows which is right.
const LIKE_A_UNIT: [&str; 5] = ["size", "unit", "stride", "sz", "bytes"];

pub fn sized_takeover(
    inventory: &Inventory,
    function: &Function,
    role: Role,
    settings: &PoolSettings,
    known: &KnownTypes,
) -> Result<Takeover, PoolError> {
    let unsized_function = match Takeover::of(function, role, settings.unit, known) {
        Err(PoolError::NoSize(name)) => name,
        other => return other,
    };
    let mut takeover = Takeover::of(function, role, Some(1), known)?;
    let members = integer_members(inventory, &takeover);
    let constants = pool_struct(&takeover).map_or(Vec::new(), |it| inventory.constants(it));
    let Some(wanted) = &settings.unit_member else {
        let constants = constants.iter().map(|(name, _)| name.as_str());
        let names = constants.chain(members.iter().map(name_of));
        return Err(suggesting(names.collect(), unsized_function));
    };
    if let Some(&(_, unit)) = constants.iter().find(|(name, _)| name == wanted) {
        return Ok(Takeover { unit, ..takeover });
    }
    let member = members.iter().find(|it| name_of(it) == wanted);
    let member = member.ok_or_else(|| PoolError::NoMember {
        function: unsized_function,
        member: printable(wanted).into(),
    })?;
    takeover.unit_member = Some(Argument {
        number: member.offset,
        bytes: member.width,
    });
    Ok(takeover)
}

fn pool_struct(takeover: &Takeover) -> Option<TypeAt> {
    takeover.pool_type.as_ref().and_then(|(_, it)| it.as_struct)
}

fn integer_members(inventory: &Inventory, takeover: &Takeover) -> Vec<Member> {
    let pool = pool_struct(takeover);
    let mut members = pool.map_or(Vec::new(), |it| inventory.members(it, &mut Vec::new()));
    members.retain(|it| !it.is_pointer && it.width <= size_of::<u64>() as u64);
    members
}

fn name_of(member: &Member) -> &str {
    member.path.trim_start_matches('.')
}

fn suggesting(mut names: Vec<&str>, function: String) -> PoolError {
    // The size of a container inside the pool is a count.
    let is_nested_size = |name: &str| {
        name.rsplit_once('.')
            .is_some_and(|(_, own)| own.trim_matches('_') == "size")
    };
    names.retain(|name| !is_nested_size(name));
    names.retain(|name| {
        LIKE_A_UNIT
            .iter()
            .any(|word| name.to_lowercase().contains(word))
    });
    if names.is_empty() {
        return PoolError::NoSize(function);
    }
    let members = printable(&one_of(names)).into();
    PoolError::NoSizeButMembers { function, members }
}
