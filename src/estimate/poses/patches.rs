//! The variational loop on patches from all over the frame.

use crate::analysis::Analysis;
use crate::analysis::pyramid::View;
use crate::estimate::fit::{Workspace, above_noise, scenes};
use crate::estimate::schedules;
use crate::model::plane::Plane;
use crate::vb::algorithm;
use crate::vb::kernels::{Blur, Separate};
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;
use crate::{Method, Result};

/// Patches along the longer and the shorter side.
pub const GRID: [usize; 2] = [4, 3];
/// The usual floor under each patch's λ, which keeps a bare patch from counting for more than the rest.
pub const SHARED_FLOOR: f32 = 0.02;

/// Runs the loop on all patches at once, and returns its last free energy for each value. `floor` is added to each λ, as a
/// share of all patches' mean square.
pub fn learn_patches(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    views: &[View],
    blur: &mut dyn Blur,
    schedule: &Schedule<'_>,
    floor: f32,
    aim: Aim,
) -> Result<f32> {
    let schedule = above_noise(schedule, analysis, &views[0]);
    let window =
        blur.kernels().iter().fold([1, 1], |[width, height], taps| [width.max(taps.width), height.max(taps.height)]);
    let mut scenes = scenes(work, analysis, views, window, &schedule)?;
    let count: f32 = scenes.iter().map(|scene| scene.frames[0].count).sum();
    let energy = scenes.iter().map(|scene| scene.frames[0].energy).sum::<f32>() / scenes.len() as f32;
    let schedule = Schedule { floor: schedule.floor + floor * energy, ..schedule };
    scenes.iter_mut().for_each(|scene| scene.frames[0].noise_variance = schedule.first_noise_variance(energy));
    let turns = algorithm::run(work.engine, &mut scenes, blur, &schedule, aim, work.monitor)?;
    Ok(turns.last().map_or(0.0, |turn| turn.free_energy) / count)
}

/// The free energy of one value of `views`, each under its own of `kernels`.
pub fn patches_free_energy(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    views: &[View],
    kernels: Vec<Plane>,
) -> Result<f32> {
    learn_patches(
        work,
        analysis,
        views,
        &mut Separate::new(kernels),
        &schedules::judge(&Method::default()),
        SHARED_FLOOR,
        Aim::FreeEnergy,
    )
}
