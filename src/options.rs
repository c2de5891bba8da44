//! What a caller can set. Every default is meant to be left alone.

use crate::{Error, Kernel, Method, Monitor, Result};

/// Where the per-pixel work runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. A job whose GPU fails is finished on the CPU.
    #[default]
    Auto,
    /// A GPU, even a software one. A GPU fault is an error.
    Gpu,
    /// The CPU.
    Cpu,
}

/// How a [`Deblurrer`](crate::Deblurrer) uses the machine.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Where the per-pixel work runs.
    pub backend: Backend,
    /// CPU threads; `None` takes one a core. The result does not depend on it.
    pub threads: Option<usize>,
    /// An adapter, by its place in [`adapters`](crate::adapters) or by part of its name.
    pub device: Option<String>,
}

/// The values in which the blur took place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Light {
    /// Linear light, as in a camera: the picture's tone curve is undone first.
    Linear,
    /// The stored values, as in an image editor.
    Encoded,
}

/// The settings of one job.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The blur, if it is known. Nothing is then estimated.
    pub kernel: Option<Kernel>,
    /// The side of the window that holds the blur, in pixels; `None` finds it.
    pub kernel_size: Option<usize>,
    /// The values in which the blur took place; `None` finds out.
    pub light: Option<Light>,
    /// Above 1, sharper and noisier; below 1, smoother. From 0.1 to 10.
    pub strength: f32,
    /// How the blur is estimated.
    pub method: Method,
    /// Whether to keep a row for each kernel update in the report. It slows the estimate by about a third.
    pub trace: bool,
    /// Progress and cancellation.
    pub monitor: Monitor,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            kernel: None,
            kernel_size: None,
            light: None,
            strength: 1.0,
            method: Method::default(),
            trace: false,
            monitor: Monitor::default(),
        }
    }
}

impl Options {
    /// Checks the settings that do not depend on the picture. Every job does this first.
    pub fn validate(&self) -> Result<()> {
        if !(0.1..=10.0).contains(&self.strength) {
            return Err(Error::Setting(format!("strength must be from 0.1 to 10, not {}", self.strength)));
        }
        if let Some(size) = self.kernel_size.filter(|size| !(3..=Kernel::MAX_SIDE).contains(size)) {
            return Err(Error::Setting(format!("kernel size must be from 3 to {}, not {size}", Kernel::MAX_SIDE)));
        }
        self.method.validate()
    }
}
