//! The free energy place by place.

use super::algorithm::infer;
use super::departures::Departures;
use super::scene::{Scene, Scratch};
use super::schedule::Schedule;
use crate::Result;
use crate::engine::{BLOCK, Engine, Op, ResidualSums};
use crate::model::plane::Plane;

/// Sums over the blocks of a view.
#[derive(Debug, Clone)]
pub struct Places {
    /// The free energy, less n·log λ.
    pub free_energy: Plane,
    /// The same with every residual at its full weight, outlier or not.
    pub strict_free_energy: Plane,
    /// n.
    pub count: Plane,
    /// The mean square of y, over all of the view.
    pub energy: f32,
}

/// Runs the loop with `taps` and λ held on `scene`, whose one view is of `size`, and gives what the last turn leaves.
pub fn places(
    engine: &mut dyn Engine,
    scene: &mut Scene,
    taps: &Plane,
    schedule: &Schedule<'_>,
    size: [usize; 2],
) -> Result<Places> {
    for update in 0..schedule.updates {
        if update > 0 {
            scene.residual(engine, &scene.frames[0], &schedule.departures);
            let sums = engine.sums::<ResidualSums>();
            scene.frames[0].misfit = engine.read()?.get(sums)?.misfit / scene.frames[0].count;
        }
        infer(engine, scene, std::slice::from_ref(taps), schedule, update);
    }
    let Scratch { work, residual, weights, unit, data_gradient: whitened, .. } = scene.scratch;
    let (frame, blocks) = (&scene.frames[0], size.map(|side| (side - 1).div_ceil(BLOCK)));
    engine.run(Op::Posterior { solver: scene.solver, belief: schedule.belief(), costs: true });
    let (prior, count) = (engine.blocks(work, None, blocks), engine.blocks(frame.mask, None, blocks));
    let misfit = |engine: &mut dyn Engine, outlier: Option<f32>| {
        scene.residual(engine, frame, &Departures { outlier, ..schedule.departures });
        engine.run(Op::RowFft { from: work, to: residual, weights: None });
        for (to, weights) in [(work, None), (whitened, Some(weights))] {
            engine.run(Op::Product { left: residual, right: unit, conjugate: false, weights, to });
            engine.run(Op::InverseColumnFft { buffer: to });
        }
        engine.blocks(work, Some(whitened), blocks)
    };
    let [forgiven, strict] = [schedule.departures.outlier, None].map(|outlier| misfit(engine, outlier));
    let readback = engine.read()?;
    let (mut free_energy, count) = (readback.get(prior)?, readback.get(count)?);
    let mut strict_free_energy = free_energy.clone();
    free_energy.add(1.0 / frame.noise_variance, &readback.get(forgiven)?);
    strict_free_energy.add(1.0 / frame.noise_variance, &readback.get(strict)?);
    Ok(Places { free_energy, strict_free_energy, count, energy: frame.energy })
}
