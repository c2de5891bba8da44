//! The per-pixel work, as a short list of operations that two back ends carry out.
//!
//! An engine holds complex *buffers* on one torus. Two real pictures share a buffer as its real and imaginary
//! parts, since a real kernel blurs them apart. A 2-D transform is two passes, down the columns and across the
//! rows, and most operations do their arithmetic inside one of those passes.

mod backend;
pub mod cpu;
pub mod gpu;
mod layers;
mod op;
mod readback;
mod restoration;
mod step;
#[cfg(test)]
pub mod tests;
mod tile;
mod torus;

pub use backend::*;
pub use layers::*;
pub use op::*;
pub use readback::*;
pub use restoration::*;
pub use step::*;
pub use tile::*;
pub use torus::*;
