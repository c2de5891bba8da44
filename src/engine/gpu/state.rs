//! What one lane of the GPU back end holds between operations.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, MutexGuard};
use std::thread;

use super::adapter::Candidate;
use super::batch::{Batch, LANES};
use super::command::Slot;
use super::convoy::{Convoy, Road};
use super::link::Link;
use super::recorder::{Holding, Recorder};
use super::tiles::{Returning, Stored};
use crate::Result;
use crate::engine::{Shape, Sum, Task};
use crate::workers::Finally;

/// The most lanes that share one list of tasks: the cells of a grid, with some left for the work beside it.
const MOST_BRANCHES: usize = 3 * LANES / 4;

/// A base plane and its size.
pub type Base = Option<(Holding, [usize; 2])>;

#[derive(Debug)]
pub struct Gpu {
    pub(super) recorder: Recorder,
    pub(super) shape: Shape,
    pub(super) buffers: usize,
    /// How many workgroups have left partial sums in each place.
    pub(super) partials: [usize; Sum::COUNT],
    pub(super) photo: Option<Holding>,
    /// The base plane and the spare one.
    pub(super) bases: [Base; 2],
    pub(super) level: [usize; 2],
    pub(super) stored: Vec<Stored>,
    pub(super) returning: Option<Returning>,
}

impl Gpu {
    pub fn open(candidate: &Candidate) -> Result<Self> {
        let mut gpu = Self::on(Arc::new(Convoy::new(Batch::new(Link::open(candidate)?)?)), 0);
        gpu.reset();
        Ok(gpu)
    }

    fn on(convoy: Arc<Convoy>, lane: usize) -> Self {
        Self {
            recorder: Recorder::new(convoy, lane),
            shape: Shape::default(),
            buffers: 0,
            partials: [0; Sum::COUNT],
            photo: None,
            bases: [None, None],
            level: [0; 2],
            stored: Vec::new(),
            returning: None,
        }
    }

    pub(super) fn road(&self) -> MutexGuard<'_, Road> {
        self.recorder.convoy.road()
    }

    /// Compiles the shaders on the pool's threads, unless told to `stop`. Otherwise each is compiled at its first use.
    pub fn compile_all(&mut self, stop: &AtomicBool) {
        self.road().batch.pipelines.compile_all(stop);
    }

    /// Gives up all memory and unfinished work, as after a job that failed.
    pub fn reset(&mut self) {
        *self = Self::on(self.recorder.convoy.clone(), 0);
        self.road().reset();
    }

    /// Opens the device anew, if it was lost.
    pub fn revive(&mut self) -> Result<()> {
        let lost = Some(&self.road().batch.link).filter(|link| link.is_broken()).map(|link| link.candidate.clone());
        lost.map_or(Ok(()), |candidate| Self::open(&candidate).map(|gpu| *self = gpu))
    }

    /// From here on, batches are encoded and counted but not run, and every result is zeros.
    pub fn rehearse(&mut self) {
        self.road().batch.link.rehearsing = true;
    }

    #[cfg(test)]
    pub fn stage(&mut self, fault: super::link::Fault) {
        self.road().batch.link.fault = Some(fault);
    }

    /// Lives as long as wgpu keeps the device.
    #[cfg(test)]
    pub fn witness(&self) -> std::sync::Weak<std::sync::OnceLock<String>> {
        self.road().batch.link.witness()
    }

    /// Shares the tasks among this lane and as many others as are free.
    pub(super) fn branch(&mut self, count: usize, task: &Task<'_>) {
        self.recorder.held.retain(|slot, _| *slot == Slot::Canvas);
        let (convoy, mut lanes) = (&self.recorder.convoy, vec![self.recorder.lane]);
        let (photo, bases) = (&self.photo, &self.bases);
        let mut road = convoy.road();
        road.merge(&lanes);
        let left = road.free.len().saturating_sub(count.clamp(1, MOST_BRANCHES) - 1);
        lanes.extend(road.free.drain(left..));
        road.running += lanes.len() - 1;
        drop(road);
        // The last to end leaves its place on the road to this one.
        let others = AtomicUsize::new(lanes.len() - 1);
        let drive = &|place: usize| -> Vec<(usize, Vec<Stored>)> {
            let _end = Finally(|| {
                let mut road = convoy.road();
                if others.fetch_sub(1, Ordering::Relaxed) > 0 {
                    convoy.leave(&mut road);
                }
            });
            let run = |index: usize| {
                let mut gpu =
                    Self { photo: photo.clone(), bases: bases.clone(), ..Self::on(convoy.clone(), lanes[place]) };
                task(index, &mut gpu);
                (index, gpu.stored)
            };
            (place..count).step_by(lanes.len()).map(run).collect()
        };
        let mut stored = thread::scope(|scope| {
            let threads: Vec<_> = (1..lanes.len()).map(|place| scope.spawn(move || drive(place))).collect();
            let mut stored = drive(0);
            for thread in threads {
                stored.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            stored
        });
        // What they have left goes with the like commands of all other lanes.
        if lanes.iter().any(|&lane| !convoy.road().queues[lane].is_empty()) {
            drop(convoy.meet(false));
        }
        convoy.road().free.extend(&lanes[1..]);
        stored.sort_by_key(|task| task.0);
        self.stored.extend(stored.into_iter().flat_map(|task| task.1));
    }
}
