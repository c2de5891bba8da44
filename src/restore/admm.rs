//! The second stage: total variation, on what the first left unexplained.
//!
//! With R the first result and r its residual, it minimises huber(k ∗ (x − R) − r) + w·TV(x) from x = R, by over-relaxed
//! ADMM with one split for the blurred picture and one for the differences. A light's trail is already gone from r.

use super::recipe::Recipe;
use super::workspace::TileWorkspace;
use crate::engine::{Carry, Engine, Op, Restoration};

/// The schedules of a noisy photo's few steps, and of a clean one's many. Those between are mixed.
const BRIEF: Schedule = Schedule { steps: 4.0, weight: 1.0, threshold: [0.05, 0.05], data: [0.5, 0.5] };
const LONG: Schedule = Schedule { steps: 18.0, weight: 12.0, threshold: [0.2, 0.1], data: [0.035, 0.06] };
/// The share of the steps over which a schedule reaches its last values.
const RAMP: f32 = 0.8;
/// Near the limit of 2, where ADMM is about twice as fast as without.
const RELAXATION: f32 = 1.85;
/// Misfit this far beyond three times the noise counts linearly.
const HUBER: f32 = 0.02;
/// The factor on that in the gentlest recipe, where the misfit beside a lamp must not be spread along the kernel's path.
const GENTLE_HUBER: f32 = 0.08;
/// It stays above this many times w. Under a lower one, total variation would wipe out a small patch whatever its contrast.
const LEAST_HUBER: f32 = 2.5;

struct Schedule {
    steps: f32,
    /// The factor on w at first. Starting high settles the unseen border and clipped lights in far fewer steps.
    weight: f32,
    /// The first and the last shrinkage threshold, which is w over the prior's penalty.
    threshold: [f32; 2],
    /// The data term's first and last penalty. Where it is low, unseen pixels are quick to move.
    data: [f32; 2],
}

/// The penalties of one step.
#[derive(Debug, Clone, Copy)]
struct Penalties {
    data: f32,
    prior: f32,
    threshold: f32,
}

fn penalties(recipe: &Recipe, step: usize) -> Penalties {
    let mix = |[from, to]: [f32; 2], share: f32| from * (to / from).powf(share.clamp(0.0, 1.0));
    let progress = step as f32 / (RAMP * recipe.admm_steps as f32);
    let length = (recipe.admm_steps as f32 / BRIEF.steps).ln() / (LONG.steps / BRIEF.steps).ln();
    let now = |of: fn(&Schedule) -> [f32; 2]| mix([&BRIEF, &LONG].map(|schedule| mix(of(schedule), progress)), length);
    let threshold = now(|schedule| schedule.threshold);
    let prior = recipe.weight * now(|schedule| [schedule.weight, 1.0]) / threshold;
    Penalties { data: now(|schedule| schedule.data), prior, threshold }
}

/// In linear light the residual of a clipped pixel is already dealt with.
pub fn clip(recipe: &Recipe) -> f32 {
    if recipe.response.is_linear() { f32::MAX } else { recipe.clip }
}

/// Leaves x in `sharp`, and its blur half-transformed in `blurred`.
pub fn run(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe) {
    let &TileWorkspace { buffers, kernel, roughness, .. } = workspace;
    engine.convolve(buffers.sharp, kernel, buffers.blurred);
    engine.restore(Restoration::Retarget { buffers });
    let gentle = GENTLE_HUBER.powf(recipe.gentleness);
    let huber = ((HUBER + 3.0 * recipe.noise_sigma) * gentle).max(LEAST_HUBER * recipe.weight);
    let (clip, chroma) = (clip(recipe), recipe.chroma);
    for step in 0..recipe.admm_steps {
        let [before, now, next] = [step.saturating_sub(1), step, step + 1].map(|step| penalties(recipe, step));
        let carry = |rescale: f32| Carry { first: step == 0, relaxation: RELAXATION, rescale };
        engine.restore(Restoration::Fit {
            buffers,
            carry: carry(now.data / next.data),
            penalty: now.data,
            huber,
            clip,
        });
        engine.restore(Restoration::Shrink {
            buffers,
            carry: carry(before.prior / now.prior),
            threshold: now.threshold,
            chroma,
        });
        engine.restore(Restoration::Spread { buffers, rescale: now.prior / next.prior });
        engine.restore(Restoration::Solve { buffers, kernel, roughness, balance: next.prior / next.data, chroma });
        engine.run(Op::InverseColumnFft { buffer: buffers.sharp });
    }
}
