//! A rectangle of a field, for the host.

use super::Cpu;
use super::lanes::*;
use crate::engine::Field;

impl Cpu {
    pub(super) fn gather(&mut self, field: Field, corner: [isize; 2], width: usize, height: usize, imaginary: bool) {
        let shape = self.grid.shape;
        let (_, [field]) = self.fields.borrow([], [field]);
        let wrapped = |start: isize, side: usize| (0..side).cycle().skip(start.rem_euclid(side as isize) as usize);
        for y in wrapped(corner[1], shape.height).take(height) {
            self.reported.extend(wrapped(corner[0], shape.width).take(width).map(|x| {
                let pack: &Pack = &self.grid.strip(field, x / LANES)[y];
                if imaginary { pack.im[x % LANES] } else { pack.re[x % LANES] }
            }));
        }
    }
}
