//! What the CPU back end holds between operations.

use std::sync::Arc;

use super::grid::{Grid, Sums};
use super::lanes::{LANES, Pack};
use super::memory::Memory;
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

/// The memory of all buffers, kept from one torus to the next.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    pub(super) memory: Vec<Memory>,
    pub(super) used: usize,
}

impl Buffers {
    /// Borrows some buffers to write and others to read. One that is read may be named twice.
    pub(super) fn borrow<const W: usize, const R: usize>(
        &mut self,
        written: [Buffer; W],
        read: [Buffer; R],
    ) -> ([&mut [Pack]; W], [&[Pack]; R]) {
        let mut writes: [&mut [Pack]; W] = std::array::from_fn(|_| Default::default());
        let mut reads: [&[Pack]; R] = [&[]; R];
        for (index, memory) in self.memory[..self.used].iter_mut().enumerate() {
            if let Some(at) = written.iter().position(|buffer| buffer.0 == index) {
                writes[at] = memory;
            } else {
                let memory: &[Pack] = memory;
                reads.iter_mut().zip(read).filter(|(_, buffer)| buffer.0 == index).for_each(|(slot, _)| *slot = memory);
            }
        }
        (writes, reads)
    }
}

/// Runs operations at once, on the threads of the rayon pool that it is called in.
#[derive(Debug, Default)]
pub struct Cpu {
    pub(super) grid: Grid,
    pub(super) buffers: Buffers,
    pub(super) sums: [[f32; 3]; Sum::COUNT],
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
        let place = &mut self.sums[place as usize];
        *place = [sums[0], sums[1], place[0]];
    }

    pub(super) fn sum(&self, place: Sum) -> [f32; 3] {
        self.sums[place as usize]
    }

    pub(super) fn is_colour(&self, buffer: Buffer) -> bool {
        self.buffers.memory[buffer.0].len() * LANES > self.grid.shape.area()
    }
}

/// `numerator / denominator`, or 0 where a solve has nothing left to do.
pub(super) fn ratio(numerator: f32, denominator: f32) -> f32 {
    if denominator > 1e-30 { numerator / denominator } else { 0.0 }
}
