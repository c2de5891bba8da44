//! One type for a blur: a kernel, a mix of camera poses, or a grid of kernels.

use super::grid::Grid;
use super::plane::Plane;
use super::poses::Poses;
use crate::Kernel;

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
            Self::Grid(grid) => (size[0] as f32 / grid.columns as f32).min(size[1] as f32 / grid.rows as f32),
        }
    }
}
