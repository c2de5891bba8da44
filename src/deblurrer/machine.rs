//! The threads and both back ends: which one gets a job, and what happens when a GPU fails it.

use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::opening::{Opened, Opening};
use super::pace::{Demand, Paces, Timings};
use super::trials;
use super::watch::Watched;
use crate::engine::Engine;
use crate::engine::cpu::Cpu;
use crate::engine::gpu::Gpu;
use crate::engine::gpu::adapter::{self, Candidate};
use crate::restore::tiling::{ROOMY_SIDE, USUAL_SIDE};
use crate::{Backend, Counters, Error, Report, Result, Setup, workers};

/// The smallest torus that a GPU short of memory is tried with.
const LEAST_SIDE: usize = 128;
/// How long an opening may take, if no one has asked for a GPU and if someone has: Direct3D's old compiler is slow.
const PATIENCE: [Duration; 2] = [Duration::from_secs(60), Duration::from_secs(600)];

#[derive(Debug)]
pub struct Machine {
    pub pool: ThreadPool,
    cpu: Cpu,
    pub opening: Option<Opening>,
    /// With its [`Candidate::identity`].
    pub gpu: Option<(Gpu, String)>,
    opened_in: Duration,
    /// Whether a job that the GPU fails is done again on the CPU.
    pub falls_back: bool,
    /// Whether a GPU that does not open is an error.
    pub insists: bool,
    /// There if a job goes to the faster back end.
    pub timings: Option<Timings>,
    /// The job that is about to start, until it has been given to a back end.
    demand: Option<Demand>,
    on_gpu: bool,
    /// Why the GPU that was asked for will do no work.
    refusal: Option<Error>,
    /// Trouble to be told of in the next report.
    warnings: Vec<String>,
}

impl Machine {
    pub fn new(setup: &Setup) -> Result<Self> {
        if setup.threads == Some(0) {
            return Err(Error::Setting("threads must be at least 1".into()));
        }
        let pool = ThreadPoolBuilder::new()
            .num_threads(setup.threads.unwrap_or(0))
            .build()
            .map_err(|error| Error::Setting(format!("the threads could not be started: {error}")))?;
        let threads = pool.current_num_threads();
        let (mut timings, mut insists) = (None, false);
        let opening = match (setup.backend, setup.device.as_deref()) {
            (Backend::Cpu, _) => None,
            (Backend::Auto, None) if !adapter::hardware_is_possible() => None,
            (Backend::Auto, None) => {
                timings = Some(Timings::open(Timings::usual_file()));
                let open = |candidate: &Candidate| candidate.suits_unasked().and_then(|()| Gpu::open(candidate));
                Some(Opening::start(adapter::hardware, open, threads, PATIENCE[0])?)
            }
            (_, wanted) => {
                let candidates = adapter::matching(wanted)?;
                insists = true;
                Some(Opening::start(|| candidates, Gpu::open, threads, PATIENCE[1])?)
            }
        };
        Ok(Self {
            pool,
            cpu: Cpu::default(),
            opening,
            gpu: None,
            opened_in: Duration::ZERO,
            falls_back: setup.backend == Backend::Auto,
            insists,
            timings,
            demand: None,
            on_gpu: true,
            refusal: None,
            warnings: Vec::new(),
        })
    }

    /// Announces a job, all of whose attempts go to one back end.
    pub fn expect(&mut self, demand: Demand) {
        self.demand = Some(demand);
    }

    /// Runs `work`, which is told the side of the torus whose memory its tiles may take, on the best engine that gets through it.
    /// Unless it `restores` for good, its tiles may be of any brightness: a trial is often under a wrong kernel.
    pub fn attempt<T: Send>(
        &mut self,
        restores: bool,
        work: impl Fn(&mut dyn Engine, usize) -> Result<T> + Sync,
    ) -> Result<T> {
        if let Some(demand) = self.demand.take() {
            self.on_gpu = self.favours_gpu(demand);
        }
        if self.on_gpu {
            self.await_gpu();
        }
        self.refusal.clone().map_or(Ok(()), Err)?;
        let mut side = ROOMY_SIDE;
        while let Some((gpu, _)) = self.gpu.as_mut().filter(|_| self.on_gpu) {
            let done = self.pool.install(|| match Watched::run(gpu, |engine| work(engine, side)) {
                Err(error @ (Error::OutOfMemory | Error::Device(_) | Error::Cancelled)) => Err(error),
                // Wrong sums look like any others, so the device must show that it still computes.
                done => trials::quick_test(gpu).and(done),
            });
            let error = match done {
                Ok((result, means)) if !restores || means.are_as_expected() => return Ok(result),
                Ok((result, means)) => {
                    log::info!("a tile's brightness has changed, so the CPU checks the GPU's work");
                    let (own, right) = workers::run(&self.pool, || {
                        Watched::run(&mut self.cpu, |engine| work(engine, side.min(USUAL_SIDE)))
                    })?;
                    if means.agree_with(&right) {
                        return Ok(result);
                    }
                    let error = Error::Device("the device returned a wrong picture".into());
                    self.refusal = Some(error.clone()).filter(|_| !self.falls_back);
                    return self.leave_gpu(error).map(|()| own);
                }
                Err(error) => error,
            };
            gpu.reset();
            match error {
                Error::OutOfMemory if side > LEAST_SIDE && gpu.revive().is_ok() => {
                    side = (side / 2).next_power_of_two()
                }
                Error::OutOfMemory | Error::Device(_) => self.leave_gpu(error)?,
                error => return Err(error),
            }
        }
        workers::run(&self.pool, || work(&mut self.cpu, USUAL_SIDE))
    }

    /// Goes on without the GPU, if that is allowed.
    fn leave_gpu(&mut self, error: Error) -> Result<()> {
        if !self.falls_back {
            return Err(error);
        }
        self.warnings.push(format!("{error}; the work goes on on the CPU"));
        self.gpu = None;
        Ok(())
    }

    fn await_gpu(&mut self) {
        let Some(Opened { gpu, reasons, took }) = self.opening.take().map(Opening::finish) else { return };
        if gpu.is_none() && self.insists {
            self.refusal = Some(Error::NoAdapter(reasons.join("; ")));
        }
        self.warnings.extend(reasons.iter().map(|reason| format!("a GPU was passed over: {reason}")));
        (self.gpu, self.opened_in) = (gpu, took);
    }

    /// Times both back ends if that has never been done. A job that is known to be the CPU's waits for no GPU.
    fn favours_gpu(&mut self, demand: Demand) -> bool {
        let threads = self.pool.current_num_threads();
        let setup = |identity: &str| format!("{identity}, threads {threads}, version {}", env!("CARGO_PKG_VERSION"));
        let Some(timings) = &self.timings else { return true };
        let remembered = self.opening.as_mut().and_then(Opening::likely).and_then(|likely| timings.get(&setup(likely)));
        let waited = self.opening.as_ref().map_or(Duration::MAX, Opening::age);
        if remembered.is_some_and(|paces| !paces.favour_gpu(demand, waited)) {
            return false;
        }
        self.await_gpu();
        let (Some((gpu, identity)), Some(timings)) = (&mut self.gpu, &mut self.timings) else { return false };
        if let Some(paces) = timings.get(&setup(identity)) {
            return paces.favour_gpu(demand, Duration::MAX);
        }
        let opening = self.opened_in.as_secs_f64();
        let timed = self
            .pool
            .install(|| trials::pace(gpu))
            .and_then(|gpu| Ok(Paces { gpu, opening, cpu: workers::run(&self.pool, || trials::pace(&mut self.cpu))? }));
        gpu.reset();
        gpu.take_counters();
        match timed {
            Ok(paces) => {
                log::info!("seconds for an estimate and for a megapixel: {paces:.3?}");
                timings.keep(setup(identity), paces);
                paces.favour_gpu(demand, Duration::MAX)
            }
            Err(error) => self.leave_gpu(error).is_err(),
        }
    }

    /// The GPU's work since the last call, if it has the job.
    pub fn take_counters(&mut self) -> Option<Counters> {
        self.gpu.as_mut().filter(|_| self.on_gpu).and_then(|(gpu, _)| gpu.take_counters())
    }

    /// Adds to a report who did the work, and how it went.
    pub fn signed(&mut self, mut report: Report) -> Report {
        report.counters = self.take_counters();
        report.backend = if report.counters.is_some() { Backend::Gpu } else { Backend::Cpu };
        report.warnings.append(&mut self.warnings);
        report
    }
}
