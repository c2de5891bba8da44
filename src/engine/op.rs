//! What each operation computes. Each has a shader and a CPU twin of its name.
//!
//! A buffer is *in space*, *half-transformed* (down the columns only) or a *spectrum*. Forward transforms are
//! unscaled; whatever starts an inverse divides by the area.

use super::layers::LayerOp;
use super::step::StepOp;
use super::tile::Tiles;
use super::torus::Buffer;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::shot::Shot;
use crate::{Picture, Prior};

/// The flaw of a transparent pixel; that of a clipped one is at most 1.
pub const HIDDEN_FLAW: f32 = 100.0;
/// The weights of red, green and blue in luminance (Rec. 601).
pub const LUMA: [f32; 3] = [0.299, 0.587, 0.114];
/// The least σ² that a prior is asked about: MAP drives gradients to exactly 0.
pub const LEAST_VARIANCE: f32 = 1e-12;

/// Where an operation leaves its sums. Each place holds two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sum {
    /// Of operations in space whose sums only the host reads.
    Space,
    /// The weighted energy of a spectrum.
    Energy,
    /// ‖k‖²/λ under the weights, by which the solver's equations are divided; or what sets the trained step's unit.
    Norm,
    /// The preconditioned residual of conjugate gradients, and the sum of coverage·C.
    Progress,
}

impl Sum {
    pub const COUNT: usize = 4;
}

/// Where the pixels of a pyramid level lie on the base plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sampling {
    /// The middle of the first pixel.
    pub origin: [f32; 2],
    pub spacing: f32,
    /// The width of the Gaussian that is applied first.
    pub sigma: f32,
    pub width: usize,
    pub height: usize,
}

/// The buffers of the solve for μ, in space. Its equations are scaled so that the data term's diagonal is 1.
#[derive(Debug, Clone, Copy)]
pub struct Solver {
    /// μ: horizontal differences in the real part and vertical ones in the imaginary part.
    pub mean: Buffer,
    /// Hᵀ(y − Hμ), less the curl term's gradient: it outlives a change of ω.
    pub data_gradient: Buffer,
    /// ω.
    pub prior_precision: Buffer,
    /// ‖k̄‖²/‖k‖²: 1 inside the frame, falling off at its border.
    pub coverage: Buffer,
    pub direction: Buffer,
    pub work: Buffer,
    /// The weight of the curl term.
    pub curl: f32,
}

/// How the variance σ² of a gradient becomes its weight ω.
#[derive(Debug, Clone, Copy)]
pub struct Belief<'a> {
    pub prior: &'a Prior,
    /// Whether σ² includes C, as in variational Bayes; MAP leaves it out.
    pub uncertain: bool,
    /// The share of σ² that comes from the other direction.
    pub mix: f32,
}

/// What [`Op::Filter`] multiplies by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gain {
    /// The imaginary part of a buffer of weights, over the norm.
    Curvature,
    /// A kernel's spectrum.
    Kernel,
    /// Its conjugate, over ‖k‖².
    Adjoint,
    /// The conjugate of any spectrum, times these weights. It leaves [`Sum::Energy`] of what it is given, which
    /// has one layer.
    Weighted(Buffer),
}

/// What follows the move of an [`Op::Advance`].
#[derive(Debug, Clone, Copy)]
pub enum Next<'a> {
    /// An update of C and ω, from ω = `reset` if given, and the steepest direction under them.
    Reweight { belief: Belief<'a>, reset: Option<f32> },
    /// The direction that is conjugate to the last.
    Conjugate,
    /// No direction: μ itself goes into `work`.
    End,
}

#[derive(Debug, Clone, Copy)]
pub enum Op<'a> {
    /// Holds a photo where the work is done, if there is room, in place of the last one.
    Keep { picture: &'a Picture },
    /// Gives up that photo, and the base and level planes.
    Release,
    /// Makes the base plane: luminance and flaws of `rect`, averaged over squares of `step` pixels. A stored
    /// value from `clip` up is a flaw. `is_kept` says that `picture` is the last that was given to [`Keep`](Self::Keep).
    Luminance { picture: &'a Picture, is_kept: bool, rect: Rect, step: usize, response: Response, clip: f32 },
    /// Exchanges the base plane with a spare one.
    SwapBase,
    /// Makes the level plane from the base plane.
    Resample(Sampling),
    /// The root of the level plane's light into the real part, and 1 into the imaginary part, where it is visible.
    Brightness { to: Buffer },
    /// The level plane's differences into `observed` and `copy`, and 1 into `mask`, where no flaw reaches `flaw_limit`. Given the
    /// [`Brightness`](Self::Brightness) of their `surroundings`, they are divided by twice that, which evens out photon
    /// noise. [`Sum::Space`]: the count and the energy of those in the mask.
    Differences { observed: Buffer, copy: Buffer, mask: Buffer, flaw_limit: f32, surroundings: Option<Buffer> },

    /// Puts the middle of `taps` on the origin, and transforms down.
    Place { taps: &'a Plane, to: Buffer },
    /// Transforms down as many layers as `to` has. `from` may be `to`.
    ColumnFft { from: Buffer, to: Buffer },
    /// Completes an inverse transform.
    InverseColumnFft { buffer: Buffer },
    /// Completes a forward transform. [`Sum::Energy`], if there are `weights`.
    RowFft { from: Buffer, to: Buffer, weights: Option<Buffer> },
    /// Multiplies two spectra and the weights, and starts the inverse transform.
    Product { left: Buffer, right: Buffer, conjugate: bool, weights: Option<Buffer>, to: Buffer },
    /// Transforms across, multiplies and transforms back.
    Filter { work: Buffer, by: Buffer, gain: Gain },

    /// Sets the real part of `weights` to W = 1/(`residual_spectrum` + `texture`·|K|²), and sets or `add`s
    /// `noise_precision`·W·|K|² in the imaginary part. [`Sum::Norm`]: the mean of that part, and of |K|².
    FrequencyWeights {
        kernel: Buffer,
        residual_spectrum: Buffer,
        weights: Buffer,
        texture: f32,
        noise_precision: f32,
        add: bool,
    },
    /// Completes the inverse of Hμ, takes mask·e/(1 + `outlier`·|e|²) with e = y − Hμ, and transforms down.
    /// Without `observed`, e = Hμ. [`Sum::Space`]: the masked sum of e².
    Residual { work: Buffer, observed: Option<Buffer>, mask: Buffer, outlier: f32 },
    /// Completes the inverse in `work`, and puts it times `noise_precision` over the norm into `data_gradient`:
    /// added to what is there, or else less the curl term.
    DataGradient { solver: Solver, noise_precision: f32, add: bool },
    /// If it `moves`, takes the step that is best along the search direction. Then finds the `next` direction, and transforms
    /// it down into `work`. [`Sum::Progress`], except at the end.
    Advance { solver: Solver, moves: bool, next: Next<'a> },
    /// Completes the inverse in `work`, and adds the curl term. Its sums tell the next [`Advance`](Self::Advance) how far to
    /// move, and what progress will be left there.
    Curvature { solver: Solver },
    /// C into `work`, or else the `costs` of each pixel but for its misfit.
    /// [`Sum::Space`]: the sum of g(σ) − log C − 1, the prior's part of the cost.
    Posterior { solver: Solver, belief: Belief<'a>, costs: bool },

    /// The spectrum `factor`·`left`·conj(`right`)·(`offset` + the imaginary part of `power`)^`exponent`.
    Quotient { left: Buffer, right: Buffer, power: Buffer, offset: f32, exponent: f32, factor: f32, to: Buffer },
    /// `to` = `kept`·`to` + `added`·`from` + `lift`, in space. The second term is halved where any layer of the `doubt`
    /// buffer reaches the number beside it, and soon gone beyond.
    Blend {
        to: Buffer,
        kept: f32,
        from: Buffer,
        added: f32,
        lift: f32,
        doubt: Option<(Buffer, f32)>,
        keeps_unseen: bool,
    },

    /// A layer of a network.
    Layer(LayerOp<'a>),
    /// A part of the trained step.
    Step(StepOp),

    /// Two tiles of a picture into `observed`, and into `blurred` with all that is unseen filled in.
    Load { picture: &'a Picture, tiles: &'a Tiles, observed: Buffer, blurred: Buffer },
    /// The same for what a burst's frame shows of the reference's tiles. Where it has nothing, they are
    /// [`MISSING`](crate::model::shot::MISSING).
    Warp { shot: &'a Shot<'a>, tiles: &'a Tiles, observed: Buffer, blurred: Buffer },
}

impl Op<'_> {
    /// A [`Blend`](Self::Blend) of two buffers and nothing more.
    pub fn blend(to: Buffer, kept: f32, from: Buffer, added: f32) -> Self {
        Self::Blend { to, kept, from, added, lift: 0.0, doubt: None, keeps_unseen: false }
    }
}
