//! The one photo that is open, and the one long job that runs for the page.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::{Context, Result};
use gpudeblur::io::Photo;
use gpudeblur::io::viewer::{View, Viewer};
use gpudeblur::{Deblurrer, Monitor, Report, Setup, Verdict};

use super::findings::Findings;
use super::lock;
use super::shelf::{Entry, Shelf};
use super::steering::{Aim, Steering};

pub struct Open {
    /// Its place on the shelf.
    pub index: usize,
    pub entry: Arc<Entry>,
    pub viewer: Viewer,
    report: Mutex<Option<(Aim, Arc<Report>)>>,
    result: Mutex<Option<(Steering, Arc<Photo>)>>,
}

impl Open {
    pub fn load(shelf: &Shelf, index: usize, entry: Arc<Entry>) -> Result<Self> {
        Ok(Self { index, viewer: shelf.load(&entry)?, entry, report: Mutex::default(), result: Mutex::default() })
    }

    fn report(&self, shelf: &Shelf, aim: &Aim) -> Result<Arc<Report>> {
        let mut held = lock(&self.report);
        if let Some((_, report)) = held.as_ref().filter(|held| held.0 == *aim) {
            return Ok(report.clone());
        }
        let findings = self.entry.state().findings(aim).context("the blur has not been estimated yet")?;
        Ok(held.insert((aim.clone(), Arc::new(findings.report(&self.viewer, &shelf.spill)?))).1.clone())
    }

    fn result_under(&self, steering: &Steering) -> Option<Arc<Photo>> {
        lock(&self.result).clone().filter(|result| result.0.shows_as(steering)).map(|result| result.1)
    }

    pub fn estimate(&self, shelf: &Shelf, steering: &Steering, job: &mut Job<'_>) -> Result<Arc<Findings>> {
        shelf.findings(&self.entry, &self.viewer, steering, (&mut job.worker, &job.monitor))
    }

    /// The whole result, which is made unless it is there.
    pub fn restore(&self, shelf: &Shelf, steering: &Steering, job: &mut Job<'_>) -> Result<Arc<Photo>> {
        if let Some(result) = self.result_under(steering) {
            return Ok(result);
        }
        let (report, mut options) = (self.report(shelf, &steering.aim)?, steering.options()?);
        options.monitor = job.monitor.clone();
        *lock(&self.result) = None;
        let result = Arc::new(self.viewer.photo().restore(&mut job.worker, &report, &options)?.photo);
        *lock(&self.result) = Some((steering.clone(), result.clone()));
        Ok(result)
    }

    pub fn left_alone(&self) -> Result<Vec<u8>> {
        let (_, result) = lock(&self.result).clone().context("there is no result yet")?;
        Ok(self.viewer.left_alone(&result)?)
    }
}

/// How many jobs the user is waiting for.
#[derive(Clone, Default)]
pub struct Activity(Arc<AtomicUsize>);

impl Activity {
    pub fn is_busy(&self) -> bool {
        self.0.load(Ordering::Relaxed) > 0
    }

    fn one_more(&self) -> Awaited<'_> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Awaited(self)
    }
}

struct Awaited<'a>(&'a Activity);

impl Drop for Awaited<'_> {
    fn drop(&mut self) {
        self.0.0.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Whoever holds this is the job that runs.
pub struct Job<'a> {
    worker: MutexGuard<'a, Deblurrer>,
    monitor: Monitor,
    _saving: Option<MutexGuard<'a, ()>>,
    _awaited: Awaited<'a>,
}

pub struct Session {
    /// The place of the photo that was last chosen, and that photo if it could be opened.
    chosen: Mutex<Option<(usize, Option<Arc<Open>>)>>,
    worker: Mutex<Deblurrer>,
    /// Held from the request for a save to its end. Only Cancel stops a save: other jobs, and the end, wait for it.
    saving: Mutex<()>,
    /// Drafts have their own, so that a slider never waits for a job.
    drafter: Mutex<Deblurrer>,
    monitor: Mutex<Monitor>,
    progress: Arc<Mutex<Option<f32>>>,
    activity: Activity,
}

impl Session {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            chosen: Mutex::default(),
            worker: Mutex::new(Deblurrer::new(setup)?),
            saving: Mutex::default(),
            drafter: Mutex::new(Deblurrer::new(setup)?),
            monitor: Mutex::default(),
            progress: Arc::default(),
            activity: Activity::default(),
        })
    }

    /// Lets go of the photo that is open before it loads the next.
    pub fn open(&self, shelf: &Shelf, index: usize, entry: Arc<Entry>) -> Result<Arc<Open>> {
        let _job = self.begin();
        *lock(&self.chosen) = Some((index, None));
        let open = Arc::new(Open::load(shelf, index, entry)?);
        *lock(&self.chosen) = Some((index, Some(open.clone())));
        Ok(open)
    }

    pub fn chosen(&self) -> Option<usize> {
        lock(&self.chosen).as_ref().map(|chosen| chosen.0)
    }

    pub fn photo(&self, index: usize) -> Option<Arc<Open>> {
        lock(&self.chosen).clone()?.1.filter(|open| open.index == index)
    }

    /// A view of the result if that is there, and else a draft of it.
    pub fn after(&self, shelf: &Shelf, open: &Open, steering: &Steering, view: View) -> Result<Vec<u8>> {
        let (viewer, report, _awaited) = (&open.viewer, open.report(shelf, &steering.aim)?, self.activity.one_more());
        Ok(match open.result_under(steering) {
            Some(result) => viewer.show(&result, view)?,
            None if report.verdict != Verdict::Deblurred => viewer.show(viewer.photo(), view)?,
            None => viewer.draft(&mut lock(&self.drafter), &report, &steering.options()?, view)?,
        })
    }

    pub fn activity(&self) -> Activity {
        self.activity.clone()
    }

    pub fn progress(&self) -> Option<f32> {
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
    pub fn begin(&self) -> Job<'_> {
        let (awaited, saving) = (self.activity.one_more(), lock(&self.saving));
        let monitor = self.next_monitor();
        drop(saving);
        let worker = lock(&self.worker);
        *lock(&self.progress) = None;
        Job { worker, monitor, _saving: None, _awaited: awaited }
    }

    /// The job that runs is likely to be making what is to be saved, so it is waited for.
    pub fn begin_saving(&self) -> Job<'_> {
        let (awaited, saving) = (self.activity.one_more(), lock(&self.saving));
        Job { worker: lock(&self.worker), monitor: self.next_monitor(), _saving: Some(saving), _awaited: awaited }
    }

    /// Cancels the last one.
    fn next_monitor(&self) -> Monitor {
        let progress = self.progress.clone();
        let monitor = Monitor::new(move |_, done| *lock(&progress) = Some(done));
        std::mem::replace(&mut *lock(&self.monitor), monitor.clone()).cancel();
        monitor
    }
}
