//! Sharing work with a second core. The results never depend on how it is shared, and if no thread
//! can be started, the caller's does it all.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// How many pieces each thread may make before their turn.
const AHEAD: usize = 3;

/// Has `make` work on `0..count` in pieces of `size`, and gives what it makes to `take`, in order.
pub fn in_pieces<T: Send, E>(
    count: usize,
    size: usize,
    make: impl Fn(Range<usize>) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    if count <= size {
        return take(make(0..count));
    }
    let unclaimed = AtomicUsize::new(0);
    let make_next = || {
        let start = unclaimed.fetch_add(size, Ordering::Relaxed);
        (start < count).then(|| (start, make(start..count.min(start + size))))
    };
    thread::scope(|scope| {
        let (sender, from_helper) = sync_channel(AHEAD);
        let help = move || while make_next().is_some_and(|piece| sender.send(piece).is_ok()) {};
        let _ = thread::Builder::new().spawn_scoped(scope, help);
        let mut made = BTreeMap::new();
        let mut due = 0;
        while due < count {
            if let Some(piece) = made.remove(&due) {
                take(piece)?;
                due += size;
                continue;
            }
            let own = || (made.len() < AHEAD).then(make_next).flatten();
            let piece = from_helper.try_recv().ok().or_else(own);
            // If nothing comes the helper has panicked, and the scope passes that on.
            let Some((start, piece)) = piece.or_else(|| from_helper.recv().ok()) else {
                break;
            };
            made.insert(start, piece);
        }
        Ok(())
    })
}

/// What `make` gives for each piece of `items`, one after another.
pub fn map_pieces<I: Sync, T: Send>(
    items: &[I],
    size: usize,
    make: impl Fn(&[I]) -> Vec<T> + Sync,
) -> Vec<T> {
    let mut all = Vec::with_capacity(items.len());
    let take = |piece| {
        all.extend(piece);
        Ok::<_, std::convert::Infallible>(())
    };
    let Ok(()) = in_pieces(items.len(), size, |places| make(&items[places]), take);
    all
}

/// Does two things at once.
pub fn both<T>(own: impl FnOnce() -> T, other: impl FnOnce() + Send) -> T {
    let other = Mutex::new(Some(other));
    let unless_begun = || {
        let other = other.lock().unwrap_or_else(PoisonError::into_inner).take();
        other.map(|other| other())
    };
    thread::scope(|scope| {
        let _ = thread::Builder::new().spawn_scoped(scope, unless_begun);
        let result = own();
        unless_begun();
        result
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_whole_and_in_order_and_stop_at_a_refusal() {
        for count in [0, 6, 7, 8, 5000] {
            let items: Vec<usize> = (0..count).collect();
            assert_eq!(map_pieces(&items, 7, <[usize]>::to_vec), items);
        }
        let mut taken = Vec::new();
        let take = |start| {
            taken.push(start);
            if start < 30 { Ok(()) } else { Err(start) }
        };
        assert_eq!(in_pieces(5000, 10, |piece| piece.start, take), Err(30));
        assert_eq!(taken, [0, 10, 20, 30]);
    }
}
