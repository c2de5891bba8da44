//! A result without the frequencies at which its kernel is weak.
//!
//! There a small error in the kernel is a large one in the result, which shows as stripes and echoes. Wiener's filter turns
//! them down by |K|²/(|K|² + r) when the kernel itself has a variance of r.

use super::recipe::Recipe;
use super::workspace::TileWorkspace;
use crate::engine::{Buffer, Engine, Op, Restoration, TileBuffers};

/// The r of a strong hedge, which leaves little beyond the main lobe of a kernel's spectrum, and of a slight one, which takes
/// out only what lies near its zeros. The network is shown both.
const STRONG: f32 = 0.04;
const SLIGHT: f32 = 0.004;
/// The gentlest recipe has an r of this share of the uncertainty, and takes this share of the hedged result. The priors have
/// made the rest of more than the kernel, so even where that says nothing it is partly right.
const GENTLE_VARIANCE: f32 = 0.1;
const GENTLE_SHARE: f32 = 0.7;

/// Hedges `buffers.sharp` under the kernel of `workspace`: for the network to see, or for good in a gentle recipe.
pub fn run(engine: &mut dyn Engine, buffers: TileBuffers, workspace: &TileWorkspace, recipe: &Recipe) {
    let (&TileWorkspace { kernel, roughness, inverse, .. }, TileBuffers { sharp, blurred, shrinkage, first, .. }) =
        (workspace, buffers);
    let mut hedge = |offset: f32, to: Buffer| {
        engine.restore(Restoration::Invert { kernel, roughness, offset, smoothness: 0.0, sharp: true, to: inverse });
        engine.convolve(sharp, inverse, to);
    };
    if recipe.network_share > 0.0 {
        hedge(STRONG, blurred);
        hedge(SLIGHT, shrinkage);
        engine.restore(Restoration::Stack { from: shrinkage, to: first });
    } else if recipe.gentleness > 0.0 {
        hedge(GENTLE_VARIANCE * recipe.uncertainty, blurred);
        let added = GENTLE_SHARE * recipe.gentleness;
        engine.run(Op::blend(sharp, 1.0 - added, blurred, added));
    }
}
