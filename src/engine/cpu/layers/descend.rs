//! A network's step down: a 2×2 convolution of stride 2.

use rayon::prelude::*;

use crate::engine::cpu::lanes::*;
use crate::engine::cpu::matrix::{PIXELS, multiply, packed, put};
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Map};
use crate::model::layer::Layer;

impl Cpu {
    pub(super) fn descend(&mut self, layer: &Layer, from: Buffer, to: Map) {
        let ([written], [read]) = self.buffers.borrow([to.buffer], [from]);
        let (from, rows): (&[f32], &mut [f32]) = (bytemuck::cast_slice(read), bytemuck::cast_slice_mut(written));
        let (half, panels) = (layer.inputs / 2, packed(layer));
        let scratch = || (vec![0.0; PIXELS * layer.inputs], vec![0.0; PIXELS * layer.outputs]);
        let rows = rows.par_chunks_mut(to.width * layer.outputs).take(to.height).enumerate().with_min_len(8);
        rows.for_each_init(scratch, |(squares, products), (y, row)| {
            for (run, pixels) in row.chunks_mut(PIXELS * layer.outputs).enumerate() {
                for (at, pair) in squares.chunks_exact_mut(half).take(2 * pixels.len() / layer.outputs).enumerate() {
                    pair.copy_from_slice(&from[((2 * y + at % 2) * to.width + run * PIXELS + at / 2) * half..][..half]);
                }
                multiply(squares, layer.inputs, panels, products);
                vectorised!(simd => for (pixel, product) in pixels.chunks_exact_mut(layer.outputs).zip(products.chunks_exact(layer.outputs)) {
                    put(simd, pixel, [product, layer.biases()], false);
                });
            }
        });
    }
}
