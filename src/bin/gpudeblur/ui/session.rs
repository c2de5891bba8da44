//! The one photo that is open, and the one long job that runs on it.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use gpudeblur::io::Photo;
use gpudeblur::io::viewer::{View, Viewer};
use gpudeblur::{Deblurrer, Monitor, Options, Region, Report, Setup, Stage, Verdict};

pub struct Open {
    /// Tells it from the photos that were open before.
    pub id: u64,
    pub viewer: Viewer,
    /// Its file, if the command line named it.
    pub path: Option<PathBuf>,
    findings: Mutex<Option<Findings>>,
}

#[derive(Clone)]
struct Findings {
    region: Option<Region>,
    report: Arc<Report>,
    /// The whole result, and its strength.
    result: Option<(f32, Arc<Photo>)>,
}

impl Open {
    fn findings(&self) -> Result<Findings> {
        lock(&self.findings).clone().context("the blur has not been estimated yet")
    }

    /// The whole result, which is made unless it is there.
    fn result(&self, worker: &mut Deblurrer, monitor: Monitor, strength: f32) -> Result<Arc<Photo>> {
        let mut findings = self.findings()?;
        if let Some(result) = findings.result_at(strength) {
            return Ok(result);
        }
        let mut options = findings.options(strength)?;
        options.monitor = monitor;
        findings.result = None;
        *lock(&self.findings) = Some(findings.clone());
        let result = Arc::new(self.viewer.photo().restore(worker, &findings.report, &options)?.photo);
        *lock(&self.findings) = Some(Findings { result: Some((strength, result.clone())), ..findings });
        Ok(result)
    }

    pub fn is_deblurred(&self) -> bool {
        self.findings().is_ok_and(|findings| findings.report.verdict == Verdict::Deblurred)
    }

    pub fn left_alone(&self) -> Result<Vec<u8>> {
        let (_, result) = self.findings()?.result.context("there is no result yet")?;
        Ok(self.viewer.left_alone(&result)?)
    }
}

impl Findings {
    fn options(&self, strength: f32) -> Result<Options> {
        let mut options = Options::default();
        (options.region, options.strength) = (self.region, strength);
        options.validate()?;
        Ok(options)
    }

    fn result_at(&self, strength: f32) -> Option<Arc<Photo>> {
        self.result.clone().filter(|result| result.0 == strength).map(|result| result.1)
    }
}

pub struct Session {
    open: Mutex<Option<Arc<Open>>>,
    opened: AtomicU64,
    /// Whoever holds this is the job that runs.
    worker: Mutex<Deblurrer>,
    /// Held from the request for a save to its end. Only Cancel stops a save: other jobs, and the end, wait for it.
    saving: Mutex<()>,
    /// Drafts have their own, so that the slider never waits for a job.
    drafter: Mutex<Deblurrer>,
    monitor: Mutex<Monitor>,
    progress: Arc<Mutex<Option<(Stage, f32)>>>,
}

impl Session {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            open: Mutex::default(),
            opened: AtomicU64::new(0),
            worker: Mutex::new(Deblurrer::new(setup)?),
            saving: Mutex::default(),
            drafter: Mutex::new(Deblurrer::new(setup)?),
            monitor: Mutex::default(),
            progress: Arc::default(),
        })
    }

    /// Lets go of the photo that is open before it loads the next, so that there is never more than one.
    pub fn open(&self, path: Option<PathBuf>, load: impl FnOnce() -> Result<Photo>) -> Result<Arc<Open>> {
        let _job = self.begin();
        *lock(&self.open) = None;
        let (viewer, id) = (Viewer::new(load()?), self.opened.fetch_add(1, Ordering::Relaxed) + 1);
        Ok(lock(&self.open).insert(Arc::new(Open { id, viewer, path, findings: Mutex::default() })).clone())
    }

    pub fn photo(&self, id: u64) -> Option<Arc<Open>> {
        lock(&self.open).clone().filter(|open| open.id == id)
    }

    /// An estimate that fails or is cancelled leaves the last one standing.
    pub fn estimate(&self, open: &Open, region: Option<Region>) -> Result<Arc<Report>> {
        let (mut worker, monitor) = self.begin();
        let mut options = Options::default();
        (options.region, options.monitor) = (region, monitor);
        let report = Arc::new(open.viewer.photo().estimate(&mut worker, &options)?);
        *lock(&open.findings) = Some(Findings { region, report: report.clone(), result: None });
        Ok(report)
    }

    pub fn restore(&self, open: &Open, strength: f32) -> Result<()> {
        let (mut worker, monitor) = self.begin();
        open.result(&mut worker, monitor, strength).map(drop)
    }

    /// Hands the whole result to `write`. The job that runs is likely to be making it, so that is not cancelled.
    pub fn save<T>(&self, open: &Open, strength: f32, write: impl FnOnce(&Photo) -> Result<T>) -> Result<T> {
        let _saving = lock(&self.saving);
        let (mut worker, monitor) = (lock(&self.worker), self.next_monitor());
        write(&*open.result(&mut worker, monitor, strength)?)
    }

    /// A view of the result if that is there, and else a draft of it.
    pub fn after(&self, open: &Open, strength: f32, view: View) -> Result<Vec<u8>> {
        let (viewer, findings) = (&open.viewer, open.findings()?);
        Ok(match findings.result_at(strength) {
            Some(result) => viewer.show(&result, view)?,
            None if findings.report.verdict != Verdict::Deblurred => viewer.show(viewer.photo(), view)?,
            None => viewer.draft(&mut lock(&self.drafter), &findings.report, &findings.options(strength)?, view)?,
        })
    }

    pub fn progress(&self) -> Option<(Stage, f32)> {
        *lock(&self.progress)
    }

    pub fn cancel(&self) {
        lock(&self.monitor).cancel();
    }

    /// Ends the job that runs and lets no other begin, so that the process can end with no file half written.
    pub fn finish(&self) {
        std::mem::forget(self.begin());
    }

    /// Cancels the job that runs, and takes its place.
    fn begin(&self) -> (MutexGuard<'_, Deblurrer>, Monitor) {
        let saving = lock(&self.saving);
        let monitor = self.next_monitor();
        drop(saving);
        let worker = lock(&self.worker);
        *lock(&self.progress) = None;
        (worker, monitor)
    }

    /// Cancels the last one.
    fn next_monitor(&self) -> Monitor {
        let progress = self.progress.clone();
        let monitor = Monitor::new(move |stage, done| *lock(&progress) = Some((stage, done)));
        std::mem::replace(&mut *lock(&self.monitor), monitor.clone()).cancel();
        monitor
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
