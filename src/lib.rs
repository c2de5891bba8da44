//! Blind photo deblurring by variational Bayes, on the GPU or the CPU.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod analysis;
mod burst;
mod check;
mod deblurrer;
mod engine;
mod error;
mod estimate;
#[cfg(feature = "io")]
pub mod io;
mod job;
mod judge;
mod method;
mod model;
mod monitor;
mod nn;
mod options;
mod posterior;
#[doc(hidden)]
pub mod probe;
#[cfg(feature = "python")]
mod python;
mod report;
mod restore;
pub mod simulate;
mod steer;
#[cfg(test)]
mod tests;
pub mod theory;
mod vb;
mod vectors;
mod workers;

pub use burst::{Burst, BurstFrame, Mismatch};
pub use check::{Blurriness, Check};
pub use deblurrer::Deblurrer;
pub use engine::gpu::adapter::{Adapter, AdapterKind, adapters};
pub use error::{Error, Result};
pub use method::{Inference, Method, Noise, Posterior, Preset, TraceRow};
pub use model::area::{Mask, Region};
pub use model::evidence::{BlurKind, Evidence};
pub use model::field::BlurField;
pub use model::kernel::Kernel;
pub use model::origin::Origin;
pub use model::picture::{Channels, Picture, Samples};
pub use model::poses::Pose;
pub use model::prior::Prior;
pub use model::tone::ToneCurve;
pub use monitor::{Monitor, Stage};
pub use options::{Backend, BlurModel, Light, Options, Setup};
pub use report::{Counters, Doubt, Outcome, Report, Verdict};
