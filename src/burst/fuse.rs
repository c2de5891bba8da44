//! Several frames of a tile as one, with one kernel, which the usual restoration then removes.
//!
//! With precisions p that add up to 1, Σ p·‖y − k ∗ x‖² is, up to a constant, the misfit of one frame Σ p·K̄·Y/S
//! under the kernel S = √(Σ p·|K|²), with white noise. So each frequency comes from the frames that kept it.

use crate::engine::{Buffer, Engine, Op, Tiles};
use crate::model::plane::Plane;
use crate::model::shot::Shot;
use crate::model::support::{gaussian, point};
use crate::restore::workspace::TileWorkspace;

/// Keeps the division by the reference's spectrum tame, when it predicts another frame.
const DAMPING: f32 = 0.003;
/// A frame is held against that prediction under a Gaussian of this width, which averages the noise away…
const SMOOTHING: f32 = 2.0;
/// …and a difference this large there means that something has moved.
const MOVED: f32 = 0.08;

/// Leaves the fused tiles where the restoration expects them. Each of `shots`, the reference first, has its kernel and
/// its precision in `frames`.
pub fn fuse(
    engine: &mut dyn Engine,
    workspace: &mut TileWorkspace,
    tiles: &Tiles,
    shots: &[Shot<'_>],
    frames: &[(Plane, f32)],
    noise: f32,
) {
    // The restoration's own buffers are free until it starts.
    let (own, work) = (workspace.buffers.sharp, workspace.buffers.shrinkage);
    let (reference, predicted, [doubt, sum]) =
        (workspace.buffers.fit, workspace.buffers.blurred, workspace.buffers.slopes);
    let [unit, first, kernel, gain, power, first_power, soft] = [(); 7].map(|()| engine.buffer(1));
    let weigh = |kernel: Buffer, weights: Buffer, precision: f32, add: bool| Op::FrequencyWeights {
        kernel,
        residual_spectrum: unit,
        weights,
        texture: 0.0,
        noise_precision: precision,
        add,
    };
    let blend = |to: Buffer, kept: f32, from: Buffer, added: f32| Op::Blend {
        to,
        kept,
        from,
        added,
        doubt: None,
        keeps_unseen: false,
    };

    engine.transform_taps(&point(1, 1), work, unit);
    engine.transform_taps(&frames[0].0, work, first);
    engine.run(weigh(first, first_power, 1.0, false));
    engine.transform_taps(&gaussian(SMOOTHING), work, kernel);
    engine.run(Op::Quotient {
        left: kernel,
        right: first,
        power: first_power,
        offset: 1.0,
        exponent: 0.0,
        factor: 1.0,
        to: soft,
    });
    for (index, (taps, precision)) in frames.iter().enumerate() {
        engine.transform_taps(taps, work, kernel);
        engine.run(weigh(kernel, power, *precision, index > 0));
    }

    for (index, (taps, precision)) in frames.iter().enumerate() {
        engine.transform_taps(taps, work, kernel);
        if index == 0 {
            engine.run(Op::Load {
                picture: shots[0].picture,
                tiles,
                observed: workspace.buffers.observed,
                blurred: reference,
            });
        } else {
            // Where the frame disagrees with the reference, what the reference predicts for it takes its place.
            engine.run(Op::Warp { shot: &shots[index], tiles, observed: doubt, blurred: own });
            engine.run(Op::Quotient {
                left: kernel,
                right: first,
                power: first_power,
                offset: DAMPING,
                exponent: -1.0,
                factor: 1.0 + DAMPING,
                to: gain,
            });
            engine.convolve(reference, gain, predicted);
            engine.run(blend(own, 1.0, predicted, -1.0));
            engine.convolve(own, soft, doubt);
            engine.run(Op::Blend {
                to: predicted,
                kept: 1.0,
                from: own,
                added: 1.0,
                doubt: Some((doubt, MOVED + noise)),
                keeps_unseen: false,
            });
        }
        engine.run(Op::Quotient {
            left: unit,
            right: kernel,
            power,
            offset: 1e-8,
            exponent: -0.5,
            factor: *precision,
            to: gain,
        });
        engine.convolve(if index == 0 { reference } else { predicted }, gain, own);
        engine.run(blend(sum, f32::from(index > 0), own, 1.0));
    }
    engine.run(blend(workspace.buffers.photo, 0.0, sum, 1.0));
    engine.run(Op::Blend {
        to: workspace.buffers.observed,
        kept: 0.0,
        from: sum,
        added: 1.0,
        doubt: None,
        keeps_unseen: true,
    });
    engine.run(Op::Quotient {
        left: unit,
        right: unit,
        power,
        offset: 1e-8,
        exponent: 0.5,
        factor: 1.0,
        to: workspace.kernel,
    });
    workspace.peak = frames.iter().map(|(taps, _)| taps.sum_of_squares().sqrt()).fold(0.0, f32::max);
    workspace.norm = frames.iter().map(|(taps, precision)| precision * taps.sum_of_squares()).sum();
}
