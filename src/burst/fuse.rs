//! Several frames of a tile as one, with one kernel, which the usual restoration then goes on from.
//!
//! Richardson–Lucy runs on all frames at once, so each one's clipped pixels say only "at least this bright". What it leaves is
//! fused: with precisions p that add up to 1, Σ p·‖y − k ∗ x‖² is, up to a constant, the misfit of one frame Σ p·K̄·Y/S under the
//! kernel S = √(Σ p·|K|²), with white noise. So each frequency comes from the frames that kept it.

use crate::Picture;
use crate::engine::{Buffer, Engine, Gain, Op, Restoration, TileBuffers, Tiles};
use crate::estimate::burst::Cell;
use crate::model::support::{gaussian, point};
use crate::restore::lucy::{self, Frame, Pace};
use crate::restore::recipe::Recipe;
use crate::restore::workspace::TileWorkspace;

/// A frame is held against its prediction under a Gaussian of this width, which averages the noise away. Both are lifted by the
/// first of these in stored values, and by the second in linear light.
const SMOOTHING: f32 = 2.0;
const PEDESTALS: [f32; 2] = [0.4, 0.04];
/// Something has moved where they then differ by this share, and so many times the noise.
const MOVED: [f32; 2] = [0.15, 3.0];
/// Its rim differs less, and would leave a ghost. So a frame is left out wherever, under a Gaussian of this width, what has moved
/// comes to this share of that limit.
const SURROUNDINGS: f32 = 5.0;
const TAINT: f32 = 0.3;

fn add_unless(to: Buffer, from: Buffer, added: f32, doubt: (Buffer, f32)) -> Op<'static> {
    Op::Blend { to, kept: 1.0, from, added, lift: 0.0, doubt: Some(doubt), keeps_unseen: false }
}

/// Adds an amount `to` a buffer. The `other` is only bound.
fn lift(to: Buffer, other: Buffer, lift: f32) -> Op<'static> {
    Op::Blend { to, kept: 1.0, from: other, added: 0.0, lift, doubt: None, keeps_unseen: false }
}

/// Leaves in `spare` how much of the `frame` near each place is not what the reference predicts of it in `blurred`, and gives the limit to that.
fn find_what_moved(
    engine: &mut dyn Engine,
    workspace: &TileWorkspace,
    (recipe, noise): (&Recipe, f32),
    [frame, spare, unit]: [Buffer; 3],
    [narrow, wide]: [Buffer; 2],
) -> f32 {
    let (predicted, ratio) = (workspace.buffers.blurred, workspace.buffers.slopes[0]);
    let (pedestal, limit) = (PEDESTALS[usize::from(recipe.response.is_linear())], MOVED[0] + MOVED[1] * noise);
    engine.run(Op::Blend {
        to: ratio,
        kept: 0.0,
        from: predicted,
        added: 1.0,
        lift: pedestal,
        doubt: None,
        keeps_unseen: false,
    });
    engine.run(Op::ColumnFft { from: ratio, to: ratio });
    engine.run(Op::Filter { work: ratio, by: unit, gain: Gain::Kernel });
    engine.restore(Restoration::Ratio {
        buffers: TileBuffers { observed: frame, blurred: ratio, ..workspace.buffers },
        pedestal,
        clip: recipe.clip,
    });
    // Detail that the reference's blur has taken is no sign of motion.
    engine.filter_to_space(ratio, workspace.kernel);
    engine.convolve(ratio, narrow, ratio);
    // What is beyond the limit, and then its surroundings.
    engine.run(Op::blend(spare, 0.0, ratio, 1.0));
    engine.run(add_unless(spare, ratio, -1.0, (ratio, limit)));
    engine.convolve(spare, wide, spare);
    TAINT * limit
}

/// Takes the tiles as far as the first stage does. Each of the cell's shots has its precision, and the reference this `noise`. Where
/// a shot shows something else, the reference's result `alone` stands in for it.
///
/// The `photo` stays the reference's: the network has learned to fall back on one that a camera took.
pub fn fuse(
    engine: &mut dyn Engine,
    workspace: &mut TileWorkspace,
    tiles: &Tiles,
    (Cell { shots, kernels, .. }, precisions): (&Cell<'_>, &[f32]),
    (recipe, noise, alone): (&Recipe, f32, &Picture),
) {
    // These of the restoration's own buffers are free until its next stage.
    let (buffers, colours) = (workspace.buffers, shots[0].picture.channels().colours());
    let (work, predicted, [doubt, sum], gain) = (buffers.shrinkage, buffers.blurred, buffers.slopes, buffers.detail);
    let ([unit, power], gaussians) = ([(); 2].map(|()| engine.buffer(1)), [(); 2].map(|()| engine.buffer(1)));
    let spectrum = |right: Buffer, offset: f32, exponent: f32, factor: f32, to: Buffer| Op::Quotient {
        left: unit,
        right,
        power,
        offset,
        exponent,
        factor,
        to,
    };
    engine.transform_taps(&point(1, 1), work, unit);
    let widest = (workspace.shape.width.min(workspace.shape.height) as f32 - 4.0) / 5.0;
    for (sigma, to) in [SMOOTHING, SURROUNDINGS].into_iter().zip(gaussians) {
        engine.transform_taps(&gaussian(sigma.min(widest)), work, to);
    }

    let stand_in = engine.buffer(colours);
    engine.run(Op::Load { picture: alone, tiles, observed: doubt, blurred: stand_in });
    engine.run(Op::Load { picture: shots[0].picture, tiles, observed: buffers.observed, blurred: buffers.photo });
    workspace.set_kernel(engine, &kernels[0]);
    lucy::begin(engine, workspace, recipe);
    let steps = recipe.lucy_steps(workspace.norm);
    lucy::iterate(engine, workspace, recipe, steps, Pace::STEADY);

    let mut frames: Vec<Frame> = Vec::new();
    for (index, ((shot, taps), &precision)) in shots.iter().zip(kernels).zip(precisions).enumerate() {
        let (kernel, observed) = (engine.buffer(1), engine.buffer(colours));
        engine.transform_taps(taps, work, kernel);
        let add = index > 0;
        engine.run(Op::FrequencyWeights {
            kernel,
            residual_spectrum: unit,
            weights: power,
            texture: 0.0,
            noise_precision: precision,
            add,
        });
        if index == 0 {
            engine.run(Op::blend(observed, 0.0, buffers.observed, 1.0));
        } else {
            engine.run(Op::Warp { shot, tiles, observed: doubt, blurred: sum });
            engine.convolve(buffers.sharp, kernel, predicted);
            engine.run(lift(predicted, sum, -lucy::pedestal(recipe)));
            let limit = find_what_moved(engine, workspace, (recipe, noise), [sum, observed, unit], gaussians);
            engine.convolve(stand_in, kernel, predicted);
            engine.run(Op::blend(sum, 1.0, predicted, -1.0));
            engine.run(add_unless(predicted, sum, 1.0, (observed, limit)));
            engine.run(Op::blend(observed, 0.0, buffers.observed, 1.0));
            engine.run(Op::Blend {
                to: observed,
                kept: 0.0,
                from: predicted,
                added: 1.0,
                lift: 0.0,
                doubt: None,
                keeps_unseen: true,
            });
        }
        frames.push(Frame { observed, kernel, precision });
    }
    // What the reference's own steps have made of its noise would stay wherever the other frames say little.
    engine.convolve(buffers.sharp, gaussians[0], buffers.sharp);
    engine.run(Op::blend(buffers.fit, 0.0, buffers.sharp, 1.0));
    lucy::iterate_together(engine, workspace, recipe, (&frames, [unit, power]), steps);

    engine.run(spectrum(unit, 1e-8, 0.5, 1.0, workspace.kernel));
    for (index, frame) in frames.iter().enumerate() {
        lucy::complete(engine, workspace, recipe, (frame, unit), doubt);
        engine.run(spectrum(frame.kernel, 1e-8, -0.5, frame.precision, gain));
        engine.convolve(doubt, gain, doubt);
        engine.run(Op::blend(sum, f32::from(index > 0), doubt, 1.0));
    }
    engine.convolve(buffers.sharp, workspace.kernel, predicted);
    engine.run(Op::Blend {
        to: buffers.observed,
        kept: 0.0,
        from: sum,
        added: 1.0,
        lift: -lucy::pedestal(recipe),
        doubt: None,
        keeps_unseen: true,
    });
    workspace.norm = kernels.iter().zip(precisions).map(|(taps, precision)| precision * taps.sum_of_squares()).sum();
    lucy::hand_over(engine, workspace, recipe);
}
