//! The blurs that are put before the judge. No blur at all is always one more.

use super::cells::{Cells, Consensus, Layout};
use super::fit::Workspace;
use super::nearest::{best_disc, best_line};
use super::poses::find_field;
use super::search::{LightTest, refined, search};
use super::shapes::{disc, is_nearly_straight};
use super::trained::is_linear;
use super::uniform::largest_blur;
use crate::analysis::pyramid::Weighting;
use crate::analysis::{Analysis, SEARCH_SIDE};
use crate::model::morph::moved;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::{centroid, trimmed};
use crate::{BlurField, BlurKind, BlurModel, Kernel, Light, Options, Result, Stage};

/// A camera's blur is never quite one kernel, as an editor's is. On real shakes this gains 0.4 dB, and on simulated ones it loses a tenth of that.
const KERNEL_UNCERTAINTY: f32 = 0.06;

/// A camera's noise and sharpening leave the loop's path thinner than any lens draws it, by about this Gaussian.
const LENS_SOFTNESS: f32 = 0.5;

/// Where a candidate comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The trained step's kernel, its grid, and that kernel after the paper's loop.
    Step,
    Grid,
    Refined,
    /// The loop's own kernel and its own poses.
    Search,
    Poses,
    Disc,
    Line,
}

impl Origin {
    pub fn kind(self) -> BlurKind {
        match self {
            Self::Step | Self::Refined | Self::Search => BlurKind::FreeForm,
            Self::Grid => BlurKind::Grid,
            Self::Poses => BlurKind::Poses,
            Self::Disc => BlurKind::Disc,
            Self::Line => BlurKind::Line,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Candidate {
    pub origin: Origin,
    /// The frame's kernel or, with a field, that of its richest part.
    pub kernel: Kernel,
    pub field: Option<BlurField>,
}

impl Candidate {
    fn uniform(origin: Origin, taps: Plane) -> Result<Self> {
        Ok(Self { origin, kernel: Kernel::from_plane(taps)?, field: None })
    }

    /// See [`Grid::uncertainty`](crate::model::grid::Grid::uncertainty).
    pub fn uncertainty(&self, response: Response) -> f32 {
        let of_kernel = if response.is_linear() { KERNEL_UNCERTAINTY } else { 0.0 };
        self.field.as_ref().map_or(of_kernel, |field| field.blur.uncertainty())
    }

    pub fn taps_at(&self, place: [f32; 2]) -> Plane {
        self.field.as_ref().map_or_else(|| self.kernel.plane().clone(), |field| field.taps_at(place))
    }
}

#[derive(Debug)]
pub struct Candidates {
    /// The first is one that the paper's loop has worked on.
    pub list: Vec<Candidate>,
    /// How that one read the photo.
    pub weighting: Weighting,
    /// What the trained step's cells say of their own work, if it ran.
    pub consensus: Option<Consensus>,
}

impl Candidates {
    /// Makes the loop's kernels those of a camera's lens.
    pub fn soften(&mut self, analysis: &Analysis, options: &Options) -> Result<()> {
        for candidate in self.list.iter_mut().filter(|it| matches!(it.origin, Origin::Refined | Origin::Search)) {
            let taps = candidate.kernel.plane();
            let soft = moved(taps, centroid(taps)).padded(2).smoothed(LENS_SOFTNESS);
            candidate.kernel = Kernel::from_plane(trimmed(&soft, largest_window(analysis, options)))?;
        }
        Ok(())
    }
}

pub fn find(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    light: &LightTest<'_>,
) -> Result<Candidates> {
    let (taps, weighting) = search(work, analysis, options, light)?;
    work.monitor.report(Stage::Estimate, 0.2)?;
    if !options.method.is_assisted() {
        let field = find_field(work, analysis, options, &taps, weighting)?;
        let origin = if field.is_some() { Origin::Poses } else { Origin::Search };
        let only = Candidate { field, ..Candidate::uniform(origin, taps)? };
        return Ok(Candidates { list: vec![only], weighting, consensus: None });
    }
    let mut found = by_trained_step(work, analysis, options)?;
    let most = largest_window(analysis, options);
    let straight = [found.list[0].kernel.plane(), &taps].into_iter().find(|taps| is_nearly_straight(taps));
    if let Some(near) = straight {
        let line = best_line(work, analysis, found.weighting, near)?;
        found.list.push(Candidate::uniform(Origin::Line, trimmed(&line, most))?);
    }
    let widest = options.kernel_size.unwrap_or(largest_blur(&analysis.whole) / 2);
    if let Some(diameter) = best_disc(work, analysis, found.weighting, widest as f32)? {
        found.list.push(Candidate::uniform(Origin::Disc, trimmed(&disc(diameter)?, most))?);
    }
    found.list.push(Candidate::uniform(Origin::Search, trimmed(&taps, most))?);
    Ok(found)
}

fn largest_window(Analysis { whole, .. }: &Analysis, options: &Options) -> usize {
    options.kernel_size.unwrap_or(Kernel::MAX_SIDE.min(whole.width).min(whole.height))
}

/// The trained step's kernel after the loop and before it, and its grid unless one kernel is asked for.
pub fn by_trained_step(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Candidates> {
    let (whole, most) = (&analysis.whole, largest_window(analysis, options));
    let richest = analysis.structure.best_region(whole, SEARCH_SIDE).middle();
    let one = Cells::find(work, analysis, Layout::ONE)?;
    let in_light = options.light.map_or(is_linear(one.model.light), |light| light == Light::Linear);
    let weighting = if in_light { Weighting::camera(work.pyramid.picture.tone()) } else { Weighting::STORED };
    let taps = one.taps_at(richest, most);
    let thinned = trimmed(&refined(work, analysis, options, &taps, weighting)?, most);
    let mut list = vec![Candidate::uniform(Origin::Refined, thinned)?, Candidate::uniform(Origin::Step, taps)?];
    let mut consensus = one.model.consensus();
    if options.blur != BlurModel::Uniform {
        let cells = Cells::find(work, analysis, Layout::GRID)?;
        let field = Some(BlurField::of_grid([whole.width, whole.height], cells.grid(whole, most)?)?);
        list.push(Candidate { field, ..Candidate::uniform(Origin::Grid, cells.taps_at(richest, most))? });
        consensus.agreement = cells.model.consensus().agreement;
    }
    Ok(Candidates { list, weighting, consensus: Some(consensus) })
}
