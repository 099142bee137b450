//! Follows links from the globals, to find the allocator's lists.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::Words;
use crate::allocators::layout::{Chain, ChainEnd, Holder, Value};
use crate::memory::{Address, Extent, Size};
use crate::tape::Member;
use crate::words::printable;

/// How far into a node its link may lie.
const NODE_REACH: Size = Size(40);
/// How many words at the start of the heap may be a table of lists.
const MOST_TABLE_WORDS: usize = 64;
/// What a link to the next node is mostly called, and one to the node before.
const FORWARD: [&str; 3] = ["next", "succ", "fd"];
const BACKWARD: [&str; 3] = ["prev", "pred", "bk"];

/// Something outside the lists that points into the heap.
struct Root {
    name: String,
    at: Address,
    target: Address,
    /// The struct that the debug information says it points to.
    pointee: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Lists {
    pub chains: Vec<Chain>,
    /// The members of the structs that the chains' nodes are, by address.
    pub members: FxHashMap<Address, Member>,
}

impl Lists {
    /// Follows at most `limit` links of each.
    pub fn find(words: Words, limit: usize) -> Self {
        let mut found = Vec::new();
        let mut lists = Self::default();
        for root in roots(words) {
            lists.overlay(words, root.pointee, root.target);
            if let Some(chain) = best_chain(words, &root, limit) {
                found.push((root, chain));
            }
        }
        // A root that points into a longer chain is its tail or a rover, and starts none.
        found.sort_by_key(|(_, chain)| Reverse(chain.nodes.len()));
        let mut listed = FxHashSet::default();
        found.retain(|(root, chain)| {
            let is_new = !listed.contains(&root.target);
            listed.extend(chain.nodes.iter().map(|node| node.start));
            is_new
        });
        found.sort_by_key(|(root, _)| root.at);
        for (root, chain) in found {
            for node in &chain.nodes {
                lists.overlay(words, root.pointee, node.start);
            }
            lists.chains.push(chain);
        }
        lists
    }

    fn overlay(&mut self, words: Words, pointee: Option<usize>, node: Address) {
        for member in members_of(words, pointee) {
            self.members
                .insert(node + Size(member.offset), member.clone());
        }
    }
}

fn members_of<'a>(words: Words<'a>, pointee: Option<usize>) -> &'a [Member] {
    match pointee {
        Some(index) => &words.source.specimen.symbols.structs[index].members,
        None => &[],
    }
}

fn roots(words: Words) -> Vec<Root> {
    let mut roots = Vec::new();
    for variable in words.variables() {
        if let (Value::Pointer(target), Some(at)) = (variable.field.value, variable.field.at) {
            let name = variable.field.name.into_owned();
            roots.push(Root {
                name,
                at: at.start,
                target,
                pointee: variable.member.pointee,
            });
        }
    }
    // The malloc lab forbids global arrays, so segregated lists keep their heads in the heap.
    if let Some(first) = words.marks.first_object
        && let Some(region) = words.mem.region(first)
    {
        let table = region.extent.start.up_to(first);
        for (at, written) in words.marks.words.within(table).take(MOST_TABLE_WORDS) {
            let target = Address(words.mem.peek_bits(written.extent(at)).unwrap_or(0));
            if !table.contains(target) || first - target <= NODE_REACH {
                roots.push(table_root(words, &roots, at, target));
            }
        }
        roots.retain(|root| {
            root.target >= first - NODE_REACH
                || root.pointee.is_some()
                || !table.contains(root.target)
        });
    }
    roots.retain(|root| words.mem.region(root.target).is_some());
    roots
}

/// A word of the table is named as a member, if a variable points to a struct that has one there.
fn table_root(words: Words, variables: &[Root], at: Address, target: Address) -> Root {
    for variable in variables {
        for member in members_of(words, variable.pointee) {
            if variable.target + Size(member.offset) == at {
                let name = printable(&format!("{}{}", variable.name, member.path)).into_owned();
                return Root {
                    name,
                    at,
                    target,
                    pointee: member.pointee,
                };
            }
        }
    }
    let name = format!("the word at {}", words.mem.place(at));
    Root {
        name,
        at,
        target,
        pointee: None,
    }
}

/// Of the links in the first node, the one that is named as a forward link, best of a free list,
/// or else leads furthest.
fn best_chain(words: Words, root: &Root, limit: usize) -> Option<Chain> {
    let mut candidates = Vec::new();
    for (at, written) in words.marks.words.within(root.target.extent(NODE_REACH)) {
        let (word, offset) = (written.extent(at), at - root.target);
        let members = members_of(words, root.pointee);
        let member = members.iter().find(|member| member.offset == offset.0);
        let name = member
            .map(|member| member.path.clone())
            .or_else(|| words.name_in_source(word));
        let name = name.unwrap_or_default().to_lowercase();
        let is_called = |names: [&str; 3]| names.iter().any(|known| name.contains(known));
        let bits = words.mem.peek_bits(word)?;
        let could_be_null = bits == 0 && word.len.0 == words.source.specimen.symbols.pointer_width;
        // A pointer to another kind of struct is no link to the next node.
        let could_link = |member: &Member| {
            member.is_pointer
                && (member.pointee.is_none()
                    || member.pointee == root.pointee
                    || is_called(FORWARD))
        };
        let is_typed_link = members.is_empty() || member.is_some_and(could_link);
        if is_typed_link && !is_called(BACKWARD) && (could_be_null || words.is_address(word, bits))
        {
            let chain = follow(words, root, offset.0, written.width, limit);
            candidates.push((is_called(FORWARD), name.contains("free"), chain));
        }
    }
    let best = candidates
        .into_iter()
        .min_by_key(|(is_forward, is_free, chain)| {
            (!is_forward, !is_free, Reverse(chain.nodes.len()))
        });
    best.map(|(_, _, chain)| chain)
}

/// The chain is only a guess, so however it ends, it is never called broken.
fn follow(words: Words, root: &Root, offset: u64, width: u8, limit: usize) -> Chain {
    let mut chain = Chain::follow(root.name.clone(), root.target, limit, |node| {
        let link: Extent = (node + Size(offset)).extent(Size(width.into()));
        let is_global = words.mem.region(node).is_none();
        if !is_global {
            words.marks.word_at(link.start, width)?;
        }
        Some((node.extent(link.len), Address(words.mem.peek_bits(link)?)))
    });
    chain.link_offset = Size(offset);
    chain.root = Some(Holder::Named(root.name.clone()));
    chain.end = match chain.end {
        ChainEnd::Loop(to) => ChainEnd::Circle(to),
        ChainEnd::Stray(to) => ChainEnd::Lost(to),
        end => end,
    };
    chain
}
