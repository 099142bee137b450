//! What an operation or a step has just read and written.

use crate::engine::Frame;
use crate::memory::{AccessKind, Extent};

#[derive(Clone, Copy)]
pub struct Touched {
    pub extent: Extent,
    pub kind: AccessKind,
}

/// The reads and then the writes, so that a write outranks a read when they are drawn in order.
pub struct Touches(Vec<Touched>);

impl Touches {
    pub(super) fn within(frame: &Frame, window: Extent) -> Self {
        let mut touches = Vec::new();
        for access in frame.accesses() {
            if access.extent.intersects(window) {
                touches.push(Touched {
                    extent: access.extent,
                    kind: access.kind,
                });
            }
        }
        touches.sort_by_key(|touched| touched.kind == AccessKind::Write);
        Self(touches)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Touched> {
        self.0.iter()
    }

    /// The strongest of the touches on `extent`.
    pub fn on(&self, extent: Extent) -> Option<AccessKind> {
        let strongest = self.0.iter().rfind(|it| it.extent.intersects(extent))?;
        Some(strongest.kind)
    }
}
