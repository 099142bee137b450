//! Doubly linked lists that live in memory. `next` and `prev` are the offsets of a node's links.

use super::layout::{Break, Chain};
use crate::memory::{Address, Memory, Sandbox, Size};

#[derive(Clone, Copy, Debug)]
pub struct Links {
    pub next: Size,
    pub prev: Size,
}

impl Links {
    #[inline]
    pub fn push<M: Memory>(
        self,
        mem: &mut M,
        head: &mut Address,
        node: Address,
    ) -> Result<(), M::Trap> {
        mem.store(node + self.next, *head)?;
        mem.store(node + self.prev, Address::NULL)?;
        if !head.is_null() {
            mem.store(*head + self.prev, node)?;
        }
        *head = node;
        Ok(())
    }

    #[inline]
    pub fn unlink<M: Memory>(
        self,
        mem: &mut M,
        head: &mut Address,
        node: Address,
    ) -> Result<(), M::Trap> {
        let next: Address = mem.load(node + self.next)?;
        let prev: Address = mem.load(node + self.prev)?;
        if prev.is_null() {
            *head = next;
        } else {
            mem.store(prev + self.next, next)?;
        }
        if next.is_null() {
            Ok(())
        } else {
            mem.store(next + self.prev, prev)
        }
    }

    /// The first node whose backward link disagrees with the forward order.
    pub fn check(self, mem: &Sandbox, chain: &Chain) -> Option<Break> {
        let nodes = chain.nodes.iter().map(|node| node.start);
        std::iter::once(Address::NULL)
            .chain(nodes.clone())
            .zip(nodes)
            .find_map(|(before, node)| {
                let said = mem
                    .peek::<Address>(node + self.prev)
                    .filter(|&said| said != before)?;
                let [node_name, said, before] = [node, said, before].map(|at| mem.place(at));
                Some(Break {
                    at: node + self.prev,
                    why: format!("prev of {node_name} is {said}, and should be {before}"),
                })
            })
    }
}
