//! The first stage: Richardson–Lucy, in the values of the blur.
//!
//! Its steps multiply, so light stays positive, and a misfit counts by the light that it is a share of, as under Poisson
//! noise. A clipped pixel only says "at least this bright", so a lamp grows as bright as its trail needs.

use super::recipe::Recipe;
use super::workspace::TileWorkspace;
use crate::engine::{Buffer, Engine, Gain, Op, Restoration, TileBuffers};

/// Added to the photo, in linear light and in stored values. It stands for the noise that is there in the dark too.
/// Values below black are lifted further: the steps follow a value down to half the pedestal.
const PEDESTALS: [f32; 2] = [0.001, 0.05];
/// How far beyond white a light of a clipped photo is handed on, so that total variation sees a disc and not a spike.
const CEILING: f32 = 1.2;

/// No light grows beyond so many times white, or the photo's own peak.
const BRIGHTEST: f32 = 500.0;

/// How large the steps are.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// Ratios are carried back by conj(K)/(|K|² + this), which quickens fine detail.
    pub damping: f32,
    /// At a lamp a plain step is already a full one, and a quicker one overshoots and rings. So a pixel that is far brighter
    /// than the photo is there is held back, the more the greater this is.
    pub caution: f32,
    /// The momentum starts as it would be after so many steps.
    pub run_up: usize,
}

impl Pace {
    /// Fine detail is quickened by half, which lamps can bear.
    pub const STEADY: Self = Self { damping: 2.0, caution: 0.0, run_up: 0 };
}

pub fn pedestal(recipe: &Recipe) -> f32 {
    PEDESTALS[usize::from(!recipe.response.is_linear())] - 2.0 * recipe.darkest
}

/// Through the blur, no point of the scene that is at most white stands out by more than the kernel's peak.
pub fn speck(workspace: &TileWorkspace, recipe: &Recipe) -> f32 {
    0.05 + 6.0 * recipe.noise_sigma + workspace.peak
}

/// Takes tiles from `observed` and `photo` to where [`admm`](super::admm::run) starts.
pub fn run(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe, steps: usize) {
    begin(engine, workspace, recipe);
    iterate(engine, workspace, recipe, steps, Pace::STEADY);
    hand_over(engine, workspace, recipe);
}

/// Starts from the photo.
pub fn begin(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe) {
    let (speck, pedestal) = (speck(workspace, recipe), pedestal(recipe));
    engine.restore(Restoration::Begin { buffers: workspace.buffers, speck, pedestal });
}

/// Goes on from `sharp` and `fit`, and leaves the result's blur in `blurred`.
pub fn iterate(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe, steps: usize, pace: Pace) {
    let &TileWorkspace { buffers, kernel, roughness, inverse, .. } = workspace;
    let (pedestal, clip, work) = (pedestal(recipe), recipe.clip, buffers.blurred);
    let brightest = BRIGHTEST * recipe.peak.max(1.0);
    let restraint = pace.caution * workspace.norm / pace.damping;
    engine.restore(Restoration::Invert {
        kernel,
        roughness,
        offset: pace.damping,
        smoothness: 0.0,
        sharp: false,
        to: inverse,
    });
    engine.run(Op::ColumnFft { from: buffers.sharp, to: work });
    for step in 1..=steps {
        engine.run(Op::Filter { work, by: kernel, gain: Gain::Kernel });
        engine.restore(Restoration::Ratio { buffers, pedestal, clip });
        engine.run(Op::Filter { work, by: inverse, gain: Gain::Kernel });
        let momentum = momentum(recipe, step, steps, pace.run_up);
        engine.restore(Restoration::Multiply { buffers, momentum, restraint, pedestal, brightest });
    }
    engine.filter_to_space(work, kernel);
}

/// One of a burst's frames.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub observed: Buffer,
    /// The spectrum of its kernel.
    pub kernel: Buffer,
    /// Those of all frames add up to 1.
    pub precision: f32,
}

/// [`iterate`], by the mean of all `frames`' steps. `unit` is the spectrum of no blur, and `power` the mean of their |K|².
pub fn iterate_together(
    engine: &mut dyn Engine,
    workspace: &TileWorkspace,
    recipe: &Recipe,
    (frames, [unit, power]): (&[Frame], [Buffer; 2]),
    steps: usize,
) {
    let &TileWorkspace { buffers, inverse, .. } = workspace;
    let (pedestal, brightest, [start, work]) = (pedestal(recipe), BRIGHTEST * recipe.peak.max(1.0), buffers.slopes);
    let offset = Pace::STEADY.damping;
    engine.run(Op::ColumnFft { from: buffers.sharp, to: buffers.blurred });
    for step in 1..=steps {
        engine.run(Op::blend(start, 0.0, buffers.blurred, 1.0));
        for (index, &Frame { observed, kernel, precision }) in frames.iter().enumerate() {
            engine.run(Op::blend(work, 0.0, start, 1.0));
            engine.run(Op::Filter { work, by: kernel, gain: Gain::Kernel });
            engine.restore(Restoration::Ratio {
                buffers: TileBuffers { observed, blurred: work, ..buffers },
                pedestal,
                clip: recipe.clip,
            });
            engine.run(Op::Quotient {
                left: unit,
                right: kernel,
                power,
                offset,
                exponent: -1.0,
                factor: precision * (1.0 + offset),
                to: inverse,
            });
            engine.run(Op::Filter { work, by: inverse, gain: Gain::Kernel });
            engine.run(Op::blend(buffers.blurred, f32::from(index > 0), work, 1.0));
        }
        let momentum = momentum(recipe, step, steps, 0);
        engine.restore(Restoration::Multiply { buffers, momentum, restraint: 0.0, pedestal, brightest });
    }
}

/// Puts a `frame` on the pedestal, with what `sharp` predicts for it wherever it is unseen, or clipped below that.
pub fn complete(
    engine: &mut dyn Engine,
    workspace: &TileWorkspace,
    recipe: &Recipe,
    (frame, unit): (&Frame, Buffer),
    to: Buffer,
) {
    let (own, pedestal, brightest) = (workspace.buffers, pedestal(recipe), BRIGHTEST * recipe.peak.max(1.0));
    engine.convolve(own.sharp, frame.kernel, to);
    engine.run(Op::ColumnFft { from: to, to: own.blurred });
    // Only a filter brings a transform back to its scale.
    let rescale = || Op::Filter { work: own.blurred, by: unit, gain: Gain::Kernel };
    engine.run(rescale());
    let buffers = TileBuffers { observed: frame.observed, sharp: to, ..own };
    engine.restore(Restoration::Ratio { buffers, pedestal, clip: recipe.clip });
    engine.run(rescale());
    engine.restore(Restoration::Multiply { buffers, momentum: 0.0, restraint: 0.0, pedestal, brightest });
}

/// The last step has none, so that it ends on a result.
fn momentum(recipe: &Recipe, step: usize, steps: usize, run_up: usize) -> f32 {
    if step == steps { 0.0 } else { (1.0 - recipe.gentleness) * (run_up + step) as f32 / (run_up + step + 1) as f32 }
}

pub fn hand_over(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe) {
    let linear = recipe.response.is_linear();
    engine.restore(Restoration::Handover {
        buffers: workspace.buffers,
        pedestal: pedestal(recipe),
        clip: if linear { recipe.clip } else { f32::MAX },
        linear,
        ceiling: if linear && recipe.clip <= 1.0 { CEILING } else { f32::MAX },
    });
}
