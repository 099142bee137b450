//! The handle that owns one value.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::error::AllocError;
use super::owner::Owner;
use super::pool::Pool;
use super::strategy::Strategy;

/// A value in a pool or an arena. Dropping the handle drops the value and frees its memory.
///
/// It cannot outlive its owner:
///
/// ```compile_fail,E0505
/// let pool = poolscope::Pool::new();
/// let value = pool.alloc(1).unwrap();
/// drop(pool);
/// assert_eq!(*value, 1);
/// ```
pub struct Boxed<'o, T, O: Owner = Pool<T>> {
    value: NonNull<T>,
    owner: &'o O,
    owns: PhantomData<T>,
}

// `Boxed` names `Pool` as its default owner, so the method that joins the two is here.
impl<T, S: Strategy> Pool<T, S> {
    /// Moves `value` into a slot.
    ///
    /// # Errors
    ///
    /// If there is no slot and no more memory can be had. The value is dropped.
    #[inline]
    pub fn alloc(&self, value: T) -> Result<Boxed<'_, T, Self>, AllocError> {
        let slot = self.slot()?;
        // SAFETY: the slot is new, and the pool was configured for the size and alignment of `T`.
        Ok(unsafe { Boxed::new(slot, value, self) })
    }
}

impl<'o, T, O: Owner> Boxed<'o, T, O> {
    /// # Safety
    ///
    /// `place` is a block that `owner` has just given for a `T`.
    #[inline]
    pub(super) unsafe fn new(place: NonNull<T>, value: T, owner: &'o O) -> Self {
        // SAFETY: the block is large enough, aligned, and nobody else's.
        unsafe { place.write(value) };
        Self {
            value: place,
            owner,
            owns: PhantomData,
        }
    }

    /// Moves the value out, and frees its memory.
    pub fn into_inner(this: Self) -> T {
        let this = ManuallyDrop::new(this);
        // SAFETY: the handle will not be dropped, so the value is read once and its block freed
        // once.
        unsafe {
            let value = this.value.read();
            this.free();
            value
        }
    }

    /// # Safety
    ///
    /// The value is gone, and the handle is not used again.
    #[inline]
    unsafe fn free(&self) {
        if size_of::<T>() > 0 {
            // SAFETY: `new` was given this block by this owner.
            unsafe {
                self.owner
                    .take_back(self.value.as_ptr().cast(), size_of::<T>())
            };
        }
    }
}

impl<T, O: Owner> Deref for Boxed<'_, T, O> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the value is alive as long as the handle is.
        unsafe { self.value.as_ref() }
    }
}

impl<T, O: Owner> DerefMut for Boxed<'_, T, O> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: likewise, and there is no other handle.
        unsafe { self.value.as_mut() }
    }
}

/// Frees a handle's memory when it goes out of scope, even if that is by a panic.
struct FreeAfterwards<'h, 'o, T, O: Owner>(&'h Boxed<'o, T, O>);

impl<T, O: Owner> Drop for FreeAfterwards<'_, '_, T, O> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the handle is being dropped, and its value's destructor has been run.
        unsafe { self.0.free() };
    }
}

impl<T, O: Owner> Drop for Boxed<'_, T, O> {
    #[inline]
    fn drop(&mut self) {
        let _free = FreeAfterwards(self);
        // SAFETY: this is the last use of the value.
        unsafe { self.value.drop_in_place() };
    }
}
