//! Counting what a job would ask of a GPU, without waiting for one.
//!
//! The job runs on the CPU back end, whose answers are taped. It then runs on the GPU back end, which records, uploads and
//! encodes every operation but drops each batch instead of submitting it, and is given the taped answers.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::deblurrer::watch::Watched;
use crate::engine::cpu::Cpu;
use crate::engine::gpu::{Gpu, adapter};
use crate::engine::{Buffer, Engine, Op, Query, Readback, Receipt, Restoration, Shape, Task, Tiles};
use crate::restore::tiling::ROOMY_SIDE;
use crate::{Counters, Options, Picture, Report, Result, job};

/// An engine's answers, in order.
#[derive(Default)]
struct Tape {
    receipts: Vec<Receipt>,
    readbacks: Vec<Readback>,
    lanes: Vec<Vec<Mutex<Tape>>>,
}

/// An engine that gives the answers on a tape, and adds its own where the tape ends.
struct Taped<'a> {
    engine: &'a mut dyn Engine,
    tape: &'a mut Tape,
    /// How far each of the tape's lists has been played.
    played: [usize; 3],
}

/// The next of `taped`, or else `own`, which is then taped.
fn next<'a, T>(taped: &'a mut Vec<T>, played: &mut usize, own: T) -> &'a T {
    if *played == taped.len() {
        taped.push(own);
    }
    *played += 1;
    &taped[*played - 1]
}

impl Engine for Taped<'_> {
    fn prepare(&mut self, shape: Shape) {
        self.engine.prepare(shape);
    }

    fn move_to(&mut self, shape: Shape) {
        self.engine.move_to(shape);
    }

    fn buffer(&mut self, layers: usize) -> Buffer {
        self.engine.buffer(layers)
    }

    fn run(&mut self, op: Op<'_>) {
        self.engine.run(op);
    }

    fn restore(&mut self, op: Restoration<'_>) {
        self.engine.restore(op);
    }

    fn query(&mut self, query: Query) -> Receipt {
        *next(&mut self.tape.receipts, &mut self.played[0], self.engine.query(query))
    }

    fn read(&mut self) -> Result<Readback> {
        Ok(next(&mut self.tape.readbacks, &mut self.played[1], self.engine.read()?).clone())
    }

    fn side_by_side(&mut self, count: usize, task: &Task<'_>) {
        let tapes = next(&mut self.tape.lanes, &mut self.played[2], (0..count).map(|_| Mutex::default()).collect());
        self.engine.side_by_side(count, &|index, engine| {
            let tape = &mut *tapes[index].lock().unwrap_or_else(PoisonError::into_inner);
            task(index, &mut Taped { engine, tape, played: [0; 3] });
        });
    }

    fn store(&mut self, sharp: Buffer, tiles: &Tiles, picture: &Picture) {
        self.engine.store(sharp, tiles, picture);
    }

    fn deliver(&mut self, picture: &mut Picture, last: bool) -> Result<()> {
        self.engine.deliver(picture, last)
    }

    fn take_counters(&mut self) -> Option<Counters> {
        self.engine.take_counters()
    }
}

/// What a whole job asks of a GPU and of its host.
#[derive(Debug)]
pub struct Count {
    /// What the job found.
    pub report: Report,
    /// The GPU's work in all.
    pub counters: Counters,
    /// The time that the host itself needs.
    pub host: Duration,
    /// The time to open this machine's adapter and to compile the shaders for it.
    pub opening: Duration,
}

/// Counts a whole job on `picture`.
pub fn count(picture: &Picture, options: &Options) -> Result<Count> {
    let start = Instant::now();
    let mut gpu = Gpu::open(&adapter::matching(None)?[0])?;
    gpu.compile_all(&AtomicBool::default());
    let opening = start.elapsed();
    gpu.rehearse();
    let mut tape = Tape::default();
    let report =
        job::examine(&mut Taped { engine: &mut Cpu::default(), tape: &mut tape, played: [0; 3] }, picture, options)?;
    let mut once = || -> Result<Count> {
        let start = Instant::now();
        job::examine(&mut Taped { engine: &mut gpu, tape: &mut tape, played: [0; 3] }, picture, options)?;
        let _kept = Watched::run(&mut gpu, |engine| job::restore(engine, picture, options, &report, ROOMY_SIDE))?;
        let (elapsed, counters) = (start.elapsed(), gpu.take_counters().unwrap_or_default());
        // The model has its own term for round trips.
        Ok(Count { report: report.clone(), counters, host: elapsed - counters.waiting, opening })
    };
    // The first run makes the buffers, which a batch does once.
    once()?;
    once()
}
