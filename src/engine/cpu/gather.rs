//! A rectangle of a buffer, for the host.

use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn gather(
        &mut self,
        buffer: Buffer,
        layer: usize,
        corner: [isize; 2],
        [width, height]: [usize; 2],
        imaginary: bool,
    ) {
        let shape = self.grid.shape;
        let (_, [buffer]) = self.buffers.borrow([], [buffer]);
        let wrapped = |start: isize, side: usize| (0..side).cycle().skip(start.rem_euclid(side as isize) as usize);
        for y in wrapped(corner[1], shape.height).take(height) {
            self.reported.extend(wrapped(corner[0], shape.width).take(width).map(|x| {
                let pack = &self.grid.strip(buffer, x / LANES)[layer * shape.height + y];
                if imaginary { pack.im[x % LANES] } else { pack.re[x % LANES] }
            }));
        }
    }
}
