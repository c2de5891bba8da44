//! The per-pixel work of the trained step, before and after its network. Each has a shader and a CPU twin of its name.
//!
//! Differences lie across in the real part and down in the imaginary part. The network's map has a pixel for each of
//! the torus's. They are brought to about ±1 by a factor, the crop's [`unit`].

use super::torus::Buffer;

/// Numbers that the network takes from each pixel, and that it gives it.
pub const STEP_INPUTS: usize = 10;
pub const STEP_OUTPUTS: usize = 8;
/// From the first number of pixels inside the border, over the second, the differences fade in. Residuals do so later.
pub const SLOPE_FADE: [f32; 2] = [1.0, 5.0];
pub const RESIDUAL_FADE: [f32; 2] = [3.0, 6.0];

/// Added to the differences' root mean square, so that the noise of a bare crop is not blown up to their size.
const BARE: f32 = 0.01;

/// A crop as the trained step sees it.
#[derive(Debug, Clone, Copy)]
pub struct Crop {
    /// The differences of linear light over the root of the light around, which evens out photon noise.
    pub linear: Buffer,
    /// Twice those of its sRGB values.
    pub stored: Buffer,
    /// Those values, and the flaws in the imaginary part.
    pub shade: Buffer,
}

#[derive(Debug, Clone, Copy)]
pub enum StepOp {
    /// Makes `crop` of the level plane, given the [`Brightness`](super::Op::Brightness) of its `surroundings`.
    /// [`Sum::Norm`](super::Sum::Norm): the count and the energy of the stored differences.
    Slopes { surroundings: Buffer, crop: Crop },
    /// The network's input, from `crop` and two Wiener estimates of its sharp differences: a bold and a careful one.
    /// A `unit` takes the place of the crop's own.
    Features { crop: Crop, guesses: [Buffer; 2], unit: Option<f32>, map: Buffer },
    /// From the network's output, the sharp differences μ, each times the trust that it has.
    /// [`Sum::Space`](super::Sum::Space): the sum of what the pixels say of the light.
    Edges { map: Buffer, guesses: [Buffer; 2], to: Buffer },
    /// Turns the blur of those edges, in `work`, into the weighted residual.
    Mismatch { map: Buffer, crop: Crop, work: Buffer },
}

/// From the sums that [`StepOp::Slopes`] leaves.
pub fn unit([count, energy]: [f32; 2]) -> f32 {
    1.0 / ((energy / count.max(1.0)).sqrt() + BARE)
}

/// 0 up to `start` pixels from either end of a line of `side`, and 1 from `length` further in.
#[inline(always)]
pub fn faded(at: usize, side: usize, [start, length]: [f32; 2]) -> f32 {
    (((at as f32).min(side as f32 - 1.0 - at as f32) - start) / length).clamp(0.0, 1.0)
}
