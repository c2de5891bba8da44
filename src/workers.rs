//! Keeping a pool's threads awake between a job's sweeps, and no longer.
//!
//! A job is thousands of sweeps of well under a millisecond. Waking a sleeping core for each can take longer than its
//! share of the sweep, above all in a virtual machine.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, Yield};

/// The longest that a thread spins without work before it is left to sleep: longer than most gaps between sweeps.
const SPIN: Duration = Duration::from_millis(1);

/// What the threads that stand by know of a job.
#[derive(Default)]
struct Job {
    done: AtomicBool,
    standing_by: AtomicUsize,
}

thread_local! {
    /// The job that this thread leads.
    static LED: RefCell<Option<Arc<Job>>> = const { RefCell::new(None) };
}

/// Calls a function when it is dropped, by a panic too.
pub struct Finally<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// Runs `job` on one thread of `pool`. The others help with its parallel parts if they are free, and are not waited for.
pub fn run<T: Send>(pool: &ThreadPool, job: impl FnOnce() -> T + Send) -> T {
    pool.install(|| {
        let mut outer = LED.replace(Some(Arc::default()));
        let _end = Finally(|| {
            if let Some(job) = LED.replace(outer.take()) {
                job.done.store(true, Ordering::Release);
            }
        });
        job()
    })
}

/// Asks the other threads to stand by, if this one leads a job and all have gone to sleep.
fn wake_others() {
    let Some(job) =
        LED.with_borrow(|led| led.as_ref().filter(|job| job.standing_by.load(Ordering::Acquire) == 0).cloned())
    else {
        return;
    };
    let (leader, others) = (rayon::current_thread_index(), rayon::current_num_threads() - 1);
    if others > 0 {
        job.standing_by.store(others, Ordering::Release);
        rayon::spawn_broadcast(move |thread| {
            if Some(thread.index()) != leader {
                stand_by(|| !job.done.load(Ordering::Acquire));
                job.standing_by.fetch_sub(1, Ordering::AcqRel);
            }
        });
    }
}

/// Takes the pool's work while `waiting`, until there has been none for [`SPIN`].
fn stand_by(waiting: impl Fn() -> bool) {
    let mut worked = Instant::now();
    while waiting() && worked.elapsed() < SPIN {
        match rayon::yield_now() {
            Some(Yield::Executed) => worked = Instant::now(),
            _ => thread::yield_now(),
        }
    }
}

/// Spins while `waiting`, for at most [`SPIN`].
fn spin_while(waiting: impl Fn() -> bool) {
    let start = Instant::now();
    while waiting() && start.elapsed() < SPIN {
        thread::yield_now();
    }
}

/// `rayon::join`, except that both threads stay awake for a moment after their halves.
pub fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    join_and_wait(first, second, |waiting| spin_while(waiting));
}

/// Calls `work` with each of `items` on a thread of its own. One that is done helps with the others' sweeps.
pub fn each<T: Send>(items: &mut [T], work: &(impl Fn(&mut T) + Sync)) {
    if items.len() < 2 {
        return items.iter_mut().for_each(work);
    }
    let (near, far) = items.split_at_mut(items.len() / 2);
    join_and_wait(|| each(near, work), || each(far, work), |waiting| stand_by(waiting));
}

fn join_and_wait(first: impl FnOnce() + Send, second: impl FnOnce() + Send, wait: fn(&dyn Fn() -> bool)) {
    wake_others();
    let running = AtomicBool::new(false);
    rayon::join(
        || {
            first();
            wait(&|| running.load(Ordering::Acquire));
        },
        || {
            running.store(true, Ordering::Release);
            let _end = Finally(|| running.store(false, Ordering::Release));
            second();
        },
    );
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};

    use super::*;

    fn pool(threads: usize) -> ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
    }

    /// Counts the leaves of a tree of joins.
    fn leaves(depth: u32) -> usize {
        let (mut first, mut second) = (1, 0);
        if depth > 0 {
            join(|| first = leaves(depth - 1), || second = leaves(depth - 1));
        }
        first + second
    }

    /// Fails, and does not hang, if `work` never ends.
    fn ends(work: impl FnOnce() + Send + 'static) {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            work();
            sender.send(())
        });
        receiver.recv_timeout(Duration::from_secs(120)).expect("the work ends");
    }

    #[test]
    fn a_job_returns_its_result_and_a_panic_frees_the_pool() {
        for pool in [1, 2, 5].map(pool) {
            let panicking = || run(&pool, || join(|| thread::sleep(SPIN), || panic!("staged")));
            assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(panicking)).is_err());
            assert_eq!(run(&pool, || leaves(1)), 2);
        }
    }

    #[test]
    fn jobs_end_while_the_pool_is_busy_with_something_else() {
        for (threads, busy) in [(2, 1), (4, 1), (4, 3)] {
            ends(move || {
                let (pool, gate) = (pool(threads), Arc::new(Barrier::new(busy + 1)));
                for gate in vec![gate.clone(); busy] {
                    pool.spawn(move || {
                        gate.wait();
                        gate.wait();
                    });
                }
                gate.wait();
                thread::scope(|scope| {
                    for _ in 0..2 {
                        scope.spawn(|| (0..50).for_each(|_| assert_eq!(run(&pool, || leaves(4)), 16)));
                    }
                });
                gate.wait();
            });
        }
    }

    #[test]
    fn no_thread_spins_for_ever() {
        ends(|| {
            pool(2).install(|| stand_by(|| true));
            spin_while(|| true);
        });
    }
}
