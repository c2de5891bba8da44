//! What the CPU back end holds between operations.

use std::sync::Arc;

use super::grid::{Grid, Sums};
use super::lanes::LANES;
use super::memory::Buffers;
use crate::engine::{Buffer, Sum, Tile};

/// Luminance and flaws, row by row.
#[derive(Debug, Default)]
pub(super) struct Luma {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) pixels: Vec<[f32; 2]>,
}

impl Luma {
    pub(super) fn resize(&mut self, width: usize, height: usize) {
        (self.width, self.height) = (width, height);
        self.pixels.resize(width * height, [0.0; 2]);
    }

    pub(super) fn row(&self, y: usize) -> &[[f32; 2]] {
        &self.pixels[y * self.width..][..self.width]
    }
}

/// Runs operations at once, on the threads of the rayon pool that it is called in.
#[derive(Debug, Default)]
pub struct Cpu {
    pub(super) grid: Grid,
    /// That of the torus before, which a restoration comes back to.
    pub(super) last_grid: Grid,
    pub(super) buffers: Buffers,
    pub(super) sums: [Sums; Sum::COUNT],
    /// With A the equations, M their diagonal and d the search direction: d·Ad and Ad·M⁻¹Ad.
    pub(super) bend: Sums,
    /// What the next read returns.
    pub(super) reported: Vec<f32>,
    pub(super) reads: u64,
    /// The base plane and the spare one.
    pub(super) bases: [Arc<Luma>; 2],
    pub(super) level: Luma,
    /// Tiles on their way into the picture, in words so that any sample is aligned.
    pub(super) stored: Vec<(Tile, Vec<u32>)>,
    /// The engines of tasks that run side by side, one a thread.
    pub(super) lanes: Vec<Cpu>,
}

impl Cpu {
    pub(super) fn keep(&mut self, place: Sum, sums: Sums) {
        self.sums[place as usize] = sums;
    }

    pub(super) fn sum(&self, place: Sum) -> Sums {
        self.sums[place as usize]
    }

    pub(super) fn is_colour(&self, buffer: Buffer) -> bool {
        self.buffers.packs(buffer) * LANES > self.grid.shape.area()
    }
}

/// `numerator / denominator`, or 0 where a solve has nothing left to do.
pub(super) fn ratio(numerator: f32, denominator: f32) -> f32 {
    if denominator > 1e-30 { numerator / denominator } else { 0.0 }
}
