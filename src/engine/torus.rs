//! The torus that an engine works on, and the buffers that lie on it.

/// The longest side of a torus: one line of it fills the 16 KiB of a workgroup.
pub const MAX_SIDE: usize = 2048;

/// The size of a torus. Each side is a multiple of 8 with no prime factor above 5.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
}

impl Shape {
    /// The smallest torus that holds `width` × `height` pixels.
    pub fn holding(width: usize, height: usize) -> Self {
        let smooth = |side: &usize| {
            [2, 3, 5].iter().fold(*side, |mut rest, factor| {
                while rest.is_multiple_of(*factor) {
                    rest /= factor;
                }
                rest
            }) == 1
        };
        let side = |least: usize| (least.div_ceil(8).max(1)..).find(smooth).map_or(least, |eighth| 8 * eighth);
        Self { width: side(width), height: side(height) }
    }

    /// The smallest of those that can be [`halved`](Self::halved).
    pub fn halvable(width: usize, height: usize) -> Self {
        let half = Self::holding(width.div_ceil(2), height.div_ceil(2));
        Self { width: 2 * half.width, height: 2 * half.height }
    }

    /// The torus of half the sides.
    pub fn halved(&self) -> Self {
        Self { width: self.width / 2, height: self.height / 2 }
    }

    pub fn area(&self) -> usize {
        self.width * self.height
    }
}

/// The radices of an FFT, in the order of the forward transform. The last is always 8.
///
/// Both back ends follow it, so that their spectra lie in the same digit-reversed order.
pub fn radices(length: usize) -> Vec<usize> {
    let mut radices = Vec::new();
    let mut block = length;
    for radix in [5, 3, 4, 2] {
        while block.is_multiple_of(8 * radix) {
            radices.push(radix);
            block /= radix;
        }
    }
    assert_eq!(block, 8, "no FFT of length {length}");
    radices.push(8);
    radices
}

/// One or more layers of complex numbers on the torus. It lasts until the next `Engine::prepare`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Buffer(pub(super) usize);
