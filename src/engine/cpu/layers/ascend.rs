//! A network's step up: a 1×1 convolution whose outputs are the four pixels of a square.

use rayon::prelude::*;

use crate::engine::cpu::lanes::*;
use crate::engine::cpu::matrix::{PIXELS, multiply, packed, put};
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Map};
use crate::model::layer::Layer;

impl Cpu {
    pub(super) fn ascend(&mut self, layer: &Layer, from: Map, to: Buffer, adds: bool) {
        let ([written], [read]) = self.buffers.borrow([to], [from.buffer]);
        let (source, rows): (&[f32], &mut [f32]) = (bytemuck::cast_slice(read), bytemuck::cast_slice_mut(written));
        let (half, panels, biases) = (layer.outputs / 2, packed(layer), layer.biases());
        let scratch = || (vec![0.0; PIXELS * layer.inputs], vec![0.0; PIXELS * layer.outputs]);
        let rows = rows.par_chunks_mut(from.width * layer.outputs).zip(source.par_chunks(from.width * layer.inputs));
        rows.take(from.height).with_min_len(8).for_each_init(scratch, |(padded, squares), (rows, source)| {
            for (run, source) in source.chunks(PIXELS * layer.inputs).enumerate() {
                let pixels = if source.len() == padded.len() {
                    source
                } else {
                    padded[..source.len()].copy_from_slice(source);
                    &padded[..]
                };
                multiply(pixels, layer.inputs, panels, squares);
                vectorised!(simd => for (at, pair) in squares.chunks_exact(half).take(2 * source.len() / layer.inputs).enumerate() {
                    let place = &mut rows[(at % 2 * from.width + run * PIXELS + at / 2) * half..][..half];
                    put(simd, place, [pair, &biases[at % 2 * half..]], adds);
                });
            }
        });
    }
}
