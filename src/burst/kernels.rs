//! The kernels of all frames at once, under one prior on one sharp picture (Zhang, Wipf and Zhang, CVPR 2013).

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use rayon::prelude::*;

use super::align::Sketch;
use super::shot::Shot;
use crate::estimate::Estimator;
use crate::estimate::descent::{Aim, Separate, descend};
use crate::estimate::pyramid::{Pyramid, View};
use crate::estimate::scene::{Scene, Scratch, torus};
use crate::estimate::schedule::Schedule;
use crate::estimate::support::{blob, centroid, drop_islands, resampled, room_for, trim_skirt};
use crate::model::plane::{Plane, Rect};
use crate::{Light, Picture, Result};

/// The side of the region from which the kernels are found, and of the part of it that one level uses.
const REGION_SIDE: usize = 1200;
const LEVEL_SIDE: usize = 400;
/// The largest blur that is looked for unasked.
const LARGEST: usize = 100;

/// All `kernels` magnified and moved alike, so that they stay aligned, into a window with room for each.
fn with_room(kernels: &[Plane], zoom: f32, most: usize) -> Vec<Plane> {
    let mut all: Plane = Plane::zeros(kernels[0].width, kernels[0].height);
    for taps in kernels {
        let peak: f32 = taps.peak();
        all.values.iter_mut().zip(&taps.values).for_each(|(most, tap)| *most = most.max(tap / peak));
    }
    let (middle, window) = room_for(&all, zoom, 0, most);
    kernels.iter().map(|taps| resampled(taps, zoom, middle, window)).collect()
}

/// All `kernels` in the smallest window that holds them with the first one's centroid on its middle tap.
fn anchored(kernels: &[Plane]) -> Vec<Plane> {
    let middle: [f32; 2] = centroid(&kernels[0]).map(f32::round);
    let taps = || kernels.iter().flat_map(Plane::cells).filter(|cell| cell.2 > 0.0);
    let reach = |axis: usize| taps().map(|(x, y, _)| [x, y][axis].abs_diff(middle[axis] as usize)).max().unwrap_or(0);
    let window: [usize; 2] = [0, 1].map(|axis| 2 * reach(axis) + 1);
    kernels.iter().map(|taps| resampled(taps, 1.0, middle, window)).collect()
}

/// Aligns each shot anew, given the kernels at `scale`.
fn realign(shots: &mut [Shot<'_>], kernels: &[Plane], scale: f32) {
    let reference: Sketch = Sketch::new(shots[0].picture);
    let width: usize = (shots[0].picture.width() as f32 * scale) as usize;
    shots.par_iter_mut().zip(kernels).skip(1).for_each(|(shot, taps)| {
        shot.homography = reference.realign(&Sketch::new(shot.picture), shot.homography, [&kernels[0], taps], width);
    });
}

impl Estimator<'_> {
    /// A kernel for each of `shots`, the first of which is this estimator's photo, and the light of the blur.
    /// The shots are realigned as their kernels become known.
    pub fn find_kernels(&mut self, shots: &mut [Shot<'_>]) -> Result<(Vec<Plane>, Light)> {
        let (options, region): (_, Rect) = (self.options, self.survey.best_region(&self.pyramid.whole(), REGION_SIDE));
        let cropped =
            |shots: &[Shot<'_>]| shots.iter().map(|shot| shot.view(&[region], None)).collect::<Result<Vec<Picture>>>();
        let mut crops: Vec<Picture> = cropped(shots)?;
        let largest: f32 = options.kernel_size.unwrap_or(LARGEST.min(region.width.min(region.height) / 5)) as f32;
        let coarsest: i32 = (2.0 * (largest / 5.0).log2()).ceil().max(0.0) as i32;
        let mut light: Light = options.light.unwrap_or(Light::Encoded);
        let mut kernels: Vec<Plane> = vec![blob(); shots.len()];
        let finest: i32 = ((-2.0 * self.finest_scale.log2()).round() as i32).min(coarsest);
        for level in (finest..=coarsest).rev() {
            let scale: f32 = FRAC_1_SQRT_2.powi(level);
            let most: usize = ((1.2 * largest * scale) as usize).max(5);
            kernels = with_room(&kernels, if level == coarsest { 1.0 } else { SQRT_2 }, most);
            let view: View = self.best_view(&region, LEVEL_SIDE, scale, light);
            let schedule: Schedule<'_> = if level > finest + 2 {
                Schedule::search(&options.method)
            } else {
                Schedule::together(&options.method)
            };
            kernels = self.learn_jointly(&crops, region, view, kernels, &schedule)?;
            if level <= finest + 2 {
                realign(shots, &kernels, scale);
                crops = cropped(shots)?;
            }
        }
        let scale: f32 = FRAC_1_SQRT_2.powi(finest);
        let at_full_size = |kernels: &[Plane]| with_room(kernels, 1.0 / scale, (1.2 * largest) as usize);
        if options.light.is_none() {
            light = self.light_of_burst(&at_full_size(&kernels)[0])?;
        }
        let view: View = self.best_view(&region, LEVEL_SIDE, scale, light);
        let mut kernels: Vec<Plane> = with_room(&kernels, 1.0, ((1.2 * largest * scale) as usize).max(5));
        for _ in 0..if options.light.is_none() && light == Light::Linear { 2 } else { 1 } {
            kernels = self.learn_jointly(&crops, region, view, kernels, &Schedule::together(&options.method))?;
        }
        if finest > 0 {
            kernels.iter_mut().for_each(trim_skirt);
        }
        Ok((anchored(&at_full_size(&kernels)), light))
    }

    /// Runs the loop on `view`, given each frame's crop of `region`.
    fn learn_jointly(
        &mut self,
        crops: &[Picture],
        region: Rect,
        view: View,
        kernels: Vec<Plane>,
        schedule: &Schedule<'_>,
    ) -> Result<Vec<Plane>> {
        let (schedule, limit): (Schedule<'_>, f32) = (self.fitted(schedule, &view), self.flaw_limit(&view));
        let rect: Rect = Rect { left: view.rect.left - region.left, top: view.rect.top - region.top, ..view.rect };
        self.engine.prepare(torus(view.size(), [kernels[0].width, kernels[0].height]));
        let scratch: Scratch = Scratch::new(self.engine);
        let mut scene: Scene = Scene::new(self.engine, scratch, &schedule);
        self.pyramid.vacate(self.engine);
        for crop in crops {
            Pyramid::new(crop).show(self.engine, View { rect, ..view });
            scene.add_frame(self.engine, limit, &schedule)?;
        }
        let mut blur: Separate = Separate::new(kernels);
        descend(self.engine, &mut [scene], &mut blur, &schedule, Aim::Learn, &self.options.monitor)?;
        blur.kernels.iter_mut().for_each(drop_islands);
        Ok(blur.kernels)
    }
}
