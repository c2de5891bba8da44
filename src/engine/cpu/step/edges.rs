//! The sharp differences that the network trusts, from its output.

use super::{gate, outputs};
use crate::engine::cpu::lanes::*;
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Sum};

impl Cpu {
    pub(super) fn edges(&mut self, map: Buffer, [bold, careful]: [Buffer; 2], unit: f32, to: Buffer) {
        let grid = &self.grid;
        let (written, [map, guesses @ ..]) = self.buffers.borrow([to], [map, bold, careful]);
        let sums = grid.each_strip(written, |index, [edges], _| {
            let [bold, careful] = guesses.map(|buffer| grid.strip(buffer, index));
            vectorised!(simd => {
                let mut lights = Real::splat(simd, 0.0);
                for (y, edge) in edges.iter_mut().enumerate() {
                    let [across, down, to_careful, to_bold, trust, _, _, light] =
                        outputs(simd, map, y * grid.shape.width + index * LANES);
                    let (bold, careful) = (bold[y].load(simd), careful[y].load(simd));
                    let guess = careful * Pair::both(to_careful + 1.0) + (bold - careful) * Pair::both(to_bold);
                    edge.store((guess * unit + Pair::new(across, down) * 2.0) * gate(trust));
                    lights += light;
                }
                [0.5 * Pair::both(lights).total(), 0.0]
            })
        });
        self.keep(Sum::Space, sums);
    }
}
