//! Keeping a pool's threads awake through a job.
//!
//! A job is thousands of sweeps of well under a millisecond. Waking a sleeping core for each can take longer than its
//! share of the sweep, above all in a virtual machine.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, Yield};

/// A thread that has had no work for this long only looks for some now and then.
const PATIENCE: Duration = Duration::from_millis(20);
const NAP: Duration = Duration::from_micros(500);

/// Raises a flag when it is dropped, by a panic too.
struct Raise<'a>(&'a AtomicBool);

impl Drop for Raise<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

/// Runs `job` on one thread of `pool`, while the others stand by for its parallel parts.
pub fn run<T: Send>(pool: &ThreadPool, job: impl FnOnce() -> T + Send) -> T {
    let (job, done): (Mutex<Option<_>>, AtomicBool) = (Mutex::new(Some(job)), AtomicBool::new(false));
    let results: Vec<Option<T>> = pool.broadcast(|_| {
        let taken: Option<_> = job.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some(job) = taken else {
            stand_by(&done);
            return None;
        };
        let _raise: Raise<'_> = Raise(&done);
        Some(job())
    });
    results.into_iter().flatten().next().expect("one thread takes the job")
}

fn stand_by(done: &AtomicBool) {
    let mut worked: Instant = Instant::now();
    while !done.load(Ordering::Acquire) {
        match rayon::yield_now() {
            Some(Yield::Executed) => worked = Instant::now(),
            _ if worked.elapsed() < PATIENCE => thread::yield_now(),
            _ => thread::sleep(NAP),
        }
    }
}

/// `rayon::join`, except that the first half stays awake for the second.
pub fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    let (started, done): (AtomicBool, AtomicBool) = (AtomicBool::new(false), AtomicBool::new(false));
    rayon::join(
        || {
            first();
            while started.load(Ordering::Acquire) && !done.load(Ordering::Acquire) {
                thread::yield_now();
            }
        },
        || {
            started.store(true, Ordering::Release);
            let _raise: Raise<'_> = Raise(&done);
            second();
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_returns_its_result_and_a_panic_frees_the_pool() {
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let panicking = || run(&pool, || join(|| thread::sleep(NAP), || panic!("staged")));
            assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(panicking)).is_err());
            let halves = || {
                let (mut first, mut second) = (0, 0);
                join(|| first = 1, || second = 2);
                first + second
            };
            assert_eq!(run(&pool, halves), 3);
        }
    }
}
