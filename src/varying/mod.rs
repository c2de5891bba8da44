//! Finding a blur that varies over the frame: one mix of camera poses, seen through patches that each have their
//! own kernel, ‖k̄‖² and λ (Zhang and Wipf, NIPS 2013).

mod poses;

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use self::poses::{Frame, Lattice, centred};
use crate::estimate::Estimator;
use crate::estimate::descent::{Aim, Blur, Separate, descend};
use crate::estimate::evidence::shrunk;
use crate::estimate::pyramid::View;
use crate::estimate::scene::Scene;
use crate::estimate::schedule::Schedule;
use crate::estimate::support::{extent, point, with_room};
use crate::model::plane::{Plane, Rect};
use crate::{BlurField, BlurModel, Light, Method, Pose, Result, Verdict};

/// Patches along the longer and the shorter side.
const GRID: [usize; 2] = [4, 3];
/// A patch's side on its level: across more, roll changes the kernel so much that no blur explains it better…
const PATCH_SIDE: f32 = 76.0;
/// …but it is at least this many times the uniform kernel.
const PATCH_KERNELS: f32 = 2.5;
/// The photo's longer side on the first level, where 2° of roll moves a corner by some five pixels.
const FIRST_SIDE: f32 = 256.0;
/// On a large photo that may hide a small blur, so the first level is finer if the kernel would span less than this.
const FIRST_EXTENT: f32 = 1.5;
/// Each tap starts out at this many steps of roll to either side.
const FIRST_ROLLS: i32 = 3;
/// In a shorter photo the corners are too near the middle for roll to be worth asking about.
const LEAST_SIDE: usize = 384;
/// The quick look at the corners shrinks the photo's longer side to this, and the kernel to at most that…
const GLANCE_SIDE: f32 = 512.0;
const GLANCE_EXTENT: f32 = 32.0;
/// …though to no less than this. It takes patches of this side…
const LEAST_EXTENT: f32 = 5.0;
const GLANCE_PATCH: f32 = 144.0;
/// …and goes on if the kernels of opposite corners correlate this much less than fully.
const DISAGREEMENT: f32 = 0.065;
const STEADY_EXTENT: f32 = 15.0;
/// The level after which `auto` decides, and what the field must then gain in cost for each value.
const TRIAL_LEVELS: usize = 2;
const LEAST_GAIN: f32 = 0.025;
/// What it may lose to the uniform kernel, which has been through finer levels.
const MOST_LOSS: f32 = 0.05;
/// What it must gain over no blur, to be trusted where the uniform kernel is not.
const LEAST_GAIN_OVER_NONE: f32 = 0.2;
/// Added to each patch's λ, as a share of all patches' mean square: when poses are learned, and otherwise.
const POSES_FLOOR: f32 = 0.003;
const SHARED_FLOOR: f32 = 0.02;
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

impl Estimator<'_> {
    /// The varying blur, starting from the `uniform` kernel; none where that is asked for or explains as much.
    pub fn find_field(&mut self, uniform: &Plane, light: Light) -> Result<Option<Found>> {
        let (options, whole) = (self.options, self.pyramid.whole());
        let (side, forced): (usize, bool) = (whole.width.max(whole.height), options.blur == BlurModel::Varying);
        if options.blur == BlurModel::Uniform
            || (!forced && (side < LEAST_SIDE || 3 * whole.width.min(whole.height) < LEAST_SIDE))
        {
            return Ok(None);
        }
        if !forced && !self.corners_disagree(uniform, light)? {
            return Ok(None);
        }
        let first: f32 = (FIRST_SIDE / side as f32).max(FIRST_EXTENT / extent(uniform) as f32).min(1.0);
        let steps: i32 = (-2.0 * first.log2()).round() as i32;
        let radius: f32 = 0.5 * (whole.width as f32).hypot(whole.height as f32);
        let mut frame: Frame = Frame { scale: FRAC_1_SQRT_2.powi(steps), radius, focal_length: options.focal_length };
        let mut poses: Vec<Pose> = frame.rolled(&shrunk(uniform, frame.scale), FIRST_ROLLS);
        let mut gain: f32 = 0.0;
        for level in 0..=steps as usize {
            let side: f32 = (PATCH_SIDE / frame.scale).max(PATCH_KERNELS * extent(uniform) as f32);
            let views: Vec<View> = self.patches(side, frame.scale, light);
            let from_middle = |view: &View| [0, 1].map(|axis| view.rect.middle()[axis] - whole.middle()[axis]);
            let smear: f32 = if level == 0 { 1.0 } else { SQRT_2 };
            let mut lattice: Lattice = Lattice::new(frame, &poses, smear, views.iter().map(from_middle).collect());
            let schedule: Schedule<'_> = Schedule::poses(&options.method, level < TRIAL_LEVELS);
            self.learn_patches(&views, lattice.window(), &mut lattice, &schedule, POSES_FLOOR, Aim::Learn)?;
            poses = lattice.poses();
            if level + 1 == TRIAL_LEVELS.min(steps as usize + 1) {
                let own: f32 = self.weigh_patches(&views, lattice.kernels().to_vec())?;
                let alike = |taps: Plane| vec![taps; views.len()];
                let rival: f32 = self.weigh_patches(&views, alike(shrunk(uniform, frame.scale)))?;
                let field: BlurField = BlurField::new(whole.width, whole.height, None, centred(&poses))?;
                let centre: Plane = shrunk(&field.taps_at(whole.middle()), frame.scale);
                // Without its roll the field must do worse too, or it has only mended a poor uniform kernel.
                let unrolled: f32 = self.weigh_patches(&views, alike(centre))?;
                log::debug!("roll gains {:.3}; {:.3} over one kernel", unrolled - own, rival - own);
                if !forced && (unrolled - own < LEAST_GAIN || own - rival > MOST_LOSS) {
                    return Ok(None);
                }
                gain = self.weigh_patches(&views, alike(point(1, 1)))? - own;
                log::debug!("poses gain {gain:.2} over no blur");
            }
            if level + 1 >= TRIAL_LEVELS
                && (poses.len() > MOST_POSES
                    || frame.scale > 0.9 * self.finest_scale
                    || lattice.kernels().iter().any(|taps| extent(taps) > MOST_WINDOW))
            {
                break;
            }
            frame.scale = if level + 1 >= steps as usize { 1.0 } else { frame.scale * SQRT_2 };
        }
        Ok(Some(Found {
            field: BlurField::new(whole.width, whole.height, options.focal_length, frame.filled(&centred(&poses)))?,
            gain,
        }))
    }

    /// A quick look: whether the kernel drifts apart in opposite corners, when each is left to itself.
    fn corners_disagree(&mut self, uniform: &Plane, light: Light) -> Result<bool> {
        let whole: Rect = self.pyramid.whole();
        let blur: f32 = extent(uniform) as f32;
        let scale: f32 = (GLANCE_SIDE / whole.width.max(whole.height) as f32)
            .clamp(LEAST_EXTENT / blur, GLANCE_EXTENT / blur)
            .min(1.0);
        let all: Vec<View> = self.patches(GLANCE_PATCH / scale, scale, light);
        if all[0].size().iter().any(|&side| (side as f32) < 4.0 * scale * blur) {
            // The patches would hold too little to tell so large a kernel.
            return Ok(false);
        }
        let columns: usize = GRID[usize::from(whole.width < whole.height)];
        // Of the cell in a corner and the two beside it, the richest.
        let corner = |[index, across, down]: [usize; 3]| {
            let richness = |view: &View| self.survey.richness(&view.rect);
            let beside =
                [all[across], all[down]].into_iter().filter(|view| richness(view) > 4.0 * richness(&all[index]));
            beside.max_by(|a, b| richness(a).total_cmp(&richness(b))).unwrap_or(all[index])
        };
        let (last, below): (usize, usize) = (all.len() - 1, all.len() - columns);
        let corners: [View; 4] = [
            [0, 1, columns],
            [last, last - 1, last - columns],
            [columns - 1, columns - 2, 2 * columns - 1],
            [below, below + 1, below - columns],
        ]
        .map(corner);
        let start: Plane = with_room(&shrunk(uniform, scale), 1.0, 0, usize::MAX);
        let window: [usize; 2] = [start.width, start.height];
        let mut blur: Separate = Separate::new(vec![start; 4]);
        self.learn_patches(
            &corners,
            window,
            &mut blur,
            &Schedule::glance(&Method::default()),
            SHARED_FLOOR,
            Aim::Learn,
        )?;
        let unlike =
            |pair: &[Plane]| 1.0 - pair[0].dot(&pair[1]) / (pair[0].sum_of_squares() * pair[1].sum_of_squares()).sqrt();
        // A kernel that is large beside its patch drifts by itself.
        let allowed: f32 = DISAGREEMENT * (scale * extent(uniform) as f32 / STEADY_EXTENT).max(1.0).powi(2);
        let unlikeness: [f32; 2] = [unlike(&blur.kernels[..2]), unlike(&blur.kernels[2..])];
        log::debug!("opposite corners differ by {unlikeness:.3?}; {allowed:.3} is allowed");
        Ok(unlikeness.iter().all(|&unlikeness| unlikeness > allowed))
    }

    /// The richest patch of each cell of a grid. All are of one size, about `side` of the photo's pixels.
    fn patches(&self, side: f32, scale: f32, light: Light) -> Vec<View> {
        let whole: Rect = self.pyramid.whole();
        let [columns, rows] = if whole.width >= whole.height { GRID } else { [GRID[1], GRID[0]] };
        let (width, height): (usize, usize) = (whole.width / columns, whole.height / rows);
        let patch = |index: usize| {
            let cell: Rect = Rect { left: index % columns * width, top: index / columns * height, width, height };
            View { rect: self.survey.best_region(&cell, side as usize), scale, light }
        };
        (0..columns * rows).map(patch).collect()
    }

    /// Runs the loop on all patches at once, and returns its last cost for each value.
    fn learn_patches(
        &mut self,
        views: &[View],
        window: [usize; 2],
        blur: &mut dyn Blur,
        schedule: &Schedule<'_>,
        floor: f32,
        aim: Aim,
    ) -> Result<f32> {
        let schedule: Schedule<'_> = self.fitted(schedule, &views[0]);
        let mut scenes: Vec<Scene> = self.scenes(views, window, &schedule)?;
        let count: f32 = scenes.iter().map(|scene| scene.frames[0].count).sum();
        let energy: f32 = scenes.iter().map(|scene| scene.frames[0].energy).sum::<f32>() / scenes.len() as f32;
        let schedule: Schedule<'_> = Schedule { floor: schedule.floor + floor * energy, ..schedule };
        scenes.iter_mut().for_each(|scene| scene.frames[0].noise = schedule.starting_noise(energy));
        let turns = descend(self.engine, &mut scenes, blur, &schedule, aim, &self.options.monitor)?;
        Ok(turns.last().map_or(0.0, |turn| turn.cost) / count)
    }

    fn weigh_patches(&mut self, views: &[View], kernels: Vec<Plane>) -> Result<f32> {
        let window: [usize; 2] =
            kernels.iter().fold([1, 1], |[width, height], taps| [width.max(taps.width), height.max(taps.height)]);
        self.learn_patches(
            views,
            window,
            &mut Separate::new(kernels),
            &Schedule::judge(&Method::default()),
            SHARED_FLOOR,
            Aim::Weigh,
        )
    }
}
