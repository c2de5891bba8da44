//! Starts that climb side by side to the level where they meet, and are compared there.

use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting, scale_of};
use crate::assess::survey::Survey;
use crate::estimate::driver::{Candidate, coarse_to_fine};
use crate::estimate::fit::Workspace;
use crate::estimate::trail::LIT_ECHOES;
use crate::estimate::uniform::{LEAST_SHAPED_SPREAD, Uniform};
use crate::model::plane::Plane;
use crate::model::support::{blob, shrunk, spread};
use crate::{BlurKind, Result};

/// The pixels on which rivals are compared.
const SURVEYED_AREA: f32 = 100_000.0;
/// Among lights: the most margin that counts again for a kernel's size, what any kernel with a shape is granted, and what
/// a trail is for each echo.
const SIZED_MARGIN: f32 = 0.04;
const FOR_SHAPE: f32 = 0.03;
const FOR_ECHO: f32 = 0.008;

#[derive(Debug)]
pub struct Start<'a> {
    pub candidate: Candidate<Uniform<'a>>,
    pub kind: BlurKind,
    /// It is not needed if the best so far has this score.
    pub sure: f32,
}

#[derive(Debug)]
pub struct Heats<'a, 'b> {
    analysis: &'b Analysis,
    meeting: usize,
    survey: Survey,
    /// Of the likeliest trail.
    echoes: f32,
    blob_gain: Option<f32>,
    pub best: Candidate<Uniform<'a>>,
    pub kind: BlurKind,
    pub score: f32,
}

impl<'a, 'b> Heats<'a, 'b> {
    /// `first` stands as the best until any start has a score.
    pub fn new(analysis: &'b Analysis, meeting: usize, weighting: Weighting, echoes: f32, first: &Start<'a>) -> Self {
        let survey = Survey::new(analysis, scale_of(meeting), weighting, SURVEYED_AREA);
        let (best, kind) = (first.candidate.clone(), first.kind);
        Self { analysis, meeting, survey, echoes, blob_gain: None, best, kind, score: f32::NEG_INFINITY }
    }

    /// Each of `starts` in turn becomes the best if it has this `lead`.
    pub fn run(&mut self, work: &mut Workspace<'_>, mut starts: Vec<Start<'a>>, lead: f32) -> Result<()> {
        starts.retain(|start| self.score < start.sure);
        let Some(Start { candidate: first, .. }) = starts.first() else { return Ok(()) };
        let view = View { rect: self.analysis.whole, scale: scale_of(first.level), weighting: first.model.weighting };
        work.pyramid.share(work.engine, view);
        let climbed = work.each(&starts, |work, start| {
            let mut rival = start.candidate.clone();
            coarse_to_fine(work, self.analysis, &mut rival, self.meeting).map(|()| rival)
        })?;
        let in_survey =
            |rival: &Candidate<Uniform<'_>>| shrunk(&rival.model.taps, self.survey.scale / scale_of(rival.level));
        let kernels: Vec<Plane> = climbed.iter().map(in_survey).chain(self.blob_gain.is_none().then(blob)).collect();
        let gains = self.survey.gains(work, self.analysis, &kernels)?;
        let blob_gain = *self.blob_gain.get_or_insert_with(|| gains[starts.len()]);
        for (((start, rival), taps), gain) in starts.iter().zip(climbed).zip(&kernels).zip(gains) {
            let score = self.score_of(taps, start.kind, gain - blob_gain);
            if self.score < start.sure && score > self.score + lead {
                (self.best, self.kind, self.score) = (rival, start.kind, score);
            }
        }
        Ok(())
    }

    fn score_of(&self, taps: &Plane, kind: BlurKind, margin: f32) -> f32 {
        let size = spread(taps)[0];
        log::debug!("{kind:?} with a variance of {size:.1} gains {margin:.3} over a blob");
        if self.echoes <= LIT_ECHOES {
            return margin;
        }
        // Any blurred photo is fairly well explained by a blob, so to beat it counts for more in a larger kernel.
        let earned = margin.clamp(0.0, SIZED_MARGIN) * 0.5 * size.ln_1p();
        // Among lights a survey underrates the right kernel.
        let granted = if kind == BlurKind::Trail { FOR_ECHO * (self.echoes - 2.0).clamp(0.0, 10.0) } else { 0.0 };
        margin + earned + if size > LEAST_SHAPED_SPREAD { FOR_SHAPE + granted } else { 0.0 }
    }
}
