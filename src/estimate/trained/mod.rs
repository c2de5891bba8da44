//! The trained step: the paper's alternation, with one network in place of the prior and one to clean the kernel.
//!
//! `training/estimator/turn.py` is the same turn in PyTorch. Every constant in this folder belongs to the weights.

mod edges;
mod hartley;
mod path;
#[cfg(test)]
mod tests;

use super::fit::Workspace;
use crate::analysis::pyramid::{View, Weighting};
use crate::model::plane::{Plane, Rect};
use crate::{Light, Result};

/// How the step reads a photo. It evens out the noise itself, and sees the stored values too.
pub const READING: Weighting = Weighting::plain(Light::Linear);
/// The sides of a kernel's window: the one in training, and the largest that the step's equations hold.
const WINDOWS: [usize; 2] = [40, 56];
/// The pixels that a window leaves a kernel to grow into.
const ROOM: usize = 8;
/// About the log odds of a crop that says nothing of its light: four in five of those in training were in linear light.
const UNTELLING_ODDS: f32 = 1.2;

/// Whether these log `odds` say that the blur took place in linear light.
pub fn is_linear(odds: f32) -> bool {
    odds > UNTELLING_ODDS
}

/// What one turn has found.
#[derive(Debug, Clone)]
pub struct Turn {
    pub taps: Plane,
    /// The logarithm of the divergence from the true kernel that is expected of it: from about −2.5 to 1.
    pub doubt: f32,
    /// The log odds that the blur took place in linear light.
    pub light: f32,
    /// Where the evidence lay, in the photo's pixels.
    pub focus: [f32; 2],
}

/// The window for a kernel that reaches so many pixels from its middle.
pub fn window_for(reach: f32) -> [usize; 2] {
    [((2.0 * reach) as usize + ROOM).next_multiple_of(8).clamp(WINDOWS[0], WINDOWS[1]); 2]
}

/// One turn on `rect` of the photo at `scale`, from `start`, which lies in a [`window_for`] it.
pub fn turn(work: &mut Workspace<'_>, rect: Rect, scale: f32, start: &Plane) -> Result<Turn> {
    work.monitor.check()?;
    let view = View { rect, scale, weighting: READING };
    work.pyramid.show(work.engine, view);
    let findings = edges::examine(work.engine, view.size(), start)?;
    let (taps, doubt) = path::next_kernel(work.engine, start, &findings)?;
    let focus = [rect.left as f32 + findings.focus[0] / scale, rect.top as f32 + findings.focus[1] / scale];
    Ok(Turn { taps, doubt, light: findings.light, focus })
}
