//! The paper's loop on one cell of a grid.

use super::fit::{Workspace, fit};
use super::pooling::pooled;
use super::schedules;
use crate::analysis::Analysis;
use crate::analysis::pyramid::View;
use crate::model::plane::Plane;
use crate::model::support::{drop_islands, normalise, with_room};
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;
use crate::{Method, Result};

/// The largest window of a cell's kernel in the loop.
const CELL_WINDOW: usize = 61;

/// How the loop works on the cells of a grid.
#[derive(Debug, Clone, Copy)]
pub struct Refinement {
    updates: usize,
    /// The longest side of its crops.
    pub crop: f32,
    /// The trained step's share, and the least cosine: see [`pooled`].
    share: f32,
    least: f32,
    /// About what it gains, in dB.
    pub gain: f32,
}

impl Refinement {
    /// With so little evidence, a path soon takes up the scene's lines.
    pub const OF_PATH: Self = Self { updates: 4, crop: 224.0, share: 0.5, least: 0.9, gain: 0.2 };
    /// The step draws an even disc, where a real lens's is often a ring.
    pub const OF_LENS: Self = Self { updates: 8, crop: 160.0, share: 0.25, least: 0.8, gain: 0.6 };
}

/// What the loop makes of `start` in `view`, pooled with the trained step's `guess` there, unless it has strayed from that.
pub fn refined_in(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    view: View,
    [start, guess]: [&Plane; 2],
    Refinement { updates, share, least, .. }: Refinement,
) -> Result<Option<Plane>> {
    let method = Method::default();
    let schedule = Schedule { updates, ..schedules::refine(&method) };
    let mut taps = fit(work, analysis, view, with_room(start, 1.0, 0, CELL_WINDOW), &schedule, Aim::Learn)?.taps;
    normalise(&mut taps);
    drop_islands(&mut taps);
    Ok(pooled(&taps, guess, share, least))
}
