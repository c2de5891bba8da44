//! What each operation of the restoration computes. Each has a shader and a CPU twin of its name.

use super::layers::Map;
use super::torus::Buffer;
use crate::model::layer::Layer;
use crate::model::plane::Rect;

/// One step of Richardson–Lucy multiplies a pixel by at least the first and at most the second…
pub const LUCY_FACTORS: [f32; 2] = [0.2, 5.0];
/// …and leaves it at least this, where white is 1.
pub const LUCY_FLOOR: f32 = 1e-5;
/// Where its neighbours are brighter than white, a speck also stands out by this many times their excess: a star is no speck.
pub const SPECK_CONTRAST: f32 = 4.0;
/// Colour follows the fine detail of brightness by the ratio of the fine to the coarse one, with this added to both…
pub const TINT_FLOOR: f32 = 0.25;
/// …and by at most this.
pub const MOST_TINT: f32 = 2.0;
/// The photo's colours are sampled so many pixels apart, up to so many from a place.
pub const PALETTE_PITCH: usize = 8;
pub const PALETTE_REACH: usize = 48;
/// Numbers that the network takes from each pixel, the hints that follow them, and the numbers that it gives a pixel.
pub const PIXEL_FEATURES: usize = 15;
pub const HINTS: usize = 5;
pub const OUTPUTS: usize = 12;
/// The factors on the network's features: on X less a middle grey, photo − X, R − X, the misfit over the noise, the
/// detail, and each hedge less X. They bring each to about ±1.
pub const FEATURE_GAINS: [f32; 7] = [2.0, 6.0, 12.0, 0.5, 12.0, 12.0, 24.0];
pub const MIDDLE_GREY: f32 = 0.8;
/// The factor on the network's correction.
pub const CORRECTION: f32 = 0.05;

/// The buffers of a pair of tiles, with a layer a colour unless it says otherwise.
///
/// Up to [`Restoration::Handover`] they hold red, green and blue in the values of the blur. From there on they are on the
/// perceptual scale, and all but `observed` in opponent colours.
#[derive(Debug, Clone, Copy)]
pub struct TileBuffers {
    /// What the blur of `sharp` should be, with [`UNSEEN`](super::tile::UNSEEN) where the photo says nothing.
    pub observed: Buffer,
    /// The photo, with all that is unseen filled in.
    pub photo: Buffer,
    pub sharp: Buffer,
    /// The blur of `sharp`. For the network it is the strong hedge.
    pub blurred: Buffer,
    /// The memory of the data term: the last step of Richardson–Lucy, and then ADMM's own.
    pub fit: Buffer,
    /// Differences along a row and down a column, before they are shrunk.
    pub slopes: [Buffer; 2],
    /// The share of each difference that shrinking removes. One layer.
    pub shrinkage: Buffer,
    /// R, the result of Richardson–Lucy, and in two more layers the luminance of ADMM's misfit and of the slight hedge.
    pub first: Buffer,
    /// That misfit deconvolved: what total variation has taken away. One layer.
    pub detail: Buffer,
}

/// How one half of an ADMM step follows from the last.
#[derive(Debug, Clone, Copy)]
pub struct Carry {
    /// There was no last step.
    pub first: bool,
    /// The over-relaxation.
    pub relaxation: f32,
    /// The factor that keeps the scaled dual variable true as the penalty changes.
    pub rescale: f32,
}

/// The pixels that the network sees: a rectangle whose corners are multiples of 16, in one of the two tiles.
#[derive(Debug, Clone, Copy)]
pub struct Patch {
    pub rect: Rect,
    pub imaginary: bool,
}

/// From `clip` up, a value of the photo only says "at least this bright". The `pedestal` is added to the photo for
/// Richardson–Lucy: it stands for the noise that is there in the dark too.
#[derive(Debug, Clone, Copy)]
pub enum Restoration<'a> {
    /// The spectrum (1 + `offset`)·conj(K)/(|K|² + `offset` + `smoothness`·`roughness`), and that times K if it is
    /// for a picture that is `sharp` already.
    Invert { kernel: Buffer, roughness: Buffer, offset: f32, smoothness: f32, sharp: bool, to: Buffer },

    /// Strikes out of `observed` what stands `speck` beyond all its neighbours in `photo`, and beside a source that is brighter than
    /// white, [further](SPECK_CONTRAST).
    Strike { observed: Buffer, photo: Buffer, speck: f32 },
    /// The mean of each 2×2 square of `from`, which lies on the torus of twice the sides. It is unseen if any part is.
    Halve { from: Buffer, to: Buffer },
    /// The mean of the colours of `observed`, into the `observed` and `photo` of grey buffers. Where some of them are clipped,
    /// the `predicted` blur of half the size stands in for those; where any is unseen, it fills the photo.
    Grey { observed: Buffer, predicted: Buffer, to: TileBuffers, pedestal: f32, clip: f32 },
    /// The mean of the colours of `from`, which is of half the size, interpolated into `sharp` and `fit` of grey buffers.
    Double { from: Buffer, to: TileBuffers },
    /// `to` gets the brightness of the grey `sharp` and, in proportion, the interpolated `colour` of half the size. The mean of
    /// colours in `linear` light is brighter than their mean on the perceptual scale, so the difference is taken from that
    /// brightness, and from the grey `first`. The `photo` in colour moves to the perceptual scale.
    Tint { colour: Buffer, grey: TileBuffers, linear: bool, photo: Buffer, to: Buffer },

    /// [`Strike`](Self::Strike), and `sharp` and `fit` start as the photo without its specks.
    Begin { buffers: TileBuffers, speck: f32, pedestal: f32 },
    /// From and to a half-transformed `blurred`: Hx becomes y/Hx − 1.
    Ratio { buffers: TileBuffers, pedestal: f32, clip: f32 },
    /// Multiplies `sharp` by 1 + the half-transformed `blurred`, carries it on by the share `momentum` of its change
    /// from `fit`, and transforms it down into `blurred`.
    /// The step is divided by 1 + `restraint`·`sharp`/`photo`, and ends at the `brightest`.
    Multiply { buffers: TileBuffers, momentum: f32, restraint: f32, pedestal: f32, brightest: f32 },
    /// Moves to the perceptual scale, given Hx in `blurred`: R, at most `ceiling`, into `sharp` and `first`, and the
    /// residual into `observed`.
    Handover { buffers: TileBuffers, pedestal: f32, clip: f32, linear: bool, ceiling: f32 },
    /// Adds HR, in `blurred`, to the residual in `observed`, and starts `fit` as HR.
    Retarget { buffers: TileBuffers },

    /// The data term's step, from and to a half-transformed `blurred`. Misfit beyond `huber` counts linearly.
    Fit { buffers: TileBuffers, carry: Carry, penalty: f32, huber: f32, clip: f32 },
    /// The prior's step: updates the slopes from `sharp`, and finds their shrinkage. A change of colour costs `chroma`
    /// times as much as one of brightness.
    Shrink { buffers: TileBuffers, carry: Carry, threshold: f32, chroma: f32 },
    /// The divergence of the reflected slopes into `sharp`, transformed down.
    Spread { buffers: TileBuffers, rescale: f32 },
    /// Solves for `sharp` and `blurred`, both left half-transformed. `balance` is the prior's penalty over the
    /// data term's, and `roughness` the spectrum of the Laplacian.
    Solve { buffers: TileBuffers, kernel: Buffer, roughness: Buffer, balance: f32, chroma: f32 },
    /// The luminance of `observed` − `blurred` into `detail` and its layer of `first`.
    Misfit { buffers: TileBuffers, clip: f32 },
    /// Copies a buffer of one layer into the last layer of another: a shader can bind only so many buffers.
    Stack { from: Buffer, to: Buffer },

    /// The features of each 2×2 square of `patch` and the `hints`, through the network's first layer. It and the last are
    /// part of these operations so that no map is as large as the tile. In both, `first` may be grey where `sharp` is
    /// not, and then has its colour.
    Stem { buffers: TileBuffers, patch: Patch, noise: f32, hints: [f32; HINTS], layer: &'a Layer, to: Map },
    /// Each pixel of `from` to the outputs for a 2×2 square of `patch`, which change `sharp` by this `share` of what they
    /// say. They are three fours: a correction and a factor on the detail; how far brightness moves towards the photo, R, the
    /// strong hedge and the slight one; and how far colour moves towards the first three, and towards grey.
    Head { buffers: TileBuffers, patch: Patch, layer: &'a Layer, from: Map, share: f32 },

    /// CIELAB's a and b of the `photo`, which is in colour and shown under this [`bend`](crate::model::lab::bend), into the
    /// first two layers of `blurred`.
    Palette { buffers: TileBuffers, bend: [f32; 2] },
    /// Draws each colour of `sharp` back to within the `margin` of the nearest in that palette: the pixel's own, or one of the
    /// samples around it. It keeps to the part of the torus that is `seen`.
    Confine { buffers: TileBuffers, bend: [f32; 2], seen: [usize; 2], margin: f32 },
}
