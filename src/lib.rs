//! Blind photo deblurring by variational Bayes, on the GPU or the CPU.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod error;
mod model;
mod monitor;
mod options;
mod report;
pub mod simulate;

pub use error::{Error, Result};
pub use model::kernel::Kernel;
pub use model::picture::{Channels, Picture, Samples};
pub use model::tone::ToneCurve;
pub use monitor::{Monitor, Stage};
pub use options::{Backend, Light, Options, Setup};
pub use report::{Counters, Doubt, Outcome, Report, Verdict};
