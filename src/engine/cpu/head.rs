//! The restoration's last layer, and what it does to the picture.

use super::grid::NONE;
use super::lanes::*;
use super::matrix::{PIXELS, multiply, packed};
use super::state::Cpu;
use crate::engine::{CORRECTION, Map, OUTPUTS, Patch, TileBuffers};
use crate::model::layer::Layer;

/// Rows of the map that are multiplied together.
const ROWS: usize = PIXELS;

impl Cpu {
    pub(super) fn head<const LAYERS: usize>(
        &mut self,
        buffers: TileBuffers,
        patch: Patch,
        layer: &Layer,
        from: Map,
        share: f32,
    ) {
        let grid = &self.grid;
        let (height, panels) = (grid.shape.height, packed(layer));
        let TileBuffers { sharp, photo, first, detail, blurred, .. } = buffers;
        let (written, [map, read @ ..]) = self.buffers.borrow([sharp], [from.buffer, photo, first, detail, blurred]);
        let (map, run): (&[f32], usize) = (bytemuck::cast_slice(map), LANES / 2 * layer.inputs);
        grid.each_strip(written, |index, [sharp], _| {
            if !(patch.rect.left..patch.rect.right()).contains(&(index * LANES)) {
                return NONE;
            }
            let [photo, first, detail, strong] = read.map(|buffer| grid.strip(buffer, index));
            let (first, slight) = (&first[..first.len() - 2 * height], &first[first.len() - height..]);
            let mut pixels = vec![0.0; ROWS * run];
            // By row of the map and column of the strip's half, then by row and column of the square.
            let mut squares = [[[[[0.0_f32; OUTPUTS]; 2]; 2]; LANES / 2]; ROWS];
            for top in (0..from.height).step_by(ROWS) {
                let rows = ROWS.min(from.height - top);
                for (pixels, y) in pixels.chunks_mut(run).zip(top..top + rows) {
                    pixels.copy_from_slice(&map[(y * from.width + (index * LANES - patch.rect.left) / 2) * layer.inputs..][..run]);
                }
                multiply(&pixels, layer.inputs, panels, bytemuck::cast_slice_mut(&mut squares));
                vectorised!(simd => for row in 0..2 * rows {
                    let (y, biases) = (patch.rect.top + 2 * top + row, &layer.biases()[row % 2 * 2 * OUTPUTS..][..2 * OUTPUTS]);
                    let mut said = [Real::splat(simd, 0.0); OUTPUTS];
                    for output in 0..OUTPUTS {
                        let mut lanes = [0.0; LANES];
                        for lane in 0..LANES {
                            lanes[lane] = squares[row / 2][lane / 2][row % 2][lane % 2][output] + biases[lane % 2 * OUTPUTS + output];
                        }
                        said[output] = Real::load_array(simd, lanes) * share;
                    }
                    for c in 0..LAYERS {
                        let at = c * height + y;
                        let own = sharp[at].part(simd, patch.imaginary);
                        let gates = &said[if c == 0 { 4 } else { 8 }..];
                        let mut new = own + said[c] * CORRECTION;
                        new += gates[0] * (photo[at].part(simd, patch.imaginary) - own);
                        if at < first.len() {
                            new += gates[1] * (first[at].part(simd, patch.imaginary) - own);
                        }
                        new += gates[2] * (strong[at].part(simd, patch.imaginary) - own);
                        if c == 0 {
                            new += gates[3] * (slight[y].part(simd, patch.imaginary) - own);
                            new += said[3] * detail[y].part(simd, patch.imaginary);
                        } else {
                            new -= gates[3] * own;
                        }
                        *if patch.imaginary { &mut sharp[at].im } else { &mut sharp[at].re } = new.into();
                    }
                });
            }
            NONE
        });
    }
}
