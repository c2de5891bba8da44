//! Finding a blur that varies over the frame: one mix of camera poses, seen through patches that each have their
//! own kernel, ‖k̄‖² and λ (Zhang and Wipf, NIPS 2013).

mod glance;
mod patches;
mod poses;

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use self::poses::{Frame, Lattice, centred};
use crate::estimate::Estimator;
use crate::estimate::descent::{Aim, Blur};
use crate::estimate::evidence::shrunk;
use crate::estimate::pyramid::View;
use crate::estimate::schedule::Schedule;
use crate::estimate::support::{extent, point};
use crate::model::plane::{Plane, Rect};
use crate::{BlurField, BlurModel, Doubt, Light, Pose, Result, Verdict};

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
/// What it must gain over no blur, to be taken unasked, and to be trusted where the uniform kernel is not.
const LEAST_GAIN_OVER_NONE: f32 = 0.2;
/// The floor under each patch's λ while poses are learned.
const POSES_FLOOR: f32 = 0.003;
/// Finer levels are left out once the kernels or the poses are this many.
const MOST_WINDOW: usize = 80;
const MOST_POSES: usize = 900;

/// A field, and how much better than no blur it explains each value.
#[derive(Debug)]
pub struct Found {
    pub field: BlurField,
    gain: f32,
}

impl Found {
    /// The verdict on the field, given that on the uniform kernel.
    pub fn verdict(&self, uniform: Verdict) -> Verdict {
        if self.gain > LEAST_GAIN_OVER_NONE && uniform != Verdict::AlreadySharp { Verdict::Deblurred } else { uniform }
    }
}

/// How much better a field explains each value of the patches than its rivals do.
#[derive(Debug)]
struct Gains {
    /// Over its own middle kernel everywhere. A field that gains nothing here has only mended a poor uniform kernel.
    roll: f32,
    over_uniform: f32,
    over_none: f32,
}

impl Estimator<'_> {
    /// The varying blur, starting from the `uniform` kernel; none where that is asked for or explains as much.
    pub fn find_field(&mut self, uniform: &Plane, light: Light, verdict: Verdict) -> Result<Option<Found>> {
        let (options, whole) = (self.options, self.pyramid.whole());
        let (side, forced): (usize, bool) = (whole.width.max(whole.height), options.blur == BlurModel::Varying);
        if options.blur == BlurModel::Uniform
            || (!forced && (side < LEAST_SIDE || 3 * whole.width.min(whole.height) < LEAST_SIDE))
        {
            return Ok(None);
        }
        // Where one kernel has failed, a field need not show that it beats one.
        let rescue: bool = verdict == Verdict::Unreliable(Doubt::UnevenBlur);
        if !forced
            && (verdict == Verdict::Unreliable(Doubt::Pattern) || !self.corners_disagree(uniform, light, rescue)?)
        {
            return Ok(None);
        }
        let first: f32 = (FIRST_SIDE / side as f32).max((FIRST_EXTENT / extent(uniform) as f32).min(0.25)).min(1.0);
        let steps: i32 = (-2.0 * first.log2()).round() as i32;
        let radius: f32 = 0.5 * (whole.width as f32).hypot(whole.height as f32);
        let mut frame: Frame = Frame { scale: FRAC_1_SQRT_2.powi(steps), radius, focal_length: options.focal_length };
        let mut poses: Vec<Pose> = frame.rolled(&shrunk(uniform, frame.scale), FIRST_ROLLS);
        let (mut sure, mut gain): (bool, f32) = (false, 0.0);
        for level in 0..=steps as usize {
            let side: f32 = (PATCH_SIDE / frame.scale).max(PATCH_KERNELS * extent(uniform) as f32);
            let views: Vec<View> = self.patches(side, frame.scale, light);
            let from_middle = |view: &View| [0, 1].map(|axis| view.rect.middle()[axis] - whole.middle()[axis]);
            let smear: f32 = if level == 0 { 1.0 } else { SQRT_2 };
            let mut lattice: Lattice = Lattice::new(frame, &poses, smear, views.iter().map(from_middle).collect());
            let schedule: Schedule<'_> = Schedule::poses(&options.method, level < TRIAL_LEVELS);
            self.learn_patches(&views, lattice.window(), &mut lattice, &schedule, POSES_FLOOR, Aim::Learn)?;
            poses = lattice.poses();
            let last: bool = level == steps as usize
                || poses.len() > MOST_POSES
                || frame.scale > 0.9 * self.finest_scale
                || lattice.kernels().iter().any(|taps| extent(taps) > MOST_WINDOW);
            let searched: bool = level + 1 >= TRIAL_LEVELS.min(steps as usize + 1);
            if searched && !sure {
                let Gains { roll, over_uniform, over_none } = self.gains(&views, &lattice, uniform)?;
                let enough: bool = if level + 1 == TRIAL_LEVELS && !last {
                    roll > HOPEFUL_GAIN[0] || over_uniform > HOPEFUL_GAIN[1]
                } else {
                    roll > LEAST_GAIN
                };
                if !forced && (!(enough || rescue) || over_uniform < -MOST_LOSS || over_none < LEAST_GAIN_OVER_NONE) {
                    return Ok(None);
                }
                (sure, gain) = (forced || roll > SURE_GAIN || level >= TRIAL_LEVELS, over_none);
            }
            if searched && last {
                break;
            }
            frame.scale = if level + 1 >= steps as usize { 1.0 } else { frame.scale * SQRT_2 };
        }
        Ok(Some(Found {
            field: BlurField::new(whole.width, whole.height, options.focal_length, frame.filled(&centred(&poses)))?,
            gain,
        }))
    }

    fn gains(&mut self, views: &[View], lattice: &Lattice, uniform: &Plane) -> Result<Gains> {
        let (whole, scale): (Rect, f32) = (self.pyramid.whole(), views[0].scale);
        let field: BlurField = BlurField::new(whole.width, whole.height, None, centred(&lattice.poses()))?;
        let own: f32 = self.weigh_patches(views, lattice.kernels().to_vec())?;
        let mut over = |taps: Plane| self.weigh_patches(views, vec![taps; views.len()]).map(|cost| cost - own);
        let gains: Gains = Gains {
            roll: over(shrunk(&field.taps_at(whole.middle()), scale))?,
            over_uniform: over(shrunk(uniform, scale))?,
            over_none: over(point(1, 1))?,
        };
        log::debug!("poses at scale {scale:.2}: {gains:.3?}");
        Ok(gains)
    }
}
