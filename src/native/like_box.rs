//! The traits that a [`Boxed`] passes on to its value, as a `Box` does.

use std::borrow::{Borrow, BorrowMut};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::boxed::Boxed;
use super::owner::Owner;

impl<T: fmt::Debug, O: Owner> fmt::Debug for Boxed<'_, T, O> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T: fmt::Display, O: Owner> fmt::Display for Boxed<'_, T, O> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T, O: Owner> fmt::Pointer for Boxed<'_, T, O> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Pointer::fmt(&&**self, f)
    }
}

impl<T: PartialEq, O: Owner> PartialEq for Boxed<'_, T, O> {
    fn eq(&self, other: &Self) -> bool {
        T::eq(self, other)
    }
}

impl<T: Eq, O: Owner> Eq for Boxed<'_, T, O> {}

impl<T: PartialOrd, O: Owner> PartialOrd for Boxed<'_, T, O> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        T::partial_cmp(self, other)
    }
}

impl<T: Ord, O: Owner> Ord for Boxed<'_, T, O> {
    fn cmp(&self, other: &Self) -> Ordering {
        T::cmp(self, other)
    }
}

impl<T: Hash, O: Owner> Hash for Boxed<'_, T, O> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        T::hash(self, state);
    }
}

impl<T, O: Owner> Borrow<T> for Boxed<'_, T, O> {
    fn borrow(&self) -> &T {
        self
    }
}

impl<T, O: Owner> BorrowMut<T> for Boxed<'_, T, O> {
    fn borrow_mut(&mut self) -> &mut T {
        self
    }
}

impl<T, O: Owner> AsRef<T> for Boxed<'_, T, O> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T, O: Owner> AsMut<T> for Boxed<'_, T, O> {
    fn as_mut(&mut self) -> &mut T {
        self
    }
}
