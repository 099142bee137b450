//! Plays the events of one operation of a recorded program.

use super::faults::{Culprit, describe};
use crate::engine::books::{Allocation, Ending};
use crate::engine::taped::marks::Object;
use crate::engine::taped::player::{Halt, Player};
use crate::memory::{AccessKind, Address, CodeAddress, Extent, Sandbox, Size, Trap};
use crate::session::{Entry, NameId};
use crate::tape::{Act, Actor, Deed, End, Holding, Misuse, Origin, Place, PoolEvent, Wrong};
use crate::words::counted;

/// A store whose bytes are still coming.
#[derive(Clone, Copy)]
struct OpenStore {
    code: CodeAddress,
    actor: Actor,
    next: Address,
}

pub struct Operation<'a> {
    player: Player<'a>,
    entry: &'a Entry,
    acts: std::slice::Iter<'a, Act>,
    store: Option<OpenStore>,
    /// The objects that have just ended together, of which nothing has been said yet.
    ended: Option<(Place, End, u64)>,
}

impl<'a> Operation<'a> {
    #[inline]
    pub fn new(player: Player<'a>, entry: &'a Entry, acts: &'a [Act]) -> Self {
        Self {
            player,
            entry,
            acts: acts.iter(),
            store: None,
            ended: None,
        }
    }

    #[inline]
    pub fn finish(&mut self) -> Result<(), Halt> {
        if !self.player.mem.is_logging() {
            return Ok(());
        }
        self.tell_of_ended()?;
        self.player.close_step()
    }

    #[inline(always)]
    pub fn take(&mut self, event: PoolEvent, thread: u32, has_threads: bool) -> Result<(), Halt> {
        // Most events are of no account in a replay that only counts.
        if !self.player.heap.has_bytes && matches!(event, PoolEvent::Bytes(_)) {
            return Ok(());
        }
        self.player.thread = has_threads.then_some(thread);
        let act = if event.is_act() {
            self.acts.next()
        } else {
            None
        };
        let deed = act.and_then(|act| act.deed);
        if self.ended.is_some() && !matches!(event, PoolEvent::End(..)) {
            self.tell_of_ended()?;
        }
        match event {
            PoolEvent::Access(place, kind, extent, actor) => {
                self.access(place, kind, extent, actor, deed)?
            }
            PoolEvent::Bytes(bytes) => self.store(Size(bytes.len() as u64), |mem, code, to| {
                mem.store_by(code, to.start, bytes)
            })?,
            PoolEvent::Fill(len, byte) => {
                self.store(len, |mem, code, to| mem.fill_by(code, to, byte))?
            }
            PoolEvent::Alloc { place, at, .. } => self.alloc(place, at, deed)?,
            PoolEvent::Free(place, at) => self.free(place, at, deed)?,
            PoolEvent::End(place, _, how) => self.end_unfreed(place, how, deed)?,
            PoolEvent::Reset(place) => self
                .player
                .tell(place.code(), |_| "it resets the pool".into())?,
            PoolEvent::Watch(place, extent, holding) => self.watch(place, extent, holding)?,
            PoolEvent::Resize(place, extent) => self.resize(place, extent)?,
            PoolEvent::Omitted(loads) => self.player.omit(loads, 0)?,
            _ => {}
        }
        match act.and_then(|act| act.misuse.as_deref()) {
            Some(misuse) => self.report(event, misuse, thread),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn access(
        &mut self,
        place: Place,
        kind: AccessKind,
        extent: Extent,
        actor: Actor,
        deed: Option<Deed>,
    ) -> Result<(), Halt> {
        if matches!(actor, Actor::Allocator | Actor::ErringAllocator) {
            let is_read = kind == AccessKind::Read;
            self.player
                .mem
                .count_accesses(is_read.into(), (!is_read).into());
        }
        if !self.player.heap.has_bytes {
            return Ok(());
        }
        let is_unplaced = matches!(actor, Actor::Unseen | Actor::Initial);
        let code = if is_unplaced {
            CodeAddress::UNKNOWN
        } else {
            place.code()
        };
        match (actor, deed) {
            (Actor::Unseen, _) => self.player.tell(code, |_| {
                "Unseen code, such as a library's, has written here".into()
            })?,
            (
                _,
                Some(Deed::Access {
                    name, offset, len, ..
                }),
            ) => self.player.tell(code, |_| {
                format!("the program {}s {len} at p{name}{offset:+}", kind.word())
            })?,
            (Actor::ErringProgram, None) => self.player.tell(code, |mem| {
                format!(
                    "the program {}s {} at {}",
                    kind.word(),
                    extent.len,
                    mem.place(extent.start)
                )
            })?,
            _ => {}
        }
        if kind == AccessKind::Write {
            self.store = Some(OpenStore {
                code,
                actor,
                next: extent.start,
            });
            return Ok(());
        }
        self.touch(kind, code, extent, |mem, mapped| mem.load_by(code, mapped))
    }

    #[inline(always)]
    fn store(
        &mut self,
        len: Size,
        write: impl FnOnce(&mut Sandbox, CodeAddress, Extent) -> Result<(), Trap>,
    ) -> Result<(), Halt> {
        let Some(OpenStore { code, actor, next }) = self.store else {
            return Ok(());
        };
        let extent = next.extent(len);
        self.store = Some(OpenStore {
            code,
            actor,
            next: extent.end(),
        });
        if self.player.mem.mapped_prefix(extent) != extent {
            return Ok(());
        }
        if actor == Actor::Initial {
            let _ = self.player.mem.unobserved(|mem| write(mem, code, extent));
            return Ok(());
        }
        self.touch(AccessKind::Write, code, extent, |mem, extent| {
            write(mem, code, extent)
        })?;
        if matches!(actor, Actor::Allocator | Actor::ErringAllocator) {
            self.player.heap.note_store(extent, code);
        }
        Ok(())
    }

    /// Memory that has been released is no part of the picture.
    fn touch(
        &mut self,
        kind: AccessKind,
        code: CodeAddress,
        extent: Extent,
        perform: impl FnOnce(&mut Sandbox, Extent) -> Result<(), Trap>,
    ) -> Result<(), Halt> {
        let mapped = self.player.mem.mapped_prefix(extent);
        if mapped.is_empty() {
            return Ok(());
        }
        self.player.access(kind, code, mapped, |mem| {
            mem.uncounted(|mem| perform(mem, mapped))
        })
    }

    #[inline]
    fn alloc(&mut self, place: Place, at: Address, deed: Option<Deed>) -> Result<(), Halt> {
        let (name, size) = match deed {
            Some(Deed::Alloc(name, size) | Deed::Realloc(name, size)) => (name, size),
            Some(Deed::Refusal(size)) => {
                self.player.books.answer(Address::NULL);
                return self
                    .player
                    .tell(place.code(), |_| format!("the pool refuses {size}"));
            }
            _ => return Ok(()),
        };
        self.player.tell(place.code(), |mem| {
            format!("the pool gives it p{name}, {size} at {}", mem.place(at))
        })?;
        self.end(name, Ending::Realloc);
        let new = Allocation {
            address: at,
            ..self.player.books.request(NameId(name), size, self.entry)
        };
        self.player.books.answer(at);
        self.player.mem.put_to_use(at.extent(size));
        let is_marked = self.player.heap.has_bytes && size > Size::ZERO;
        if is_marked {
            let granted = self.player.heap.measure(self.player.mem, new.extent());
            self.player.heap.marks.hand_out(
                at,
                Object {
                    size,
                    granted,
                    id: None,
                },
            );
        }
        let (books, pool) = self.player.books_and_pool();
        let id = books.begin_unchecked(&new, pool);
        if is_marked {
            self.player.heap.marks.bind(at, id);
        }
        Ok(())
    }

    #[inline]
    fn free(&mut self, place: Place, at: Address, deed: Option<Deed>) -> Result<(), Halt> {
        self.player.tell(place.code(), |mem| match deed {
            Some(Deed::Free(name, Size::ZERO)) => format!("it frees p{name}, at {}", mem.place(at)),
            _ => format!("it frees {}", mem.place(at)),
        })?;
        if let Some(Deed::Free(name, Size::ZERO)) = deed {
            self.end(name, Ending::Free);
        }
        Ok(())
    }

    fn end_unfreed(&mut self, place: Place, how: End, deed: Option<Deed>) -> Result<(), Halt> {
        let Some(Deed::End(name, _)) = deed else {
            return Ok(());
        };
        if self.ended.is_none() {
            self.player.open_step(place.code())?;
        }
        self.ended.get_or_insert((place, how, 0)).2 += 1;
        self.end(
            name,
            if how == End::Reset {
                Ending::Reset
            } else {
                Ending::Unfreed
            },
        );
        Ok(())
    }

    fn tell_of_ended(&mut self) -> Result<(), Halt> {
        let Some((place, how, count)) = self.ended.take() else {
            return Ok(());
        };
        let objects = counted(count, "live object");
        self.player.tell(place.code(), |_| match how {
            End::Lent => format!("another pool takes over the bytes of {objects}"),
            End::Reuse | End::Overlap => format!("the bytes of {objects} are handed out again"),
            _ => format!("that ends {objects}"),
        })
    }

    /// Takes what a name holds off the books, if it is live.
    #[inline]
    fn end(&mut self, name: u32, how: Ending) {
        if let Some((id, old)) = self.player.books.ledger().named(NameId(name))
            && old.is_live()
        {
            let (books, pool) = self.player.books_and_pool();
            books.end(id, &old, how, pool);
            self.player.heap.marks.take_back(old.address, id);
        }
    }

    fn watch(&mut self, place: Place, extent: Extent, holding: Holding) -> Result<(), Halt> {
        if extent.is_empty() {
            return Ok(());
        }
        if holding != Holding::Block {
            return self.player.obtain(place.code(), extent, Origin::Global);
        }
        self.player.obtain(place.code(), extent, Origin::Lent)
    }

    fn resize(&mut self, place: Place, new: Extent) -> Result<(), Halt> {
        if let Some(variable) = self.player.mem.global(new.start) {
            self.player.heap.marks.forget(variable);
            self.player.mem.unmap_global(variable.start);
            return Ok(());
        }
        self.player.resize(place.code(), new)
    }

    #[cold]
    fn report(&mut self, event: PoolEvent, misuse: &Misuse, thread: u32) -> Result<(), Halt> {
        let source = self.player.heap.source.clone();
        let Some(Culprit {
            finding,
            what,
            at,
            place,
            evidence,
        }) = describe(event, misuse, thread, self.player.mem, &source)
        else {
            return Ok(());
        };
        let lines = (place.code(), source.places(place.code(), &[]));
        self.player
            .books
            .report_in_program(finding, at, lines, evidence);
        match misuse.wrong {
            Wrong::Crash(_) => Err(self.player.stop(what, place.code())),
            Wrong::AnotherPool => self
                .player
                .tell(place.code(), |_| "it is the wrong pool".into()),
            _ => Ok(()),
        }
    }
}
