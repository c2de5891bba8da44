//! The samples that the networks are trained on, and fresh cases to measure on.

mod belief;
mod case;
mod occasion;
mod pyramid;
mod sample;
mod trials;
mod wrong_kernel;

pub use occasion::phone_shake;
pub use pyramid::pyramid;
pub use sample::restoration;
pub use trials::trials;
