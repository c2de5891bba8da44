//! Opening a GPU, compiling its shaders and testing it, on a thread of its own while the caller reads the photo.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::ThreadPoolBuilder;

use super::trials;
use crate::engine::Engine;
use crate::engine::gpu::Gpu;
use crate::engine::gpu::adapter::Candidate;
use crate::{Error, Result};

/// The most threads that compile shaders.
const COMPILERS: usize = 4;
/// The longest wait for an opening that is no longer wanted. A program that ends in the middle of a driver may crash.
const GRACE: Duration = Duration::from_secs(5);

/// How an opening ended.
#[derive(Debug, Default)]
pub struct Opened {
    /// With its [`Candidate::identity`].
    pub gpu: Option<(Gpu, String)>,
    /// Why each adapter that was tried first was passed over.
    pub reasons: Vec<String>,
    pub took: Duration,
}

#[derive(Debug)]
enum News {
    Trying(String),
    Done(Box<Opened>),
}

#[derive(Debug)]
pub struct Opening {
    /// The lock only lets a `Deblurrer` be shared between threads.
    news: Mutex<Receiver<News>>,
    start: Instant,
    deadline: Instant,
    unwanted: Arc<AtomicBool>,
    trying: Option<String>,
    opened: Option<Opened>,
    ended: bool,
}

impl Opening {
    /// Takes the first of the `candidates` that will `open` and passes the self-test. A driver that has not answered
    /// within `patience` is left behind.
    pub fn start(
        candidates: impl FnOnce() -> Vec<Candidate> + Send + 'static,
        mut open: impl FnMut(&Candidate) -> Result<Gpu> + Send + 'static,
        threads: usize,
        patience: Duration,
    ) -> Result<Self> {
        let (sender, news) = mpsc::channel();
        let unwanted: Arc<AtomicBool> = Arc::default();
        let (stop, start) = (Arc::clone(&unwanted), Instant::now());
        let work = move || {
            let mut opened = Opened::default();
            for candidate in candidates().iter().take_while(|_| !stop.load(Ordering::Relaxed)) {
                let _ = sender.send(News::Trying(candidate.identity()));
                match open(candidate).and_then(|gpu| made_ready(gpu, threads, &stop)) {
                    Ok(gpu) => {
                        opened.gpu = Some((gpu, candidate.identity()));
                        break;
                    }
                    Err(Error::NoAdapter(why) | Error::Device(why)) => {
                        opened.reasons.push(format!("{candidate}: {why}"))
                    }
                    Err(error) => opened.reasons.push(format!("{candidate}: {error}")),
                }
            }
            let _ = sender.send(News::Done(Box::new(Opened { took: start.elapsed(), ..opened })));
        };
        // Compilers recurse deeply.
        thread::Builder::new().stack_size(8 << 20).spawn(work).map_err(no_threads)?;
        Ok(Self {
            news: Mutex::new(news),
            start,
            deadline: start + patience,
            unwanted,
            trying: None,
            opened: None,
            ended: false,
        })
    }

    /// Waits for the next piece of news.
    fn listen(&mut self) {
        let news = self.news.get_mut().unwrap_or_else(PoisonError::into_inner);
        let opened = match news.recv_timeout(self.deadline.saturating_duration_since(Instant::now())) {
            Ok(News::Trying(identity)) => return self.trying = Some(identity),
            Ok(News::Done(opened)) => *opened,
            Err(error) => {
                let what = if error == RecvTimeoutError::Timeout { "stopped answering" } else { "gave up" };
                Opened { reasons: vec![format!("the driver {what} while the device was opened")], ..Opened::default() }
            }
        };
        (self.opened, self.ended) = (Some(opened), true);
    }

    pub fn age(&self) -> Duration {
        self.start.elapsed()
    }

    /// The identity of the best adapter, which is known long before that is ready.
    pub fn likely(&mut self) -> Option<&str> {
        if self.trying.is_none() && !self.ended {
            self.listen();
        }
        self.trying.as_deref()
    }

    pub fn finish(mut self) -> Opened {
        while !self.ended {
            self.listen();
        }
        self.opened.take().unwrap_or_default()
    }
}

impl Drop for Opening {
    fn drop(&mut self) {
        self.unwanted.store(true, Ordering::Relaxed);
        self.deadline = self.deadline.min(Instant::now() + GRACE);
        while !self.ended {
            self.listen();
        }
    }
}

fn no_threads(error: impl std::fmt::Display) -> Error {
    Error::Setting(format!("the threads could not be started: {error}"))
}

fn made_ready(mut gpu: Gpu, threads: usize, unwanted: &AtomicBool) -> Result<Gpu> {
    // The job's own threads may be at work.
    let pool = ThreadPoolBuilder::new().num_threads(threads.min(COMPILERS)).stack_size(8 << 20).build();
    pool.map_err(no_threads)?.install(|| {
        gpu.compile_all(unwanted);
        if unwanted.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { trials::full_test(&mut gpu) }
    })?;
    gpu.reset();
    gpu.take_counters();
    Ok(gpu)
}
