//! A quick word on a photo: two blurs by the trained step, and what the judge makes of them.

use std::fmt;

use crate::analysis::Analysis;
use crate::analysis::sketch::Sketch;
use crate::engine::Engine;
use crate::estimate::candidates::at_a_glance;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::ROUND;
use crate::judge::light::{Clues, likeliest_response};
use crate::judge::verdict::lack_of_evidence;
use crate::judge::{Judgement, judge};
use crate::{Backend, Options, Picture, Report, Result, Verdict, job};

/// A line is this many times as long as its standard deviation, and a disc that many times as wide.
const SIZES: [f32; 2] = [3.464, 4.0];

/// What kind of blur a photo has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blurriness {
    /// None worth removing, or none on its subject.
    Sharp,
    /// The camera or the scene moved.
    Motion,
    /// The lens was out of focus.
    Defocus,
    /// The picture holds too little to tell.
    Unknown,
}

impl fmt::Display for Blurriness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sharp => "sharp",
            Self::Motion => "motion",
            Self::Defocus => "defocus",
            Self::Unknown => "unknown",
        })
    }
}

/// What a quick look at a photo has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Check {
    /// The length of the motion or the width of the defocus, in pixels, where the photo is richest in edges. Any lens leaves
    /// about 2. It is 0 if the kind is unknown.
    pub blur_size: f32,
    /// What blurred it.
    pub kind: Blurriness,
    /// The verdict that the whole job is likely to give. That tries more blurs, so it mends some photos that are doubted here.
    pub verdict: Verdict,
    /// The chance, from 0 to 1, that mending gives a better picture.
    pub confidence: f32,
    /// The back end that did the work.
    pub backend: Backend,
    /// Trouble that the job got round, such as a GPU fault.
    pub warnings: Vec<String>,
}

impl Check {
    pub(crate) fn of(Report { verdict, confidence, evidence, backend, warnings, .. }: Report) -> Self {
        let is_round = evidence.is_some_and(|evidence| evidence.roundness >= ROUND);
        let kind = match evidence {
            None => Blurriness::Unknown,
            Some(_) if verdict == Verdict::AlreadySharp => Blurriness::Sharp,
            Some(_) if is_round => Blurriness::Defocus,
            Some(_) => Blurriness::Motion,
        };
        let blur_size = evidence.map_or(0.0, |evidence| SIZES[usize::from(is_round)] * evidence.size);
        Self { blur_size, kind, verdict, confidence, backend, warnings }
    }
}

pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    job::without_bars(engine, picture, options, &|work, analysis, report| look(work, analysis, options, report))
}

fn look(work: &mut Workspace<'_>, analysis: &mut Analysis, options: &Options, report: &mut Report) -> Result<()> {
    if let Some(doubt) = lack_of_evidence(analysis) {
        (report.verdict, report.confidence) = (Verdict::Unreliable(doubt), 0.0);
        return Ok(());
    }
    analysis.sketch = Sketch::new(work.engine, &mut work.pyramid)?;
    let guess = at_a_glance(work, analysis, options)?;
    let clues = Clues { given: options.light, ..Clues::default() };
    let response = likeliest_response(work, analysis, clues, &|place| guess.list[0].taps_at(place))?;
    let Judgement { verdict, confidence, evidence, .. } = judge(work, analysis, guess, response, false)?;
    (report.verdict, report.confidence, report.evidence) = (verdict, confidence, Some(evidence));
    Ok(())
}
