//! All the photos of a page, with what has been set, found and saved. It holds no pixels, and outlasts a reload.

use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

use anyhow::Result;
use gpudeblur::io::viewer::Viewer;
use gpudeblur::io::{Limits, Photo};
use gpudeblur::{Deblurrer, Monitor};
use serde_json::{Value, json};

use super::findings::Findings;
use super::lock;
use super::replaced::Replaced;
use super::spill::{Place, Spill};
use super::steering::{Aim, Steering};
use crate::digest::sha256;
use crate::names::text;
use crate::output::Existing;

/// The estimates that are kept of one photo, so that a setting can be taken back at no cost.
const KEPT_ESTIMATES: usize = 6;

pub enum Source {
    /// A file that the command line names, and one in a folder that it names.
    Named(PathBuf),
    Listed(PathBuf),
    /// A file that came from the page, under this name.
    Dropped(String, Place),
}

pub struct Entry {
    pub source: Source,
    state: Mutex<State>,
}

#[derive(Default)]
pub struct State {
    pub steering: Steering,
    /// The settings under which it was last saved, and the files that Save has written beside it.
    pub saved: Option<Steering>,
    pub written: Vec<PathBuf>,
    pub thumbnail: Option<Place>,
    /// Why it could not be opened or estimated.
    pub failure: Option<String>,
    /// The latest first.
    findings: Vec<Arc<Findings>>,
    /// Of the file that those are about.
    digest: String,
}

impl State {
    pub fn findings(&self, aim: &Aim) -> Option<Arc<Findings>> {
        self.findings.iter().find(|findings| findings.aim == *aim).cloned()
    }
}

impl Entry {
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// As the command would be given it.
    pub fn path(&self) -> PathBuf {
        match &self.source {
            Source::Named(path) | Source::Listed(path) => path.clone(),
            Source::Dropped(name, _) => name.into(),
        }
    }

    pub fn json(&self) -> Value {
        let (state, path) = (self.state(), self.path());
        json!({
            "name": text(path.file_name().unwrap_or_default().as_ref()),
            "verdict": state.findings(&state.steering.aim).map(|findings| findings.verdict().to_string()),
            "failure": state.failure,
            "saved": state.saved.as_ref() == Some(&state.steering),
            "thumbnail": state.thumbnail.is_some(),
        })
    }
}

pub struct Shelf {
    entries: Mutex<Vec<Arc<Entry>>>,
    pub limits: Limits,
    /// Whether Save replaces the photos that are named, and what it does if something would be lost.
    pub in_place: Option<Existing>,
    pub replaced: Replaced,
    pub spill: Spill,
}

impl Shelf {
    pub fn new(limits: Limits, in_place: Option<Existing>) -> Self {
        Self { entries: Mutex::default(), limits, in_place, replaced: Replaced::default(), spill: Spill::default() }
    }

    /// Gives its place among the entries.
    pub fn add(&self, source: Source) -> usize {
        let mut entries = lock(&self.entries);
        entries.push(Arc::new(Entry { source, state: Mutex::default() }));
        entries.len() - 1
    }

    pub fn entries(&self) -> Vec<Arc<Entry>> {
        lock(&self.entries).clone()
    }

    /// The file that Save replaces, if it does.
    pub fn replaces<'a>(&self, entry: &'a Entry) -> Option<&'a PathBuf> {
        if let (Source::Named(path), Some(_)) = (&entry.source, self.in_place) { Some(path) } else { None }
    }

    /// What has been found is forgotten if the file has changed.
    pub fn load(&self, entry: &Entry) -> Result<Viewer> {
        let bytes = match (&entry.source, self.replaces(entry)) {
            (_, Some(path)) => self.replaced.read(path)?,
            (Source::Dropped(_, place), _) => self.spill.get(place)?,
            _ => fs::read(entry.path())?,
        };
        let digest = sha256(&bytes);
        let viewer = Viewer::new(Photo::decode(bytes, &self.limits)?);
        if entry.state().digest != digest {
            let thumbnail = Some(self.spill.put(&viewer.thumbnail()?)?);
            let mut state = entry.state();
            if state.digest != digest {
                (state.findings, state.saved, state.thumbnail, state.digest) = (Vec::new(), None, thumbnail, digest);
            }
        }
        Ok(viewer)
    }

    /// The estimate under `steering`, which is made unless it is there.
    pub fn findings(
        &self,
        entry: &Entry,
        viewer: &Viewer,
        steering: &Steering,
        job: (&mut Deblurrer, &Monitor),
    ) -> Result<Arc<Findings>> {
        let known = entry.state().findings(&steering.aim);
        let findings =
            known.map_or_else(|| Findings::estimate(viewer, steering, job, &self.spill).map(Arc::new), Ok)?;
        let mut state = entry.state();
        state.findings.retain(|other| other.aim != findings.aim);
        state.findings.insert(0, findings.clone());
        state.findings.truncate(KEPT_ESTIMATES);
        state.failure = None;
        Ok(findings)
    }
}
