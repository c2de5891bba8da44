//! What a verdict rests on.

use std::fmt;

/// What kind of candidate won.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlurKind {
    /// A kernel that was learned from nothing.
    FreeForm,
    /// One that was learned from the trail of a light. No candidate is of this kind.
    Trail,
    /// Straight motion at an even pace.
    Line,
    /// Defocus.
    Disc,
    /// A mix of camera poses.
    Poses,
    /// Defocus whose size changes with the depth. No candidate is of this kind: a grid serves.
    Depth,
    /// A kernel for each cell of a grid.
    Grid,
}

impl fmt::Display for BlurKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FreeForm => "free-form",
            Self::Trail => "trail",
            Self::Line => "line",
            Self::Disc => "disc",
            Self::Poses => "poses",
            Self::Depth => "depth",
            Self::Grid => "grid",
        })
    }
}

/// What was measured of the best blur. Unless it is predicted, a gain is the logarithm of a ratio of free energies, averaged over places from all
/// over the frame: a right kernel gains from 0.1 to 0.7.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// Where the blur came from.
    pub kind: BlurKind,
    /// How much nearer to the sharp scene the judge expects the result to be than the photo is, in dB.
    pub predicted_gain: f32,
    /// How much better than no blur it explains the photo.
    pub gain: f32,
    /// How much better than a slight blob, which gains by smoothing noise alone.
    pub gain_over_blob: f32,
    /// How much better than any blob it explains the spectrum of the photo's fine texture. It is not measured, and 0.
    pub texture_gain: f32,
    /// The share of the places that it explains clearly better than no blur.
    pub assent: f32,
    /// The share that it explains clearly worse.
    pub dissent: f32,
    /// How far the places prefer the same blur at another size: from 0, if none does, to 1.
    pub size_doubt: f32,
    /// About how many lights have left a trail of its length. It is not measured, and 0.
    pub echoes: f32,
    /// How much worse than no blur a slight blob explains the crispest places, at full size.
    pub crispness: f32,
    /// The share of the finest detail that is noise.
    pub noise_share: f32,
    /// The kernel's standard deviation along its long axis, in pixels.
    pub size: f32,
    /// Its width over its length: 1 for a disc, and near 0 for a line.
    pub roundness: f32,
    /// Whether the kernel is in heavy pieces that lie far apart, which no camera's path and no lens makes.
    pub broken: bool,
}
