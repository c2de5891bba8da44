//! The per-pixel work, as a short list of operations that two back ends carry out.
//!
//! An engine holds complex *fields* on one torus. Two real pictures share a field as its real and imaginary
//! parts, since a real kernel blurs them apart. A 2-D transform is two passes, down the columns and across the
//! rows, and most operations do their arithmetic inside one of those passes.

pub mod cpu;
pub mod gpu;
mod op;
#[cfg(test)]
pub mod tests;
mod tile;

pub use op::*;
pub use tile::*;

use crate::{Counters, Picture, Result};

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

    pub fn area(&self) -> usize {
        self.width * self.height
    }
}

/// The radices of an FFT, in the order of the forward transform. The last is always 8.
///
/// Both back ends follow it, so that their spectra lie in the same digit-reversed order.
fn radices(length: usize) -> Vec<usize> {
    let mut radices: Vec<usize> = Vec::new();
    let mut block: usize = length;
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

/// One or more layers of complex numbers on the torus. It lasts until the next [`Engine::prepare`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field(usize);

/// A back end. Operations may be queued; a fault in one shows at the next call that returns a result.
pub trait Engine: Send {
    /// Starts on a new torus, giving up all fields. The luminance planes stay.
    fn prepare(&mut self, shape: Shape);

    /// A field that holds anything at first.
    fn field(&mut self, layers: usize) -> Field;

    fn run(&mut self, op: Op<'_>);

    /// Waits, and returns what the operations since the last call have reported, in order.
    fn read(&mut self) -> Result<Vec<f32>>;

    /// Puts a restored pair of tiles into `picture`, at the latest by the next [`finish`](Self::finish).
    fn store(&mut self, sharp: Field, tiles: &Tiles, picture: &mut Picture) -> Result<()>;

    fn finish(&mut self, picture: &mut Picture) -> Result<()>;

    /// The work done since the last call, on a back end that counts it.
    fn take_counters(&mut self) -> Option<Counters>;
}

impl dyn Engine + '_ {
    /// The spectrum of `from`, by way of `work`.
    pub fn transform(&mut self, from: Field, work: Field, to: Field) {
        self.run(Op::Down { from, to: work });
        self.run(Op::Across { from: work, to, weights: None });
    }

    /// The spectrum of `taps`, whose middle lies on the origin, by way of `work`.
    pub fn transform_taps(&mut self, taps: &crate::model::plane::Plane, work: Field, to: Field) {
        self.run(Op::Place { taps, to: work });
        self.run(Op::Across { from: work, to, weights: None });
    }

    /// Reports the real part of a half-inverted field in a window of odd sides round the origin.
    pub fn report_window(&mut self, work: Field, width: usize, height: usize) {
        self.run(Op::Up { field: work, reach: width / 2 });
        let corner: [isize; 2] = [-(width as isize / 2), -(height as isize / 2)];
        self.run(Op::Gather { field: work, corner, width, height, imaginary: false });
    }
}
