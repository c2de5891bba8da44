//! Plain data and plain maths, with no knowledge of back ends.

pub mod kernel;
pub mod picture;
pub mod plane;
pub mod tone;
