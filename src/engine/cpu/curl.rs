//! The gradient of ½‖∂ᵧμₓ − ∂ₓμᵧ‖², which is 0 when two difference pictures are those of one picture.

use super::grid::Grid;
use super::lanes::*;

/// Calls `body(y, value, gradient)` for each row of strip `index` of `buffer`.
#[inline(always)]
pub fn with_curl<S: Simd>(
    simd: S,
    grid: &Grid,
    buffer: &[Pack],
    index: usize,
    mut body: impl FnMut(usize, Pair<S>, Pair<S>),
) {
    let strips = grid.neighbourhood(buffer, index);
    let last = grid.shape.height - 1;
    let mut above = curls(simd, strips, last, 0).re();
    for y in 0..=last {
        let both = curls(simd, strips, y, grid.rows_beside(y).1);
        let (here, left) = (both.re(), both.im());
        body(y, strips[1][y].load(simd), Pair::new(above - here, here - left));
        above = here;
    }
}

/// The curl at each pixel of a row, and at the pixel on its left.
#[inline(always)]
fn curls<S: Simd>(simd: S, [left, middle, right]: [&[Pack]; 3], y: usize, below: usize) -> Pair<S> {
    let here = middle[y].load(simd);
    let (before, after) = (left[y].load(simd), right[y].load(simd));
    let fall = middle[below].load(simd).re() - here.re();
    let fall_before = left[below].load(simd).re() - before.re();
    Pair::new(
        fall - here.shifted_from_right(after).im() + here.im(),
        fall_before.slide::<7>(fall) - here.im() + here.shifted_from_left(before).im(),
    )
}
