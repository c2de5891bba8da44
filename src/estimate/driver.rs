//! The way up the pyramid, for any model of the blur.

use std::f32::consts::SQRT_2;

use super::fit::Workspace;
use crate::Result;
use crate::analysis::Analysis;

/// The window at the coarsest scale.
pub const FIRST_WINDOW: usize = 5;

/// A blur that can be learned level by level. Level 0 is the photo's own size, and each step is √2.
pub trait Model {
    /// Magnifies the blur by `zoom`, which is 1 on its first level, and runs the loop on `level`.
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()>;

    /// Whether a finer level has something to add, once the blur has been learned on `level`.
    fn wants_finer(&self, analysis: &Analysis, level: usize) -> bool;

    /// The levels from this one to the next on which it is learned.
    fn stride(&self, _analysis: &Analysis) -> usize {
        1
    }
}

/// A blur on its way up the pyramid.
#[derive(Debug, Clone)]
pub struct Ascent<M> {
    pub model: M,
    /// The level that the model belongs to.
    pub level: usize,
    /// Whether the loop has run on that level.
    learned: bool,
}

impl<M> Ascent<M> {
    /// A first guess on `level`.
    pub fn new(model: M, level: usize) -> Self {
        Self { model, level, learned: false }
    }
}

/// The level on which a blur of so many of the photo's pixels fits the [`FIRST_WINDOW`].
pub fn first_level(extent: f32) -> usize {
    (2.0 * (extent / FIRST_WINDOW as f32).log2()).ceil().max(0.0) as usize
}

/// Takes an ascent to level `goal`, or as far as finer levels have something to add. It can be taken on from there.
pub fn coarse_to_fine(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    ascent: &mut Ascent<impl Model>,
    goal: usize,
) -> Result<()> {
    let Ascent { model, level, learned } = ascent;
    if !std::mem::replace(learned, true) {
        model.learn(work, analysis, *level, 1.0)?;
    }
    while *level > goal && model.wants_finer(analysis, *level) {
        let stride = model.stride(analysis).min(*level - goal);
        *level -= stride;
        model.learn(work, analysis, *level, SQRT_2.powi(stride as i32))?;
    }
    Ok(())
}
