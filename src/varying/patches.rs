//! The variational loop on patches from all over the frame.

use crate::estimate::Estimator;
use crate::estimate::descent::{Aim, Blur, Separate, descend};
use crate::estimate::pyramid::View;
use crate::estimate::scene::Scene;
use crate::estimate::schedule::Schedule;
use crate::model::plane::{Plane, Rect};
use crate::{Light, Method, Result};

/// Patches along the longer and the shorter side.
pub const GRID: [usize; 2] = [4, 3];
/// The usual floor under each patch's λ, which keeps a bare patch from counting for more than the rest.
pub const SHARED_FLOOR: f32 = 0.02;

impl Estimator<'_> {
    /// The richest patch of each cell of a grid. All are of one size, about `side` of the photo's pixels.
    pub(super) fn patches(&self, side: f32, scale: f32, light: Light) -> Vec<View> {
        let whole: Rect = self.pyramid.whole();
        let [columns, rows] = if whole.width >= whole.height { GRID } else { [GRID[1], GRID[0]] };
        let (width, height): (usize, usize) = (whole.width / columns, whole.height / rows);
        let patch = |index: usize| {
            let cell: Rect = Rect { left: index % columns * width, top: index / columns * height, width, height };
            View { rect: self.survey.best_region(&cell, side as usize), scale, light }
        };
        (0..columns * rows).map(patch).collect()
    }

    /// Runs the loop on all patches at once, and returns its last cost for each value. `floor` is added to each λ, as a
    /// share of all patches' mean square.
    pub(super) fn learn_patches(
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

    pub(super) fn weigh_patches(&mut self, views: &[View], kernels: Vec<Plane>) -> Result<f32> {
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
