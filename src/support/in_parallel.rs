//! Runs long jobs on threads of their own. Unlike the threads of rayon's pool, these may wait for a
//! [`Memo`](super::memo::Memo) that another thread is filling, so nothing is computed twice. If no thread can be
//! started, the caller does the work.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::thread::{Builder, scope};

use super::memo::locked;

/// Runs `job` on each item, and returns the results in the order of the items. At most `most` jobs run at once, and
/// never more than there are cores.
pub fn each<T: Send, R: Send>(items: Vec<T>, most: usize, job: impl Fn(T) -> R + Sync) -> Vec<R> {
    let helpers = items.len().min(most).min(rayon::current_num_threads()).saturating_sub(1);
    let waiting = Mutex::new(items.into_iter().enumerate());
    let next = || locked(&waiting).next();
    let work = || -> Vec<(usize, R)> { std::iter::from_fn(next).map(|(number, item)| (number, job(item))).collect() };
    let mut done = scope(|scope| {
        let threads: Vec<_> = (0..helpers).filter_map(|_| Builder::new().spawn_scoped(scope, work).ok()).collect();
        let mut done = work();
        for thread in threads {
            done.extend(thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(number, _)| *number);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Runs `main` on this thread and `aside` on another at the same time.
pub fn both<A, B: Send>(main: impl FnOnce() -> A, aside: impl Fn() -> B + Sync) -> (A, B) {
    scope(|scope| {
        let has_cores = rayon::current_num_threads() > 1;
        let thread = has_cores.then(|| Builder::new().spawn_scoped(scope, &aside).ok()).flatten();
        let first = main();
        (first, thread.map_or_else(&aside, |thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_their_order() {
        let slow_square = |number: u64| {
            std::thread::sleep(std::time::Duration::from_millis(number % 3));
            number * number
        };
        assert_eq!(super::each((0..20).collect(), 4, slow_square), Vec::from_iter((0..20).map(|n| n * n)));
        assert_eq!(super::both(|| 1, || 2), (1, 2));
    }
}
