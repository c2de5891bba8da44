//! Progress reports and cancellation.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// The part of a job that is under way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the blur.
    Estimate,
    /// Removing it.
    Restore,
}

type Listener = dyn Fn(Stage, f32) + Send + Sync;

/// Follows a job and can stop it. Clones share one cancellation flag.
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
}

impl Monitor {
    /// A monitor that is told, from any thread, the stage and the share of it that is done (0 to 1).
    pub fn new(listener: impl Fn(Stage, f32) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), cancelled: Arc::default() }
    }

    /// Makes the job end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// One that stops with this one, and tells no one of its progress.
    pub(crate) fn silenced(&self) -> Self {
        Self { listener: None, cancelled: self.cancelled.clone() }
    }

    /// One for the part at `index` of so many, each of which goes through a whole stage.
    pub(crate) fn for_part(&self, index: usize, parts: usize) -> Self {
        let whole = self.clone();
        let listener = move |stage: Stage, done: f32| drop(whole.report(stage, (index as f32 + done) / parts as f32));
        Self { listener: Some(Arc::new(listener)), cancelled: self.cancelled.clone() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn report(&self, stage: Stage, done: f32) -> Result<()> {
        if let Some(listener) = &self.listener {
            listener(stage, done.clamp(0.0, 1.0));
        }
        self.check()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}
