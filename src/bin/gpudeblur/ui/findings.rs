//! One estimate of a photo, as it is kept and as the page is told of it.

use anyhow::Result;
use gpudeblur::io::viewer::{Crop, Shelved, Viewer};
use gpudeblur::{Deblurrer, Monitor, Origin, Report, Verdict};
use serde_json::{Value, json};

use super::spill::{Place, Spill};
use super::steering::{Aim, Steering};

pub struct Findings {
    pub aim: Aim,
    shelved: Shelved,
    is_varying: bool,
    rest: Place,
    /// A PNG file for each candidate, from the best down.
    pub crops: Vec<(Origin, Place)>,
}

impl Findings {
    pub fn estimate(
        viewer: &Viewer,
        steering: &Steering,
        (worker, monitor): (&mut Deblurrer, &Monitor),
        spill: &Spill,
    ) -> Result<Self> {
        let mut options = steering.options()?;
        options.monitor = monitor.clone();
        let report = viewer.photo().estimate(worker, &options)?;
        let keep = |Crop { origin, file }| Ok((origin, spill.put(&file)?));
        let crops = viewer.crops(worker, &report)?.into_iter().map(keep).collect::<Result<_>>()?;
        let (shelved, rest) = viewer.shelve(&report)?;
        Ok(Self {
            aim: steering.aim.clone(),
            shelved,
            is_varying: report.field.is_some(),
            rest: spill.put(&rest)?,
            crops,
        })
    }

    pub fn report(&self, viewer: &Viewer, spill: &Spill) -> Result<Report> {
        Ok(viewer.unshelve(&self.shelved, &spill.get(&self.rest)?)?)
    }

    pub fn verdict(&self) -> Verdict {
        self.shelved.report.verdict
    }

    pub fn json(&self) -> Value {
        let Report { verdict, kernel, warnings, .. } = &self.shelved.report;
        json!({
            "verdict": verdict.to_string(),
            "cause": if let Verdict::Unreliable(doubt) = verdict { Some(doubt.to_string()) } else { None },
            "advice": verdict.advice(),
            "varying": self.is_varying,
            "kernel": { "width": kernel.width(), "height": kernel.height(), "taps": kernel.taps() },
            "candidates": self.crops.iter().map(|crop| crop.0.to_string()).collect::<Value>(),
            "warnings": warnings,
        })
    }
}
