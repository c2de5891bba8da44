//! What is read off a photo once, before any blur is looked for.

pub mod bars;
pub mod jpeg;
pub mod noise;
pub mod pyramid;
pub mod sketch;
pub mod structure;

use self::noise::NoiseEstimate;
use self::pyramid::{Pyramid, View, Weighting, scale_of};
use self::sketch::Sketch;
use self::structure::StructureTensor;
use crate::Result;
use crate::engine::{DifferenceSums, Engine, Op, Shape};
use crate::model::plane::Rect;

/// A pixel is left out once this share of its luminance is clipped…
const CLIPPED: f32 = 0.3;
/// …unless more than this share of the region is: then it is paper, and truly about white. A camera's sky is far
/// brighter, and its clipped rim would pass for a sharp edge, so there it takes the second share.
const MOSTLY_WHITE: [f32; 2] = [0.2, 0.7];
/// A JPEG's errors gather at edges, where its noise is not measured.
const JPEG_MARGIN: f32 = 1.3;
/// What smoothing hides of a camera's noise, and of the ways in which its picture departs from any kernel.
const SMOOTHED_NOISE: f32 = 0.012;
/// The share of the differences' mean square that hidden noise may have, and the level where it no longer matters.
const MOST_HIDDEN: f32 = 0.15;
const COARSEST_STOP: usize = 4;
/// The side of the region in which a kernel is sought.
pub const SEARCH_SIDE: usize = 280;

#[derive(Debug)]
pub struct Analysis {
    pub whole: Rect,
    pub structure: StructureTensor,
    pub noise: NoiseEstimate,
    /// Whether the file is a camera's JPEG or holds linear values, so that its blur took place in the light.
    pub is_cameras: bool,
    /// Finer levels than this are mostly noise.
    pub finest_scale: f32,
    /// Empty unless a blur is to be looked for.
    pub sketch: Sketch,
}

impl Analysis {
    /// The noise that the restoration must allow for. Where the finest levels are mostly noise, the kernel says
    /// little about them.
    pub fn restoration_sigma(&self) -> f32 {
        let margin = if self.noise.compressed { JPEG_MARGIN } else { 1.0 };
        let least = if self.noise.smoothed { SMOOTHED_NOISE } else { 0.0 };
        (self.noise.effective_sigma * self.finest_scale.powf(-0.6) * margin).max(least)
    }

    /// The middle of the region that is richest in edges.
    pub fn richest(&self) -> [f32; 2] {
        self.structure.best_region(&self.whole, SEARCH_SIDE).middle()
    }

    /// The richest part of `bounds` that is about `side` pixels square at `scale`.
    pub fn best_view(&self, bounds: &Rect, side: usize, scale: f32, weighting: Weighting) -> View {
        View { rect: self.structure.best_region(bounds, (side as f32 / scale).ceil() as usize), scale, weighting }
    }

    /// The richest patch of each cell of a grid, which has `cells` along the longer and the shorter side. All are of one
    /// size, about `side` of the photo's pixels.
    pub fn patches(&self, cells: [usize; 2], side: f32, scale: f32, weighting: Weighting) -> Vec<View> {
        let [columns, rows] = if self.whole.width >= self.whole.height { cells } else { [cells[1], cells[0]] };
        let (width, height) = (self.whole.width / columns, self.whole.height / rows);
        let patch = |index: usize| {
            let cell = Rect { left: index % columns * width, top: index / columns * height, width, height };
            View { rect: self.structure.best_region(&cell, side as usize), scale, weighting }
        };
        (0..columns * rows).map(patch).collect()
    }

    /// The flaw from which a pixel of `view` is left out.
    pub fn flaw_limit(&self, view: &View) -> f32 {
        if self.structure.flawed(&view.rect) > MOSTLY_WHITE[usize::from(view.weighting.levelled)] {
            1.01
        } else {
            CLIPPED
        }
    }
}

pub fn analyse(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>) -> Result<Analysis> {
    let structure = StructureTensor::new(engine, pyramid)?;
    let noise = NoiseEstimate::measure(engine, pyramid, &structure)?;
    let is_cameras = noise.from_camera || pyramid.picture.tone().is_linear();
    let mut analysis =
        Analysis { whole: pyramid.whole(), structure, noise, is_cameras, finest_scale: 1.0, sketch: Sketch::default() };
    if noise.compressed {
        analysis.finest_scale = finest_scale(engine, pyramid, &analysis)?;
    }
    Ok(analysis)
}

/// The mean square of the differences in `view`.
fn energy(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>, analysis: &Analysis, view: View) -> Result<f32> {
    let [width, height] = view.size();
    engine.prepare(Shape::holding(width - 1, height - 1));
    let [observed, copy, mask] = [(); 3].map(|()| engine.buffer(1));
    pyramid.show(engine, view);
    engine.run(Op::Differences { observed, copy, mask, flaw_limit: analysis.flaw_limit(&view), surroundings: None });
    let sums = engine.sums();
    let DifferenceSums { count, energy } = engine.read()?.get(sums)?;
    Ok(energy / count.max(1.0))
}

/// A camera's sharpened, compressed noise is not blurred, and pulls the kernel towards a point. So the levels
/// where it is a fair part of the differences are left out. White noise is in the model, and does no such harm.
fn finest_scale(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>, analysis: &Analysis) -> Result<f32> {
    let hidden = analysis.noise.hidden_variance();
    for scale in (0..COARSEST_STOP).map(scale_of) {
        let view = analysis.best_view(&analysis.whole, SEARCH_SIDE, scale, Weighting::STORED);
        if 2.0 * hidden * scale * scale < MOST_HIDDEN * energy(engine, pyramid, analysis, view)? {
            return Ok(scale);
        }
    }
    Ok(scale_of(COARSEST_STOP))
}
