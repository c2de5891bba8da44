//! Algorithms 1 and 2 of Wipf and Zhang, "Revisiting Bayesian Blind Deconvolution".
//!
//! y = Hx + n = Wk + n, where y and x are the blurred and the sharp gradients, H convolves with the kernel k, W with
//! the mean μ of x, and the noise n has variance λ. The paper numbers no equation inside its algorithms, so each step
//! stands under the heading that it has there. With `Departures::default()`, this is the loop as printed.

use super::kernels::Blur;
use super::scene::Scene;
use super::schedule::Schedule;
use super::statistics;
use super::turn::{Aim, Turn};
use crate::engine::Engine;
use crate::model::plane::Plane;
use crate::{Monitor, Result};

/// The first half of a turn: the belief about the sharp picture, under one kernel a frame.
pub fn infer(engine: &mut dyn Engine, scene: &Scene, kernels: &[Plane], schedule: &Schedule<'_>, update: usize) {
    let departures = &schedule.departures;
    // A = HᵀH/λ + diag[ω] and b = Hᵀy/λ.
    scene.set_equations(engine, kernels, departures, update);
    for pass in 0..schedule.passes {
        // Algorithm 1, statistics for q(γ):  ωᵢ ← g′(σᵢ)/2σᵢ, with σᵢ² = μᵢ² + Cᵢᵢ.
        // Algorithm 2, the Jeffreys prior:   ωᵢ ← 1/σᵢ².
        scene.update_precision(engine, schedule.belief(), departures.precision_reset(update, pass), pass == 0);

        // Algorithm 1, statistics for q(x):  μ ← A⁻¹b…
        scene.update_mean(engine, schedule.steps, departures);
    }
    // …and Cᵢᵢ ← 1/Aᵢᵢ. The engine takes C from ω wherever it is needed, and only sums of it come back.
    scene.finish_mean(engine);
}

/// Learns `blur`, which has a kernel for each frame of each of `scenes`.
pub fn run(
    engine: &mut dyn Engine,
    scenes: &mut [Scene],
    blur: &mut dyn Blur,
    schedule: &Schedule<'_>,
    aim: Aim,
    monitor: &Monitor,
) -> Result<Vec<Turn>> {
    let departures = &schedule.departures;
    let mut turns = Vec::new();
    for round in aim.rounds(schedule.updates) {
        monitor.check()?;
        let mut pending = Vec::new();
        for (scene, kernels) in scenes.iter().zip(blur.kernels().chunks(scenes[0].frames.len())) {
            infer(engine, scene, kernels, schedule, round.update);
            pending.push(statistics::request(engine, scene, kernels, schedule, round));
        }
        let found = statistics::receive(engine, scenes, blur.kernels(), pending, departures)?;
        let (before, noise_variance) = (blur.kernels()[0].clone(), scenes[0].frames[0].noise_variance);

        // Algorithm 1, update k:  k ← arg min over k ≥ 0 of ‖y − Wk‖² + Σⱼ cⱼkⱼ², with cⱼ = Σᵢ Cᵢ₊ⱼ,ᵢ₊ⱼ.
        if round.wants_kernels {
            blur.update(&found.costs, schedule, departures.momentum_in(round));
        }

        // Algorithm 1, noise level reduction:  λ ← λ/β, down to λ₀.
        // Algorithm 2, from Appendix B:        λ ← (‖y − μ ∗ k‖² + Σᵢ ‖k̄‖²Cᵢᵢ + d)/n.
        for (frame, &learned) in scenes.iter_mut().flat_map(|scene| &mut scene.frames).zip(&found.noise_variances) {
            let annealing = departures.annealing_in(round.update, frame.energy);
            frame.noise_variance = schedule.next_noise_variance(frame.noise_variance, learned, annealing);
        }
        turns.push(Turn::new(found.free_energy, noise_variance, &before, &blur.kernels()[0]));
    }
    Ok(turns)
}
