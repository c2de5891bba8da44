//! The blurs that are put before the judge. No blur at all is always one more.

use super::cells::{Cells, Consensus, Layout, share_first_level};
use super::driver::Ascent;
use super::fit::Workspace;
use super::haze::without_haze;
use super::nearest::{best_disc, best_line};
use super::pooling::pooled;
use super::poses::find_field;
use super::refinement::Refinement;
use super::search::{LightTest, refined, search};
use super::shapes::{ROUND, SLENDER, disc, is_nearly_straight, roundness};
use super::trained::is_linear;
use super::uniform::{is_large, largest_blur};
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::{centred, extent, likeness, reach, trimmed};
use crate::{BlurField, BlurModel, Error, Kernel, Light, Options, Origin, Result, Stage};

/// A camera's blur is never quite one kernel, as an editor's is. On real shakes this gains 0.4 dB, and on simulated ones it loses a tenth of that.
pub const KERNEL_UNCERTAINTY: f32 = 0.06;

/// As a rule the loop's two kernels are alike. So the refined one is removed with this much caution and the loop's own with none, and
/// the judge has a choice: caution gains up to 2 dB where a long blur is not quite even, and loses 0.3 where it is.
const REFINED_UNCERTAINTY: f32 = 0.1;

/// A photo with no more than the first noise has only that of its rounding to eight bits, and from the second it has its own. With none,
/// a found kernel's errors are all that the restoration must allow for, and it is taken to be at least this uncertain.
const QUIET: [f32; 2] = [0.0014, 0.0017];
const QUIET_UNCERTAINTY: f32 = 0.15;

/// The trained step's share in each of them, and the least likeness for it to have any.
const STEP_SHARE: f32 = 0.5;
const LIKE_REFINED: f32 = 0.75;
const LIKE_SEARCH: f32 = 0.87;

/// In stored values a blur is as a rule exact. The judge, most of whose photos were a camera's, overrates caution there by so many dB.
const SEARCH_LEAD: f32 = 0.2;

/// A kernel that is this like the trained step's has no haze: the step has found its faint parts too.
const SAME: f32 = 0.98;

/// In a camera's large photo the trained step has ample evidence, and the loop's own search takes up the noise. So that and the line are spared, unless
/// the step may have taken up a pattern: its kernel is larger than any that is looked for, or the loop leaves it less than this alike.
const CONFIRMED: f32 = 0.4;

/// Where a grid reaches fewer pixels than this in the richest part, that is in focus, and the rest was meant to be soft.
const FOCUSED_REACH: f32 = 2.5;

#[derive(Debug, Clone)]
pub struct Candidate {
    pub origin: Origin,
    /// The frame's kernel or, with a field, that of its richest part.
    pub kernel: Kernel,
    pub field: Option<BlurField>,
    /// Whether it was found in a whole photo, of which the picture at hand is a region.
    pub is_borrowed: bool,
    /// The kernel's uncertainty, unless that follows from the light.
    pub caution: Option<f32>,
    /// What a grid was made of, and the side of its largest window, if it can be [refined](Self::refined).
    pub cells: Option<(Ascent<Cells>, usize)>,
    /// About what it gains beyond what its trial shows, in dB: a grid, by that refinement.
    pub lead: f32,
}

impl Candidate {
    pub fn uniform(origin: Origin, taps: Plane) -> Result<Self> {
        Ok(Self {
            origin,
            kernel: Kernel::from_plane(taps)?,
            field: None,
            is_borrowed: false,
            caution: None,
            cells: None,
            lead: 0.0,
        })
    }

    fn of_cells(origin: Origin, cells: &Ascent<Cells>, analysis: &Analysis, most: usize) -> Result<Self> {
        let whole = &analysis.whole;
        let field = Some(BlurField::of_grid([whole.width, whole.height], cells.grid(whole, most)?)?);
        Ok(Self { field, ..Self::uniform(origin, cells.taps_at(analysis.richest(), most))? })
    }

    /// What the paper's loop makes of a grid, if it can work on this one. That is too dear to do for one that cannot win.
    pub fn refined(&self, work: &mut Workspace<'_>, analysis: &Analysis, weighting: Weighting) -> Result<Option<Self>> {
        let Some((cells, most)) = &self.cells else { return Ok(None) };
        let mut cells = cells.clone();
        cells.refine(work, analysis, weighting)?;
        Self::of_cells(self.origin, &cells, analysis, *most).map(Some)
    }

    /// In a photo with this much `noise`: see [`Grid::uncertainty`](crate::model::grid::Grid::uncertainty).
    pub fn uncertainty(&self, response: Response, noise: f32) -> f32 {
        let of_kernel = self.caution.unwrap_or(if response.is_linear() { KERNEL_UNCERTAINTY } else { 0.0 });
        let least = QUIET_UNCERTAINTY * ((QUIET[1] - noise) / (QUIET[1] - QUIET[0])).min(1.0);
        self.field.as_ref().map_or(of_kernel, |field| field.blur.uncertainty()).max(least)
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
    /// One that has a head start before the judge, and how many dB that is.
    pub favoured: Option<(usize, f32)>,
}

impl Candidates {
    pub fn some(&self, indices: &[usize]) -> Vec<Candidate> {
        indices.iter().map(|&index| self.list[index].clone()).collect()
    }

    /// The dB that are added to what the judge foresees of one.
    pub fn head_start(&self, index: usize) -> f32 {
        let favour = self.favoured.filter(|favoured| favoured.0 == index).map_or(0.0, |favoured| favoured.1);
        favour + self.list[index].lead
    }

    /// Lets the one of this `origin` win, whatever the judge thinks of the others.
    pub fn choose(&mut self, origin: Origin) -> Result<()> {
        let Some(index) = self.list.iter().position(|candidate| candidate.origin == origin) else {
            let names: Vec<String> = self.list.iter().map(|candidate| candidate.origin.to_string()).collect();
            return Err(Error::Setting(format!("{origin} is no candidate here; there are {}", names.join(", "))));
        };
        self.favoured = Some((index, f32::INFINITY));
        Ok(())
    }
}

pub fn find(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    light: &LightTest<'_>,
) -> Result<Candidates> {
    if !options.method.is_assisted() {
        let (taps, weighting) = search(work, analysis, options, light)?;
        work.monitor.report(Stage::Estimate, 0.2)?;
        let field = find_field(work, analysis, options, &taps, weighting)?;
        let origin = if field.is_some() { Origin::Poses } else { Origin::Search };
        let only = Candidate { field, ..Candidate::uniform(origin, taps)? };
        return Ok(Candidates { list: vec![only], weighting, consensus: None, favoured: None });
    }
    let kernels = |work: &mut Workspace<'_>| kernels(work, analysis, options, light);
    if options.blur == BlurModel::Uniform {
        return kernels(work);
    }
    share_first_level(work, analysis);
    let (mut found, (grids, agreement)) = work.both(kernels, |work| grids(work, analysis, options))?;
    found.list.extend(grids);
    found.consensus.iter_mut().for_each(|consensus| consensus.agreement = agreement);
    Ok(found)
}

/// The candidates that are the same all over the frame.
fn kernels(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    light: &LightTest<'_>,
) -> Result<Candidates> {
    let (mut found, most) = (by_trained_step(work, analysis, options)?, largest_window(analysis, options));
    let [refined, guessed] = [0, 1].map(|index| found.list[index].kernel.plane().clone());
    let is_confirmed = found.weighting.levelled && is_confirmed(analysis, &refined, &guessed);
    let is_wanted = |origin: Origin| !is_confirmed || options.candidate == Some(origin);
    let own = is_wanted(Origin::Search).then(|| search(work, analysis, options, light)).transpose()?;
    let is_in_light = own.as_ref().map_or(found.weighting, |own| own.1).levelled;
    let own = own.map(|own| own.0);

    let near = [&refined].into_iter().chain(&own).find(|taps| is_nearly_straight(taps));
    if let Some(near) = near.filter(|_| is_wanted(Origin::Line)) {
        let line = best_line(work, analysis, found.weighting, near)?;
        found.list.push(Candidate::uniform(Origin::Line, trimmed(&line, most))?);
    }
    let widest = options.kernel_size.unwrap_or(largest_blur(&analysis.whole) / 2);
    let may_be_disc = [&refined, &guessed].into_iter().any(|taps| roundness(taps) > SLENDER);
    if (may_be_disc || options.candidate == Some(Origin::Disc))
        && let Some(diameter) = best_disc(work, analysis, found.weighting, widest as f32)?
    {
        found.list.push(Candidate::uniform(Origin::Disc, trimmed(&disc(diameter)?, most))?);
    }

    let of_loop = |origin: Origin, taps: Plane, least: f32| {
        Candidate::uniform(origin, trimmed(&with_step(taps, &guessed, is_in_light.then_some(least)), most))
    };
    found.list[0] =
        Candidate { caution: Some(REFINED_UNCERTAINTY), ..of_loop(Origin::Refined, refined, LIKE_REFINED)? };
    if let Some(own) = own {
        let lead = if is_in_light { 0.0 } else { SEARCH_LEAD };
        found.list.push(Candidate { caution: Some(0.0), lead, ..of_loop(Origin::Search, own, LIKE_SEARCH)? });
    }
    Ok(found)
}

/// Whether the trained step's `guess`, which the loop has `refined`, is clearly right: see [`CONFIRMED`].
fn is_confirmed(analysis: &Analysis, refined: &Plane, guess: &Plane) -> bool {
    let (agreement, is_modest) = (likeness(refined, guess), extent(guess) <= largest_blur(&analysis.whole));
    log::debug!("the loop leaves the step's kernel with a likeness of {agreement:.2}");
    is_large(analysis) && analysis.is_cameras && is_modest && agreement >= CONFIRMED
}

/// The loop's `taps` without their haze, and pooled with the trained step's `guess` from the `least` likeness up. In stored values the
/// loop errs too little to gain by pooling, and there is none.
fn with_step(taps: Plane, guess: &Plane, least: Option<f32>) -> Plane {
    let taps = centred(&if likeness(&taps, guess) < SAME { without_haze(&taps) } else { taps });
    least.and_then(|least| pooled(&taps, guess, STEP_SHARE, least)).map_or(taps, |mix| centred(&mix))
}

pub fn largest_window(Analysis { whole, .. }: &Analysis, options: &Options) -> usize {
    options.kernel_size.unwrap_or(Kernel::MAX_SIDE.min(whole.width).min(whole.height))
}

/// The trained step's one kernel alone.
fn first_guess(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Candidates> {
    let one = Cells::find(work, analysis, Layout::ONE)?;
    let in_light = options.light.map_or(is_linear(one.model.light()), |light| light == Light::Linear);
    let weighting = if in_light { Weighting::camera(work.pyramid.picture.tone()) } else { Weighting::STORED };
    let only = Candidate::uniform(Origin::Step, one.taps_at(analysis.richest(), largest_window(analysis, options)))?;
    Ok(Candidates { list: vec![only], weighting, consensus: Some(one.model.consensus()), favoured: None })
}

fn grid(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    origin: Origin,
    layout: Layout,
) -> Result<(Candidate, Consensus)> {
    let (cells, most) = (Cells::find(work, analysis, layout)?, largest_window(analysis, options));
    let (found, consensus) = (Candidate::of_cells(origin, &cells, analysis, most)?, cells.model.consensus());
    Ok(match cells.refinement(analysis) {
        Some(Refinement { gain, .. }) => (Candidate { cells: Some((cells, most)), lead: gain, ..found }, consensus),
        None => (found, consensus),
    })
}

/// What the trained step finds in little time: one kernel, and a sparse grid.
pub fn at_a_glance(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Candidates> {
    let mut found = first_guess(work, analysis, options)?;
    let (sparse, Consensus { agreement, .. }) = grid(work, analysis, options, Origin::Grid, Layout::SPARSE)?;
    found.list.push(sparse);
    found.consensus.iter_mut().for_each(|consensus| consensus.agreement = agreement);
    Ok(found)
}

/// The trained step's kernel after the loop, and before it.
pub fn by_trained_step(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Candidates> {
    let mut found = first_guess(work, analysis, options)?;
    let thinned = refined(work, analysis, options, found.list[0].kernel.plane(), found.weighting)?;
    found.list.insert(0, Candidate::uniform(Origin::Refined, trimmed(&thinned, largest_window(analysis, options)))?);
    Ok(found)
}

/// One grid or two, and how well the first one's cells agree.
fn grids(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<(Vec<Candidate>, Option<f32>)> {
    let mut grid = |origin: Origin, layout: Layout| grid(work, analysis, options, origin, layout);
    let (smooth, Consensus { agreement, .. }) = grid(Origin::Grid, Layout::GRID)?;
    // Among a shake's cells, those that keep to themselves take a soft ground for blur, and the judge does not always see it.
    let taps = smooth.kernel.plane();
    let is_wanted =
        (roundness(taps) >= ROUND && reach(taps) >= FOCUSED_REACH) || options.candidate == Some(Origin::Local);
    let local = is_wanted.then(|| grid(Origin::Local, Layout::LOCAL)).transpose()?;
    Ok(([smooth].into_iter().chain(local.map(|local| local.0)).collect(), agreement))
}
