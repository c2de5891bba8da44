//! Filling in the strip: first every thumbnail, and then every verdict. It pauses for any job that the user waits for.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use gpudeblur::{Deblurrer, Monitor, Setup};

use super::session::Activity;
use super::shelf::Entry;
use super::site::Site;
use crate::exit::describe;

/// How often it looks for work, and for the end of a pause.
const PULSE: Duration = Duration::from_millis(200);

pub fn fill(site: &Site) -> ! {
    let activity = site.session.activity();
    let monitor = Monitor::new({
        let activity = activity.clone();
        move |_, _| give_way(&activity)
    });
    let mut worker: Option<Deblurrer> = None;
    loop {
        give_way(&activity);
        let Some(entry) = next(site) else {
            thread::sleep(PULSE);
            continue;
        };
        if let Err(error) = visit(site, &entry, &mut worker, &monitor) {
            entry.state().failure = Some(describe(&error));
        }
    }
}

fn give_way(activity: &Activity) {
    while activity.is_busy() {
        thread::sleep(PULSE);
    }
}

/// The photo that is open is left to the page. Those after it are likely to be opened next.
fn next(site: &Site) -> Option<Arc<Entry>> {
    let (mut entries, open) = (site.shelf.entries(), site.session.chosen()?);
    entries.rotate_left(open);
    let waiting = || entries[1..].iter().filter(|entry| entry.state().failure.is_none());
    let is_unjudged = |entry: &&Arc<Entry>| {
        let state = entry.state();
        state.findings(&state.steering.aim).is_none()
    };
    waiting().find(|entry| entry.state().thumbnail.is_none()).or_else(|| waiting().find(is_unjudged)).cloned()
}

fn visit(site: &Site, entry: &Entry, worker: &mut Option<Deblurrer>, monitor: &Monitor) -> Result<()> {
    let has_thumbnail = entry.state().thumbnail.is_some();
    let viewer = site.shelf.load(entry)?;
    if has_thumbnail {
        let worker = match worker {
            Some(worker) => worker,
            None => worker.insert(Deblurrer::new(&sparing_a_core(&site.setup))?),
        };
        let steering = entry.state().steering.clone();
        site.shelf.findings(entry, &viewer, &steering, (worker, monitor))?;
    }
    Ok(())
}

/// So that views and drafts stay quick.
fn sparing_a_core(setup: &Setup) -> Setup {
    let (mut setup, cores) = (setup.clone(), setup.threads.unwrap_or_else(rayon::current_num_threads));
    setup.threads = Some((cores - 1).max(1));
    setup
}
