//! Every item of d7fcc69's public API, with its type.

use std::fmt::{Debug, Display};
use std::time::Duration;

use gpudeblur::simulate::{Shape, Simulation};
use gpudeblur::theory::{self, Grid, Penalty};
use gpudeblur::{
    Adapter, AdapterKind, Backend, BlurField, BlurModel, Burst, BurstFrame, Channels, Counters, Deblurrer, Doubt,
    Error, Inference, Kernel, Light, Method, Mismatch, Monitor, Noise, Options, Outcome, Picture, Pose, Posterior,
    Preset, Prior, Report, Result, Samples, Setup, Stage, ToneCurve, TraceRow, Verdict,
};
use image::DynamicImage;

fn traits() {
    traits!(Deblurrer => Debug + Send);
    traits!(Setup, Options, Monitor, Method, Prior, Noise, Preset, Inference, Backend, BlurModel, Counters => Default);
    traits!(Setup, Options, Monitor, Report, Outcome, Burst, BurstFrame, Simulation => Debug + Clone + Send + Sync);
    traits!(Picture, Samples, ToneCurve, Kernel, BlurField, Method, Prior, Posterior, Shape, Error
        => Debug + Clone + PartialEq + Send + Sync);
    traits!(Noise, Pose, TraceRow, Penalty, Grid<'static> => Debug + Copy + PartialEq + Send + Sync);
    traits!(Backend, BlurModel, Light, Channels, Stage, Verdict, Doubt, Mismatch, Inference, Preset, Counters
        => Debug + Copy + Eq + Send + Sync);
    traits!(Adapter => Debug + Clone + Eq);
    traits!(AdapterKind => Debug + Copy + Ord);
    traits!(Verdict, Doubt, Mismatch => Display);
    traits!(Error => std::error::Error);
    traits!(Picture => TryFrom<DynamicImage, Error = Error> + TryInto<DynamicImage, Error = Error>);
}

fn fields() {
    fields!(Setup { backend: Backend, threads: Option<usize>, device: Option<String> });
    fields!(Options {
        kernel: Option<Kernel>, field: Option<BlurField>, blur: BlurModel, focal_length: Option<f32>,
        kernel_size: Option<usize>, light: Option<Light>, strength: f32, method: Method, trace: bool, monitor: Monitor
    });
    fields!(Method { prior: Prior, inference: Inference, noise: Noise, preset: Preset });
    fields!(Outcome { picture: Picture, report: Report });
    fields!(Report {
        verdict: Verdict, kernel: Kernel, field: Option<BlurField>, light: Light, noise: f32, backend: Backend,
        counters: Option<Counters>, estimate_time: Duration, restore_time: Duration, warnings: Vec<String>,
        trace: Vec<TraceRow>
    });
    fields!(Counters {
        dispatches: u64,
        submissions: u64,
        readbacks: u64,
        bytes_uploaded: u64,
        bytes_downloaded: u64,
        bytes_moved: u64,
        peak_memory: u64,
        waiting: Duration
    });
    fields!(TraceRow {
        level: usize,
        scale: f32,
        iteration: usize,
        cost: f32,
        noise_variance: f32,
        kernel_change: f32
    });
    fields!(Posterior {
        width: usize, height: usize, mean: [Vec<f32>; 2], variance: [Vec<f32>; 2], noise_variance: f32, cost: f32
    });
    fields!(Burst { picture: Picture, report: Report, reference: usize, frames: Vec<BurstFrame> });
    fields!(BurstFrame { left_out: Option<Mismatch>, weight: f32, noise: f32, kernel: Kernel });
    fields!(Pose { shift: [f32; 2], roll: f32, weight: f32 });
    fields!(Adapter { name: String, api: String, kind: AdapterKind });
    fields!(Simulation { shape: Shape, roll: f32, noise: f32, seed: u64, light: Light });
    fields!(Penalty { value: f64, gamma: f64 });
}

fn variants(text: fn() -> String, x: f32) {
    let _ = [Backend::Auto, Backend::Gpu, Backend::Cpu];
    let _ = [BlurModel::Auto, BlurModel::Uniform, BlurModel::Varying];
    let _ = [Light::Linear, Light::Encoded];
    let _ = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba];
    let _ = [Samples::U8(vec![0_u8]), Samples::U16(vec![0_u16]), Samples::F32(vec![x])];
    let _ = [Stage::Estimate, Stage::Restore];
    let _ = [Verdict::Deblurred, Verdict::AlreadySharp, Verdict::Unreliable(Doubt::TooSmall)];
    let _ = [Doubt::TooFewEdges, Doubt::TooMuchNoise, Doubt::UnevenBlur, Doubt::Pattern];
    let _ = [Mismatch::Size, Mismatch::Scene];
    let _ = [Inference::Variational, Inference::Map];
    let _ = [Preset::Tuned, Preset::Literal];
    let _ = [Noise::Learned(Some(x)), Noise::Annealed(x, x), Noise::Fixed(x)];
    let _ = [Prior::Jeffreys, Prior::Lp(x), Prior::Mixture(vec![(x, x)]), Prior::Affine(x, x)];
    let _ = [AdapterKind::Discrete, AdapterKind::Integrated, AdapterKind::Other, AdapterKind::Software];
    let _ = [Shape::Shake { size: x }, Shape::Line { length: x, angle: x }, Shape::Disc { diameter: x }];
    let _ = [Shape::Gaussian { sigma: x }, Shape::Kernel(Kernel::identity())];
    let _ = [Error::Picture(text()), Error::Kernel(text()), Error::Setting(text()), Error::NoAdapter(text())];
    let _ = [Error::OutOfMemory, Error::Device(text()), Error::Cancelled];
}

fn functions() {
    let _: fn(&Setup) -> Result<Deblurrer> = Deblurrer::new;
    let _: fn(&mut Deblurrer, &Picture, &Options) -> Result<Report> = Deblurrer::estimate;
    let _: fn(&mut Deblurrer, &Picture, &Options) -> Result<Outcome> = Deblurrer::deblur;
    let _: fn(&mut Deblurrer, &[Picture], &Options) -> Result<Burst> = Deblurrer::burst;
    let _: fn(&mut Deblurrer, &Picture, &Options) -> Result<Posterior> = Deblurrer::posterior;
    let _: fn() -> Vec<Adapter> = gpudeblur::adapters;
    let _: fn(&Options) -> std::result::Result<(), Error> = Options::validate;
    let _: fn(&Method) -> Result<()> = Method::validate;
    let _: (fn() -> Prior, fn(&Prior) -> Result<()>) = (Prior::levin_mixture, Prior::validate);
    let _: (Monitor, fn(&Monitor)) = (Monitor::new(|_: Stage, _: f32| ()), Monitor::cancel);

    let _: fn(usize, usize, Channels, Samples) -> Result<Picture> = Picture::new;
    let _: fn(Picture, ToneCurve) -> Picture = Picture::with_tone;
    let _: [fn(&Picture) -> usize; 2] = [Picture::width, Picture::height];
    let _: (fn(&Picture) -> Channels, fn(&Picture) -> &ToneCurve) = (Picture::channels, Picture::tone);
    let _: (fn(&Picture) -> &Samples, fn(Picture) -> Samples) = (Picture::samples, Picture::into_samples);
    let _: [fn(Channels) -> usize; 2] = [Channels::count, Channels::colours];
    let _: fn(Channels) -> bool = Channels::has_alpha;
    let _: [fn() -> ToneCurve; 2] = [ToneCurve::linear, ToneCurve::srgb];
    let _: (Result<ToneCurve>, fn(&ToneCurve) -> bool) = (ToneCurve::from_fn(f64::sqrt), ToneCurve::is_linear);
    let _: [fn(&ToneCurve, f32) -> f32; 2] = [ToneCurve::to_linear, ToneCurve::to_stored];

    let _: (usize, fn(usize, usize, Vec<f32>) -> Result<Kernel>) = (Kernel::MAX_SIDE, Kernel::new);
    let _: [fn(&Kernel) -> usize; 2] = [Kernel::width, Kernel::height];
    let _: (fn() -> Kernel, fn(&Kernel) -> &[f32]) = (Kernel::identity, Kernel::taps);
    let _: fn([f32; 2], f32, f32) -> Pose = Pose::new;
    let _: fn(usize, usize, Option<f32>, Vec<Pose>) -> Result<BlurField> = BlurField::new;
    let _: [fn(&BlurField) -> usize; 2] = [BlurField::width, BlurField::height];
    let _: (fn(&BlurField) -> Option<f32>, fn(&BlurField) -> &[Pose]) = (BlurField::focal_length, BlurField::poses);
    let _: fn(&BlurField, f32, f32) -> Result<Kernel> = BlurField::kernel_at;

    let _: (fn(Shape) -> Simulation, fn(&Simulation) -> Result<Kernel>) = (Simulation::new, Simulation::kernel);
    let _: fn(&Simulation, &Picture) -> Result<Picture> = Simulation::apply;
    let _: fn(usize, &'static [f64]) -> Result<Grid<'static>> = Grid::new;
    let _: fn(&Prior, Grid<'_>, Grid<'_>, Grid<'_>, f64) -> Result<f64> = theory::cost;
    let _: fn(f64, f64) -> Penalty = theory::jeffreys_penalty;
    let _: fn(&Prior, f64, f64) -> Penalty = theory::penalty;
    let _: Penalty = theory::penalty_from_energy(f64::sqrt, 1.0_f64, 1.0_f64);
}
