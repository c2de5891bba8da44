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
        let [left, top] = [(corner[0], shape.width), (corner[1], shape.height)]
            .map(|(at, side)| at.rem_euclid(side as isize) as usize);
        let (start, mut done) = (self.reported.len(), 0);
        self.reported.resize(start + width * height, 0.0);
        while done < width {
            let x = (left + done) % shape.width;
            let count = (LANES - x % LANES).min(width - done);
            let line = &self.grid.strip(buffer, x / LANES)[layer * shape.height..][..shape.height];
            for (row, pack) in
                self.reported[start..].chunks_mut(width).zip(line[top..].iter().chain(line.iter().cycle()))
            {
                row[done..][..count]
                    .copy_from_slice(&if imaginary { &pack.im } else { &pack.re }[x % LANES..][..count]);
            }
            done += count;
        }
    }
}
