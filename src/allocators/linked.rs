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

    /// Links `node` in after `prev`, or at the head if that is null.
    #[inline]
    pub fn insert<M: Memory>(
        self,
        mem: &mut M,
        head: &mut Address,
        prev: Address,
        node: Address,
    ) -> Result<(), M::Trap> {
        if prev.is_null() {
            return self.push(mem, head, node);
        }
        let next: Address = mem.load(prev + self.next)?;
        mem.store(node + self.next, next)?;
        mem.store(node + self.prev, prev)?;
        if !next.is_null() {
            mem.store(next + self.prev, node)?;
        }
        mem.store(prev + self.next, node)
    }

    /// Returns the node that came before it, or null.
    #[inline]
    pub fn unlink<M: Memory>(
        self,
        mem: &mut M,
        head: &mut Address,
        node: Address,
    ) -> Result<Address, M::Trap> {
        let next: Address = mem.load(node + self.next)?;
        let prev: Address = mem.load(node + self.prev)?;
        if prev.is_null() {
            *head = next;
        } else {
            mem.store(prev + self.next, next)?;
        }
        if !next.is_null() {
            mem.store(next + self.prev, prev)?;
        }
        Ok(prev)
    }

    /// The first node whose backward link disagrees with the forward order.
    pub fn check(self, mem: &Sandbox, chain: &Chain) -> Option<Break> {
        let mut before = Address::NULL;
        for node in &chain.nodes {
            let at = node.start + self.prev;
            if let Some(said) = mem.peek::<Address>(at)
                && said != before
            {
                let [node, said, before] = [node.start, said, before].map(|at| mem.place(at));
                let why = format!("prev of {node} is {said}, and should be {before}");
                return Some(Break { at, why });
            }
            before = node.start;
        }
        None
    }
}
