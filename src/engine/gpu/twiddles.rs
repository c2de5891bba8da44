//! One table of the roots of unity for every side that a torus may have, so that lanes need not agree on one.

use std::f64::consts::TAU;

use super::batch::MOST_UPLOADS;
use super::bindings::lines;
use crate::engine::{MAX_SIDE, Shape, radices};

/// Where it starts among the shaders' `tables`, in pairs of numbers.
pub const START: usize = MOST_UPLOADS / 2;

fn sides() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(8), |side| Some(Shape::holding(side + 1, 1).width)).take_while(|&side| side <= MAX_SIDE)
}

pub fn all() -> Vec<[f32; 2]> {
    let roots = |side: usize| (0..side).map(move |i| (-TAU * i as f64 / side as f64).sin_cos());
    sides().flat_map(roots).map(|(sin, cos)| [cos as f32, sin as f32]).collect()
}

/// The shaders' `Torus`.
pub fn torus(shape: Shape) -> [u32; 8] {
    bytemuck::cast([shape.width, shape.height].map(|length| {
        let packed = radices(length).iter().rev().fold(0, |packed, radix| packed << 4 | radix);
        [length, lines(length), packed, START + sides().take_while(|&side| side < length).sum::<usize>()]
            .map(|word| word as u32)
    }))
}
