//! Finding a blur that varies over the frame: one mix of camera poses, seen through patches that each have their
//! own kernel, ‖k̄‖² and λ (Zhang and Wipf, NIPS 2013).

mod glance;
mod lattice;
mod patches;

use std::f32::consts::FRAC_1_SQRT_2;

use self::glance::{corners_disagree, telling_patches};
use self::lattice::{Frame, Lattice, centred};
use self::patches::{GRID, learn_patches, patches_free_energy};
use super::driver::{Ascent, Model, coarse_to_fine};
use super::fit::Workspace;
use super::schedules;
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting};
use crate::model::plane::Plane;
use crate::model::support::{extent, point, shrunk, spread};
use crate::vb::kernels::Blur;
use crate::vb::turn::Aim;
use crate::{BlurField, BlurModel, Options, Pose, Result};

/// A patch's side on its level: across more, roll changes the kernel so much that no blur explains it better…
const PATCH_SIDE: f32 = 76.0;
/// …but it is at least this many times the uniform kernel.
const PATCH_KERNELS: f32 = 2.5;
/// The photo's longer side on the first level, where 2° of roll moves a corner by some five pixels.
const FIRST_SIDE: f32 = 256.0;
/// On a large photo that may hide a small blur, so the first level is finer, up to a quarter of the photo's size, if
/// the kernel would span less than this.
const FIRST_EXTENT: f32 = 4.0;
/// Each tap starts out at this many steps of roll to either side.
const FIRST_ROLLS: i32 = 3;
/// In a shorter photo the corners are too near the middle for roll to be worth asking about.
const LEAST_SIDE: usize = 384;
/// Poses are searched for on this many levels, and then weighed.
const TRIAL_LEVELS: usize = 2;
/// `auto` goes on at once if the roll gains this much in cost for each value…
const SURE_GAIN: f32 = 0.08;
/// …and otherwise needs this much, or this much over the uniform kernel, to try one more level…
const HOPEFUL_GAIN: [f32; 2] = [0.02, 0.05];
/// …on which the roll must gain this much.
const LEAST_GAIN: f32 = 0.035;
/// What the field may lose to the uniform kernel, which has been through finer levels.
const MOST_LOSS: f32 = 0.05;
/// What it must gain over no blur, or else by its roll, to be taken unasked.
const LEAST_GAIN_OVER_NONE: f32 = 0.2;
const PROVING_GAIN: f32 = 0.08;
/// A kernel with less variance than this is slight.
const SLIGHT_SPREAD: f32 = 6.0;
/// The floor under each patch's λ while poses are learned.
const POSES_FLOOR: f32 = 0.003;
/// Finer levels are left out once the kernels or the poses are this many.
const MOST_WINDOW: usize = 80;
const MOST_POSES: usize = 900;

/// How much better a field explains each value of the patches than its rivals do.
#[derive(Debug)]
struct Gains {
    /// Over its own middle kernel everywhere. A field that gains nothing here has only mended a poor uniform kernel.
    roll: f32,
    over_uniform: f32,
    over_none: f32,
}

impl Gains {
    /// Among lights and noise the right blur gains little over none. Where the `uniform` kernel is slight, any blob does.
    fn are_proof(&self, uniform: &Plane) -> bool {
        self.roll > PROVING_GAIN || (self.over_none > LEAST_GAIN_OVER_NONE && spread(uniform)[0] > SLIGHT_SPREAD)
    }
}

/// How a field stands against one kernel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Standing {
    OnTrial,
    Sure,
    Rejected,
}

#[derive(Debug)]
struct Poses<'a> {
    poses: Vec<Pose>,
    frame: Frame,
    weighting: Weighting,
    uniform: &'a Plane,
    options: &'a Options,
    /// The levels that it has been learned on.
    levels: usize,
    standing: Standing,
    finished: bool,
}

impl Model for Poses<'_> {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        self.frame.scale = if level == 0 { 1.0 } else { self.frame.scale * zoom };
        self.levels += 1;
        let side = (PATCH_SIDE / self.frame.scale).max(PATCH_KERNELS * extent(self.uniform) as f32);
        let views = analysis.patches(GRID, side, self.frame.scale, self.weighting);
        let from_middle = |view: &View| [0, 1].map(|axis| view.rect.middle()[axis] - analysis.whole.middle()[axis]);
        let mut lattice = Lattice::new(self.frame, &self.poses, zoom, views.iter().map(from_middle).collect());
        let schedule = schedules::poses(&self.options.method, self.levels <= TRIAL_LEVELS);
        learn_patches(work, analysis, &views, &mut lattice, &schedule, POSES_FLOOR, Aim::Learn)?;
        self.poses = lattice.poses();
        if self.levels < TRIAL_LEVELS && level > 0 {
            return Ok(());
        }
        self.finished = level == 0
            || self.poses.len() > MOST_POSES
            || self.frame.scale > 0.9 * analysis.finest_scale
            || lattice.kernels().iter().any(|taps| extent(taps) > MOST_WINDOW);
        if self.standing == Standing::OnTrial {
            self.standing = self.standing_with(&gains(work, analysis, &views, &lattice, self.uniform)?);
        }
        Ok(())
    }

    fn wants_finer(&self, _: &Analysis, _: usize) -> bool {
        !self.finished && self.standing != Standing::Rejected
    }
}

impl Poses<'_> {
    fn standing_with(&self, gains: &Gains) -> Standing {
        let &Gains { roll, over_uniform, .. } = gains;
        let enough = if self.levels == TRIAL_LEVELS && !self.finished {
            roll > HOPEFUL_GAIN[0] || over_uniform > HOPEFUL_GAIN[1]
        } else {
            roll > LEAST_GAIN
        };
        if !enough || over_uniform < -MOST_LOSS || !gains.are_proof(self.uniform) {
            Standing::Rejected
        } else if roll > SURE_GAIN || self.levels > TRIAL_LEVELS {
            Standing::Sure
        } else {
            Standing::OnTrial
        }
    }
}

/// The varying blur, starting from the `uniform` kernel; none where one kernel is asked for or explains as much.
pub fn find_field(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    uniform: &Plane,
    weighting: Weighting,
) -> Result<Option<BlurField>> {
    let whole = analysis.whole;
    let side = whole.width.max(whole.height);
    let standing = match (options.blur, telling_patches(analysis, uniform, weighting)) {
        (BlurModel::Varying, _) => Standing::Sure,
        (BlurModel::Auto, Some(patches))
            if side.min(3 * whole.width.min(whole.height)) >= LEAST_SIDE
                && corners_disagree(work, analysis, uniform, &patches)? =>
        {
            Standing::OnTrial
        }
        _ => return Ok(None),
    };
    let first = (FIRST_SIDE / side as f32).max((FIRST_EXTENT / extent(uniform) as f32).min(0.25)).min(1.0);
    let level = (-2.0 * first.log2()).round() as usize;
    let radius = 0.5 * (whole.width as f32).hypot(whole.height as f32);
    let frame = Frame { scale: FRAC_1_SQRT_2.powi(level as i32), radius, focal_length: options.focal_length };
    let poses = frame.rolled(&shrunk(uniform, frame.scale), FIRST_ROLLS);
    let start = Poses { poses, frame, weighting, uniform, options, levels: 0, standing, finished: false };
    let mut ascent = Ascent::new(start, level);
    coarse_to_fine(work, analysis, &mut ascent, 0)?;
    let Poses { poses, frame, standing, .. } = ascent.model;
    let field = || BlurField::new(whole.width, whole.height, options.focal_length, frame.filled(&centred(&poses)));
    (standing != Standing::Rejected).then(field).transpose()
}

fn gains(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    views: &[View],
    lattice: &Lattice,
    uniform: &Plane,
) -> Result<Gains> {
    let (whole, scale) = (analysis.whole, views[0].scale);
    let field = BlurField::new(whole.width, whole.height, None, centred(&lattice.poses()))?;
    let own = patches_free_energy(work, analysis, views, lattice.kernels().to_vec())?;
    let mut over =
        |taps: Plane| patches_free_energy(work, analysis, views, vec![taps; views.len()]).map(|other| other - own);
    let gains = Gains {
        roll: over(shrunk(&field.taps_at(whole.middle()), scale))?,
        over_uniform: over(shrunk(uniform, scale))?,
        over_none: over(point(1, 1))?,
    };
    log::debug!("poses at scale {scale:.2}: {gains:.3?}");
    Ok(gains)
}
