//! Hartley's transform of a small square: like Fourier's, but real. A symmetric filter is a product there too.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use crate::model::plane::Plane;
use crate::vectors::vectorised;

/// The square's side. Its origin is the pixel of half that index, in space and in frequency.
pub const SIDE: usize = 64;

/// Cosine plus sine, scaled so that the transform is its own inverse.
static BASIS: LazyLock<Plane> = LazyLock::new(|| {
    Plane::from_fn(SIDE, SIDE, |x, y| {
        let (sin, cos) = (TAU * ((x + SIDE / 2) * (y + SIDE / 2) % SIDE) as f32 / SIDE as f32).sin_cos();
        (cos + sin) / (SIDE as f32).sqrt()
    })
});

/// [`Plane::times`] for squares of this side, whose rows fit the registers.
fn product(left: &Plane, right: &Plane) -> Plane {
    let mut product = Plane::zeros(SIDE, SIDE);
    vectorised!(_simd => for (row, factors) in product.values.as_chunks_mut().0.iter_mut().zip(left.values.chunks(SIDE)) {
        let mut sums = [0.0; SIDE];
        for (&factor, terms) in factors.iter().zip(right.values.as_chunks::<SIDE>().0) {
            (0..SIDE).for_each(|x| sums[x] += factor * terms[x]);
        }
        *row = sums;
    });
    product
}

pub fn hartley(square: &Plane) -> Plane {
    let (axes, opposite) = (product(&product(&BASIS, square), &BASIS), |at: usize| (SIDE - at) % SIDE);
    Plane::from_fn(SIDE, SIDE, |x, y| {
        0.5 * (axes[(x, y)] + axes[(opposite(x), y)] + axes[(x, opposite(y))] - axes[(opposite(x), opposite(y))])
    })
}
