//! A kernel for the middle of each of a frame's equal cells, and the smooth field between them.

use std::sync::Arc;

use super::morph::{Part, mean};
use super::plane::Plane;
use super::support::{covariance, resampled};
use crate::{Error, Kernel, Result};

/// The most cells along a side.
const MOST_CELLS: usize = 64;
/// A kernel with less than this share of a place is left out there.
const LEAST_SHARE: f32 = 1e-3;
/// Neighbours that are not the same are taken to differ by at least this many pixels.
const LEAST_CHANGE: f32 = 1.0;
/// A grid is as steady as this share of its neighbours are. The few that differ most are as a rule its errors.
const STEADY_SHARE: f32 = 0.9;

#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
    /// Row by row. Copies of a grid share them.
    pub kernels: Arc<[Kernel]>,
    /// The squared error that is expected of a kernel, as a share of its ‖k‖², once both are softened by a Gaussian of one pixel.
    /// From 0 for exact kernels to 1.
    pub uncertainty: f32,
}

impl Grid {
    pub fn new(columns: usize, rows: usize, kernels: Vec<Kernel>, uncertainty: f32) -> Result<Self> {
        Err(Error::Kernel(if ![columns, rows].iter().all(|cells| (1..=MOST_CELLS).contains(cells)) {
            format!("a grid has from 1 to {MOST_CELLS} cells a side, not {columns}×{rows}")
        } else if kernels.len() != columns * rows {
            format!("a grid of {columns}×{rows} needs {} kernels, not {}", columns * rows, kernels.len())
        } else if !(0.0..=1.0).contains(&uncertainty) {
            format!("a grid's uncertainty must be from 0 to 1, not {uncertainty}")
        } else {
            return Ok(Self { columns, rows, kernels: kernels.into(), uncertainty });
        }))
    }

    /// The middle of each cell, row by row, in shares of the frame's sides.
    pub fn middles([columns, rows]: [usize; 2]) -> impl Iterator<Item = [f32; 2]> {
        let share = |cell: usize, cells: usize| (cell as f32 + 0.5) / cells as f32;
        (0..columns * rows).map(move |cell| [share(cell % columns, columns), share(cell / columns, rows)])
    }

    /// The window that holds the kernel of any place.
    pub fn window(&self) -> [usize; 2] {
        window_over(self.kernels.iter().map(Kernel::plane))
    }

    /// The kernel at a place, in shares of the frame's sides. Beyond the outer middles it stays as it is there.
    pub fn taps_at(&self, [x, y]: [f32; 2]) -> Plane {
        let [across, down] = [(x, self.columns), (y, self.rows)].map(|(share, cells)| {
            let at = (share * cells as f32 - 0.5).clamp(0.0, (cells - 1) as f32);
            [(at as usize, 1.0 - at.fract()), (at.ceil() as usize, at.fract())]
        });
        let part = |(column, across): (usize, f32), (row, down): (usize, f32)| {
            let (taps, weight) = (self.kernels[row * self.columns + column].plane(), across * down);
            Part { taps, middle: [taps.width, taps.height].map(|side| (side / 2) as f32), weight, pull: weight }
        };
        let corners = down.into_iter().flat_map(|down| across.map(|across| part(across, down)));
        match &corners.filter(|part| part.weight > LEAST_SHARE).collect::<Vec<Part<'_>>>()[..] {
            [only] => only.taps.clone(),
            parts => mean(parts, window_over(parts.iter().map(|part| part.taps))),
        }
    }

    /// The distance, in most of a frame of this `size`, over which a typical point of the path moves by a pixel.
    pub fn steady_for(&self, size: [usize; 2]) -> f32 {
        // The root of a path's covariance is the map that makes it of a standard one.
        let root = |kernel: &Kernel| {
            let [xx, yy, xy] = covariance(kernel.plane());
            let area = (xx * yy - xy * xy).max(0.0).sqrt();
            [xx + area, yy + area, xy, xy].map(|term| term / (xx + yy + 2.0 * area).sqrt().max(f32::MIN_POSITIVE))
        };
        let roots: Vec<[f32; 4]> = self.kernels.iter().map(root).collect();
        let apart =
            |a: usize, b: usize| roots[a].iter().zip(roots[b]).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt();
        let across = (1..roots.len()).filter(|cell| cell % self.columns > 0).map(|cell| apart(cell - 1, cell));
        let down = (self.columns..roots.len()).map(|cell| apart(cell - self.columns, cell));
        let pitch = [size[0] as f32 / self.columns as f32, size[1] as f32 / self.rows as f32];
        // Paths that differ in more than their moments still need a tile each.
        let unlike = if self.kernels.iter().all(|kernel| *kernel == self.kernels[0]) { 0.0 } else { LEAST_CHANGE };
        let usual = |mut changes: Vec<f32>| {
            changes.sort_by(f32::total_cmp);
            changes.get((changes.len() as f32 * STEADY_SHARE) as usize).map_or(unlike, |change| change.max(unlike))
        };
        (pitch[0] / usual(across.collect())).min(pitch[1] / usual(down.collect()))
    }

    /// The grid of the part of the frame from `corner` on, of `size`, both in shares of its sides, magnified by `zoom`.
    pub fn part(&self, corner: [f32; 2], size: [f32; 2], zoom: f32) -> Result<Self> {
        let cells = [(size[0], self.columns), (size[1], self.rows)].map(|(share, cells)| match share < 1.0 {
            // The new middles miss the old ones, so they lie closer.
            true => ((2.0 * share * cells as f32) as usize + 2).min(MOST_CELLS),
            false => cells,
        });
        let kernel = |middle: [f32; 2]| {
            let taps = self.taps_at([0, 1].map(|axis| corner[axis] + middle[axis] * size[axis]));
            let reach = [taps.width, taps.height].map(|side| (side / 2) as f32);
            let window = reach.map(|reach| (2 * (reach * zoom).ceil() as usize + 1).min(Kernel::MAX_SIDE));
            Kernel::from_plane(resampled(&taps, zoom, reach, window))
        };
        Self::new(cells[0], cells[1], Self::middles(cells).map(kernel).collect::<Result<_>>()?, self.uncertainty)
    }
}

fn window_over<'a>(kernels: impl Iterator<Item = &'a Plane>) -> [usize; 2] {
    kernels.fold([1; 2], |[width, height], taps| [width.max(taps.width), height.max(taps.height)])
}
