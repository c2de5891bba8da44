//! One type for a blur: a kernel, a mix of camera poses, or a grid of kernels.

use super::grid::Grid;
use super::morph::moved;
use super::plane::Plane;
use super::poses::Poses;
use super::support::centroid;
use crate::Kernel;

/// The uncertainty of camera poses, which leave out depth and the shutter.
const POSE_UNCERTAINTY: f32 = 0.05;
/// A kernel is not moved by less than this many pixels, since that would soften it.
const LEAST_MOVE: f32 = 0.1;

/// Places are in pixels from the top left corner of a frame, whose `size` is given with them.
#[derive(Debug, Clone, PartialEq)]
pub enum Blur {
    Kernel(Kernel),
    Poses(Poses),
    Grid(Grid),
}

impl Blur {
    pub fn taps_at(&self, place: [f32; 2], size: [usize; 2]) -> Plane {
        match self {
            Self::Kernel(kernel) => kernel.plane().clone(),
            Self::Poses(poses) => poses.taps_at([0, 1].map(|axis| place[axis] - 0.5 * size[axis] as f32)),
            Self::Grid(grid) => grid.taps_at([0, 1].map(|axis| place[axis] / size[axis] as f32)),
        }
    }

    /// The same with its centroid where that of the frame's middle lies, so that removing it moves all places alike.
    pub fn registered_at(&self, place: [f32; 2], size: [usize; 2]) -> Plane {
        let offset = |taps: &Plane| {
            let [x, y] = centroid(taps);
            [x - (taps.width / 2) as f32, y - (taps.height / 2) as f32]
        };
        let taps = self.taps_at(place, size);
        let common = offset(&match self {
            Self::Grid(grid) => grid.kernels[grid.rows / 2 * grid.columns + grid.columns / 2].plane().clone(),
            _ => self.taps_at(size.map(|side| 0.5 * side as f32), size),
        });
        let (own, [x, y]) = (offset(&taps), centroid(&taps));
        let is_there = (own[0] - common[0]).hypot(own[1] - common[1]) < LEAST_MOVE;
        if is_there { taps } else { moved(&taps, [x - common[0], y - common[1]]) }
    }

    pub fn varies(&self) -> bool {
        !matches!(self, Self::Kernel(_))
    }

    /// See [`Grid::uncertainty`]. One kernel is taken on trust.
    pub fn uncertainty(&self) -> f32 {
        match self {
            Self::Kernel(_) => 0.0,
            Self::Poses(_) => POSE_UNCERTAINTY,
            Self::Grid(grid) => grid.uncertainty,
        }
    }

    /// The blur of red, of green and of blue, if they differ.
    pub fn colours(&self) -> Option<[Self; 3]> {
        let Self::Kernel(kernel) = self else { return None };
        kernel.colours().map(|colours| colours.clone().map(Self::Kernel))
    }

    /// The window that holds the kernel of any place.
    pub fn window(&self, size: [usize; 2]) -> [usize; 2] {
        match self {
            Self::Kernel(kernel) => [kernel.width(), kernel.height()],
            Self::Poses(poses) => poses.window(size),
            Self::Grid(grid) => grid.window(),
        }
    }

    /// About how many pixels lie between places whose kernels differ by a pixel.
    pub fn steady_for(&self, size: [usize; 2]) -> f32 {
        match self {
            Self::Kernel(_) => f32::INFINITY,
            Self::Poses(poses) => poses.steady_for(size),
            Self::Grid(grid) => grid.steady_for(size),
        }
    }
}
