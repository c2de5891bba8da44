//! Hartley's transform of a small square: like Fourier's, but real. A symmetric filter is a product there too.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use crate::model::plane::Plane;

/// The square's side. Its origin is the pixel of half that index, in space and in frequency.
pub const SIDE: usize = 64;

/// Cosine plus sine, scaled so that the transform is its own inverse.
static BASIS: LazyLock<Plane> = LazyLock::new(|| {
    Plane::from_fn(SIDE, SIDE, |x, y| {
        let (sin, cos) = (TAU * ((x + SIDE / 2) * (y + SIDE / 2) % SIDE) as f32 / SIDE as f32).sin_cos();
        (cos + sin) / (SIDE as f32).sqrt()
    })
});

pub fn hartley(square: &Plane) -> Plane {
    let (axes, opposite) = (BASIS.times(square).times(&BASIS), |at: usize| (SIDE - at) % SIDE);
    Plane::from_fn(SIDE, SIDE, |x, y| {
        0.5 * (axes[(x, y)] + axes[(opposite(x), y)] + axes[(x, opposite(y))] - axes[(opposite(x), opposite(y))])
    })
}
