//! Defocus that changes over the frame.

use super::plane::Plane;

/// One size of the disc, and where it holds.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer {
    pub taps: Plane,
    /// Its share of the result, stretched over the photo. What all layers leave of 1 stays as it is.
    pub share: Plane,
}
