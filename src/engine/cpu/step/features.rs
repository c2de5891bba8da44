//! The input of the network that finds the sharp edges.

use rayon::prelude::*;

use crate::engine::cpu::lanes::*;
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Crop, STEP_INPUTS};

impl Cpu {
    pub(super) fn features(&mut self, crop: Crop, [bold, careful]: [Buffer; 2], unit: f32, map: Buffer) {
        let grid = &self.grid;
        let ([map], read) = self.buffers.borrow([map], [crop.linear, crop.stored, bold, careful, crop.shade]);
        let map: &mut [[[[f32; 2]; STEP_INPUTS / 2]; LANES]] = bytemuck::cast_slice_mut::<_, [f32; 2]>(map)
            [..grid.shape.area() * STEP_INPUTS / 2]
            .as_chunks_mut()
            .0
            .as_chunks_mut()
            .0;
        // Eight rows at a time, so that each strip is read in runs.
        map.par_chunks_mut(LANES * grid.strips()).enumerate().with_min_len(8).for_each(|(band, rows)| {
            vectorised!(simd => for strip in 0..grid.strips() {
                let [linear, stored, bold, careful, shade] = read.map(|buffer| &grid.strip(buffer, strip)[band * LANES..]);
                for y in 0..LANES {
                    let own = linear[y].load(simd);
                    let slopes = [own, stored[y].load(simd) - own, bold[y].load(simd) * 0.7, careful[y].load(simd)];
                    let mut packs = [Pack::default(); STEP_INPUTS / 2];
                    for (pack, slope) in packs.iter_mut().zip(slopes) {
                        let value = slope * unit;
                        pack.store(value / (Pair(value.0.abs()) + 1.0).sqrt());
                    }
                    packs[4].store(Pair::new((shade[y].part(simd, false) - 0.4) * 3.0, shade[y].part(simd, true) * 2.0));
                    for (lane, pixel) in rows[y * grid.strips() + strip].iter_mut().enumerate() {
                        pixel.iter_mut().zip(&packs).for_each(|(pair, pack)| *pair = [pack.re[lane], pack.im[lane]]);
                    }
                }
            });
        });
    }
}
