//! The way in: one set-up of the machine, for any number of jobs.

pub(crate) mod machine;
pub(crate) mod opening;
pub(crate) mod pace;
pub(crate) mod trials;
pub(crate) mod watch;

use std::slice;

use self::machine::Machine;
use self::pace::Demand;
use crate::engine::Engine;
use crate::model::scale::Scale;
use crate::{
    Burst, Check, Method, Options, Outcome, Picture, Posterior, Report, Result, Setup, burst, check, job, posterior,
    steer,
};

/// Deblurs pictures. It keeps its threads, its device and its buffers from one to the next.
///
/// ```
/// use gpudeblur::{Channels, Deblurrer, Kernel, Options, Picture, Samples, Setup};
///
/// // A step from 50 to 200, smeared over three pixels.
/// let row = (0..64_i32).map(|x| (50 * (x - 30).clamp(1, 4)) as u8);
/// let blurred = Picture::new(64, 64, Channels::Grey, Samples::U8(row.cycle().take(64 * 64).collect()))?;
///
/// let mut options = Options::default();
/// options.kernel = Some(Kernel::new(3, 1, vec![1.0; 3])?);
/// options.light = Some(gpudeblur::Light::Encoded);
/// let outcome = Deblurrer::new(&Setup::default())?.deblur(&blurred, &options)?;
///
/// let Samples::U8(sharp) = outcome.picture.samples() else { unreachable!() };
/// assert!(sharp[32] < 55 && sharp[33] > 195);
/// # Ok::<(), gpudeblur::Error>(())
/// ```
#[derive(Debug)]
pub struct Deblurrer {
    pub(crate) machine: Machine,
}

impl Deblurrer {
    /// Starts the threads. A GPU that may be used opens in the background, so make this before reading the photo.
    ///
    /// If no adapter matches what was asked for, the error comes here. If one matches but does not open, it comes from
    /// each job.
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { machine: Machine::new(setup)? })
    }

    /// Finds the blur and judges it, without removing it.
    pub fn estimate(&mut self, picture: &Picture, options: &Options) -> Result<Report> {
        self.machine.expect(Demand::to_estimate(options));
        options.validate()?;
        let report = self.examine_at(scale(slice::from_ref(picture), options), picture, options)?;
        Ok(self.signed(report))
    }

    /// Tells how blurred a picture is, and whether mending is likely to help, in a fraction of an estimate's time. Of the `options`
    /// only the light and the monitor count.
    pub fn check(&mut self, picture: &Picture, options: &Options) -> Result<Check> {
        let options = &Options { light: options.light, monitor: options.monitor.clone(), ..Options::default() };
        self.machine.expect(Demand::to_estimate(options));
        let scaled = scale(slice::from_ref(picture), options).apply(picture)?;
        let report = self.machine.attempt(false, |engine, _| check::examine(engine, &scaled, options))?;
        Ok(Check::of(self.signed(report)))
    }

    /// Finds the blur, or takes the one in `options`, and removes it if the verdict is to.
    pub fn deblur(&mut self, picture: &Picture, options: &Options) -> Result<Outcome> {
        self.machine.expect(Demand::to_deblur(slice::from_ref(picture), options));
        options.validate()?;
        let scale = scale(slice::from_ref(picture), options);
        let report = self.examine_at(scale, picture, options)?;
        self.restore_at(scale, picture, &report, options)
    }

    /// The second half of [`deblur`](Self::deblur), given the `report` that [`estimate`](Self::estimate) made on this
    /// picture under the same `options`. Only their strength, their amount and their mask may have changed since.
    pub fn restore(&mut self, picture: &Picture, report: &Report, options: &Options) -> Result<Outcome> {
        self.machine.expect(Demand::to_deblur(slice::from_ref(picture), options));
        options.validate()?;
        Options { field: report.field.clone(), ..Options::default() }.check_fit(picture)?;
        steer::check(options, (picture.width(), picture.height()))?;
        self.restore_at(scale(slice::from_ref(picture), options), picture, report, options)
    }

    fn examine_at(&mut self, scale: Scale, picture: &Picture, options: &Options) -> Result<Report> {
        let scaled = scale.apply(picture)?;
        Ok(unscaled(self.machine.attempt(false, |engine, _| steer::examine(engine, &scaled, options))?, scale))
    }

    pub(crate) fn restore_at(
        &mut self,
        scale: Scale,
        picture: &Picture,
        report: &Report,
        options: &Options,
    ) -> Result<Outcome> {
        let (scaled, found) = (scale.apply(picture)?, Report { noise: report.noise / scale.white, ..report.clone() });
        let outcome = self.attempt(|engine, side| job::restore(engine, &scaled, options, &found, side))?;
        let mut result = scale.undo(outcome.picture, &scaled, picture);
        self.machine.pool.install(|| steer::confine(&mut result, picture, options));
        Ok(Outcome { picture: result, report: self.signed(Report { noise: report.noise, ..outcome.report }) })
    }

    /// Makes one sharp picture from several frames of a scene, which it aligns itself.
    pub fn burst(&mut self, frames: &[Picture], options: &Options) -> Result<Burst> {
        self.machine.expect(Demand::to_deblur(frames, options));
        options.validate_whole("a burst")?;
        let scale = scale(frames, options);
        let scaled = scale.apply_to_all(frames)?;
        let mut burst = self.attempt(|engine, side| burst::burst(engine, &scaled, options, side))?;
        burst.frames.iter_mut().for_each(|frame| frame.noise *= scale.white);
        let mut picture = scale.undo(burst.picture, &scaled[burst.reference], &frames[burst.reference]);
        self.machine.pool.install(|| steer::confine(&mut picture, &frames[burst.reference], options));
        Ok(Burst { picture, report: self.signed(unscaled(burst.report, scale)), ..burst })
    }

    /// The mean and the variance of the sharp picture's gradients, under the kernel in `options` or an estimated one.
    ///
    /// The picture and the kernel together may measure 2,048 pixels a side.
    pub fn posterior(&mut self, picture: &Picture, options: &Options) -> Result<Posterior> {
        self.machine.expect(Demand::to_estimate(options));
        options.validate_whole("a posterior")?;
        let posterior = self.machine.attempt(false, |engine, _| posterior::posterior(engine, picture, options));
        self.machine.take_counters();
        posterior
    }

    /// Runs `work`, which is told the longest side for its tiles, on the best engine that gets through it.
    pub(crate) fn attempt<T: Send>(&mut self, work: impl Fn(&mut dyn Engine, usize) -> Result<T> + Sync) -> Result<T> {
        self.machine.attempt(true, work)
    }

    /// Adds to a report who did the work, and how it went.
    pub(crate) fn signed(&mut self, report: Report) -> Report {
        self.machine.signed(report)
    }
}

/// The research settings speak of a white of 1.
fn scale(frames: &[Picture], options: &Options) -> Scale {
    let usual = Method { preset: options.method.preset, ..Method::default() };
    Scale::of(frames, options.method != usual || !usual.preset.is_tuned())
}

fn unscaled(mut report: Report, scale: Scale) -> Report {
    report.noise *= scale.white;
    report.trace.iter_mut().for_each(|row| row.noise_variance *= scale.white * scale.white);
    report
}
