//! Blurring planes with a kernel of its own for each small block.

use rayon::prelude::*;

use crate::model::plane::{Plane, mirror};

/// The side of a block. Across one, the steepest field changes its path by a fraction of a pixel.
const BLOCK: usize = 16;

/// The planes under the taps that `taps_at` gives for each pixel's place. They are mirrored beyond their borders.
pub fn blurred(planes: &[Plane], taps_at: impl Fn([f32; 2]) -> Plane + Sync) -> Vec<Plane> {
    let (width, height) = (planes[0].width, planes[0].height);
    let columns = width.div_ceil(BLOCK);
    let middle = |block: usize| [block % columns, block / columns].map(|at| (at as f32 + 0.5) * BLOCK as f32);
    let kernels: Vec<Plane> =
        (0..columns * height.div_ceil(BLOCK)).into_par_iter().map(|block| taps_at(middle(block))).collect();
    let margin = kernels.iter().map(|taps| taps.width.max(taps.height) / 2).max().unwrap_or(0);
    let stride = width + 2 * margin + BLOCK;
    let sparse = |taps: &Plane| {
        let offset = |x: usize, y: usize| (margin + taps.height / 2 - y) * stride + margin + taps.width / 2 - x;
        taps.cells().filter(|cell| cell.2 > 0.0).map(|(x, y, tap)| (offset(x, y), tap)).collect()
    };
    let kernels: Vec<Vec<(usize, f32)>> = kernels.iter().map(sparse).collect();
    let blur = |plane: &Plane| {
        let source = |at: usize, side: usize| mirror(at as isize - margin as isize, side);
        let across: Vec<usize> = (0..stride).map(|x| source(x, width)).collect();
        let rows = (0..height + 2 * margin).map(|y| plane.row(source(y, height)));
        let scene: Vec<f32> = rows.flat_map(|row| across.iter().map(|&x| row[x])).collect();
        let mut result = Plane::zeros(width, height);
        for (y, row) in result.values.chunks_exact_mut(width).enumerate() {
            for (column, outputs) in row.chunks_mut(BLOCK).enumerate() {
                let scene: &[f32] = &scene[y * stride + column * BLOCK..];
                let mut sums: [f32; BLOCK] = [0.0; BLOCK];
                for &(offset, tap) in &kernels[y / BLOCK * columns + column] {
                    sums.iter_mut().zip(&scene[offset..][..BLOCK]).for_each(|(sum, value)| *sum += tap * value);
                }
                outputs.copy_from_slice(&sums[..outputs.len()]);
            }
        }
        result
    };
    planes.par_iter().map(blur).collect()
}
