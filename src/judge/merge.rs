//! How much of a burst's merged result each place should take, beside what its reference frame gives alone.

use super::forecast::Forecast;
use super::trial::frame_step;
use crate::engine::Engine;
use crate::model::plane::{Plane, Rect};
use crate::model::shrink::shrunk;
use crate::{Picture, Result};

/// How sharply the merged result's share falls beyond its [`Trust::tolerance`], and the most that it has. The two results' errors differ,
/// so a mix is better than either.
const STEEPNESS: i32 = 6;
const MOST_SHARE: f32 = 0.85;
/// The errors are compared under a Gaussian of so many places.
const SMOOTHING: f32 = 2.0;

/// What a merged result's kernels rest on.
#[derive(Debug, Clone, Copy)]
pub enum Trust {
    /// The whole frame.
    Frame,
    /// A cell each.
    Cells,
    /// The frames together give the reference another kernel than it has alone, so one of the two is wrong.
    Disputed,
}

impl Trust {
    /// The judge has learned on single photos, and takes detail that only other frames had for error. So a place takes half of the
    /// merged result where this many times the error is foreseen of it.
    fn tolerance(self) -> f32 {
        match self {
            Self::Frame => 4.0,
            Self::Cells => 1.5,
            Self::Disputed => 0.9,
        }
    }

    /// That of a merged result whose error is foreseen to be this many `times` the reference's own.
    fn share(self, times: f32) -> f32 {
        MOST_SHARE / (1.0 + (times / self.tolerance()).powi(STEEPNESS))
    }
}

/// The share of the second of the `results` of this `photo`, as a map over the frame. Its blur has this `extent`.
pub fn shares(
    engine: &mut dyn Engine,
    photo: &Picture,
    results: [&Picture; 2],
    extent: usize,
    trust: Trust,
) -> Result<Plane> {
    let whole = Rect::whole(photo.width(), photo.height());
    let small = |picture: &Picture| shrunk(picture, whole, frame_step(&whole, extent)).map(|small| small.green());
    let photo = &small(photo)?;
    let [alone, merged] =
        results.map(|result| Ok(Forecast::new(engine, [photo, &small(result)?])?.errors().smoothed(SMOOTHING)));
    let (alone, merged): (Plane, Plane) = (alone?, merged?);
    Ok(Plane::from_fn(alone.width, alone.height, |x, y| trust.share(merged[(x, y)] / alone[(x, y)])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disputed_result_is_taken_only_where_it_looks_better() {
        assert!(Trust::Disputed.share(0.6) > 0.7 && Trust::Disputed.share(1.5) < 0.05 && Trust::Frame.share(1.5) > 0.8);
    }
}
