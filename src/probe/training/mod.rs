//! The samples that the networks are trained on, and fresh cases to measure on.

mod belief;
mod occasion;
mod pyramid;
mod sample;
mod wrong_kernel;

pub use occasion::phone_shake;
pub use pyramid::pyramid;
pub use sample::restoration;
