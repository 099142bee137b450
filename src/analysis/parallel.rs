//! Spreads replays over the processor's cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// Maps `items` on every core, keeping their order. Those that `can_wait` are begun last.
pub(super) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    can_wait: impl Fn(&T) -> bool,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut queue: Vec<_> = items.iter().enumerate().collect();
    queue.sort_by_key(|(_, item)| can_wait(item));
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for _ in 0..cores.min(items.len()) {
            scope.spawn(|| {
                while let Some(&(index, item)) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let sent = sender.send((index, work(item)));
                    sent.expect("the receiver outlives the threads");
                }
            });
        }
    });
    let mut results: Vec<_> = receiver.try_iter().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
