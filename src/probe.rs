//! Timing the stages of a job on both back ends, for `gpudeblur bench` and the benchmarks. Not a stable interface.

mod network;
mod shadow;
mod stages;
pub mod training;
mod workload;

use std::fmt;
use std::time::{Duration, Instant};

pub use network::network_and_peak;
pub use shadow::{Count, count};
pub use stages::Part;
pub use workload::Workload;

use crate::engine::gpu::adapter;
pub use crate::engine::gpu::card::modelled;
use crate::{Adapter, AdapterKind, Backend, Deblurrer, Result, Setup};
use stages::Measurement;

/// Both back ends of this machine.
#[derive(Debug)]
pub struct Rig {
    cpu: Deblurrer,
    gpu: Option<(Adapter, Deblurrer, Duration)>,
}

impl Rig {
    /// [`Backend::Auto`] takes the best adapter that is no emulation, and goes without if there is none.
    pub fn new(setup: &Setup) -> Result<Self> {
        let start = Instant::now();
        let adapter = match (setup.backend, setup.device.as_deref()) {
            (Backend::Cpu, _) => None,
            (Backend::Auto, None) => {
                crate::adapters().into_iter().find(|adapter| adapter.kind != AdapterKind::Software)
            }
            (_, wanted) => Some(adapter::matching(wanted)?.remove(0).description),
        };
        let open = |backend: Backend| -> Result<Deblurrer> {
            let mut deblurrer = Deblurrer::new(&Setup { backend, ..setup.clone() })?;
            deblurrer.attempt(|_, _| Ok(())).map(|()| deblurrer)
        };
        let gpu = adapter
            .map(|adapter| open(Backend::Gpu).map(|deblurrer| (adapter, deblurrer, start.elapsed())))
            .transpose()?;
        Ok(Self { gpu, cpu: open(Backend::Cpu)? })
    }

    /// The GPU that is timed.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu.as_ref().map(|(adapter, ..)| adapter)
    }

    /// The time that it took to find it, open it, compile the shaders and test them.
    pub fn opening(&self) -> Option<Duration> {
        self.gpu.as_ref().map(|&(.., opening)| opening)
    }

    /// Whether that is an emulation on the CPU, whose times say nothing of a real card's.
    pub fn is_emulated(&self) -> bool {
        self.adapter().is_some_and(|adapter| adapter.kind == AdapterKind::Software)
    }

    /// The side of a picture that takes well under a minute here: 12 MP, or next to nothing in an emulation.
    pub fn usual_side(&self) -> usize {
        if self.is_emulated() { Workload::LEAST_SIDE } else { 3456 }
    }

    /// Times one part on each back end, and compares the results.
    pub fn compare(&mut self, part: Part, workload: &Workload) -> Result<Row> {
        let cpu = part.measure(&mut self.cpu, workload)?;
        let gpu = self.gpu.as_mut().map(|(_, gpu, _)| part.measure(gpu, workload)).transpose()?;
        let figures = |gpu: Measurement| GpuFigures {
            time: gpu.time,
            modelled: gpu.modelled,
            speed_up: cpu.time.as_secs_f64() / gpu.time.as_secs_f64(),
            bandwidth: gpu.bytes_moved as f64 / gpu.time.as_secs_f64(),
            difference: gpu.product.difference(&cpu.product),
        };
        Ok(Row { part, side: part.side(workload), cpu: cpu.time, gpu: gpu.map(figures) })
    }
}

/// One part on both back ends. It displays as a line under [`Row::HEAD`].
#[derive(Debug, Clone, Copy)]
pub struct Row {
    /// What was timed.
    pub part: Part,
    /// The side of the square that it worked on, in pixels.
    pub side: usize,
    /// The time on the CPU back end.
    pub cpu: Duration,
    /// The same on the GPU, if there is one.
    pub gpu: Option<GpuFigures>,
}

/// How the GPU did.
#[derive(Debug, Clone, Copy)]
pub struct GpuFigures {
    /// From the first command to the arrival of the result.
    pub time: Duration,
    /// What [the modelled card](modelled) would take over the same work, without its host.
    pub modelled: Duration,
    /// The CPU's time over the GPU's.
    pub speed_up: f64,
    /// Bytes of device memory that the shaders read and wrote, per second.
    pub bandwidth: f64,
    /// The largest difference between the two results, over the largest value of the CPU's.
    pub difference: f32,
}

impl Row {
    /// The names of the columns.
    pub const HEAD: &str =
        "stage             pixels     CPU, ms     GPU, ms   model, ms  speed-up      GB/s  difference";
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = |time: Duration| format!("{:.3}", 1e3 * time.as_secs_f64());
        let [time, modelled, speed_up, bandwidth, difference] = match self.gpu {
            Some(gpu) => [
                milliseconds(gpu.time),
                milliseconds(gpu.modelled),
                format!("{:.3}", gpu.speed_up),
                format!("{:.2}", gpu.bandwidth / 1e9),
                format!("{:.1e}", gpu.difference),
            ],
            None => ["-"; 5].map(String::from),
        };
        let (name, size, cpu) = (self.part.name(), format!("{0}×{0}", self.side), milliseconds(self.cpu));
        write!(f, "{name:<12}{size:>12}{cpu:>12}{time:>12}{modelled:>12}{speed_up:>10}{bandwidth:>10}{difference:>12}")
    }
}
