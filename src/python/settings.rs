//! Python's keyword arguments, as the library's settings.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::arrays::Array;
use super::named;
use crate::io::{load_field, measured_kernel, pictured_kernel};
use crate::{Backend, BlurModel, Error, Kernel, Light, Mask, Method, Options, Preset, Region, Result, Samples, Setup};

/// The attributes of `gpudeblur._settings.Settings`.
#[derive(FromPyObject)]
pub struct Settings {
    psf: Option<Array>,
    mask: Option<Array>,
    regions: Vec<[usize; 4]>,
    region_only: bool,
    line: Option<f32>,
    angle: f32,
    disc: Option<f32>,
    field: Option<PathBuf>,
    candidate: Option<String>,
    strength: f32,
    amount: f32,
    kernel_size: Option<usize>,
    light: String,
    blur: String,
    backend: String,
    threads: Option<usize>,
    network: bool,
    preset: String,
    force: bool,
}

impl Settings {
    pub fn setup(&self) -> Result<Setup> {
        let backends = [("auto", Backend::Auto), ("gpu", Backend::Gpu), ("cpu", Backend::Cpu)];
        Ok(Setup { backend: choice("backend", &self.backend, &backends)?, threads: self.threads, device: None })
    }

    /// With a warning for each thing that had to be done to the PSF.
    pub fn into_options(self) -> Result<(Options, Vec<String>)> {
        let lights = [("auto", None), ("linear", Some(Light::Linear)), ("encoded", Some(Light::Encoded))];
        let blurs = [("auto", BlurModel::Auto), ("uniform", BlurModel::Uniform), ("varying", BlurModel::Varying)];
        let presets = [("tuned", Preset::Tuned), ("literal", Preset::Literal), ("assisted", Preset::Assisted)];
        let psf = self.psf.map(|psf| match (&psf.shape[..], &psf.samples) {
            (&[height, width], Samples::F32(taps)) => measured_kernel(width, height, taps.clone()),
            _ => pictured_kernel(&psf.into_picture()?),
        });
        let (kernel, warnings) = psf.transpose()?.map(|loaded| (loaded.kernel, loaded.warnings)).unzip();
        let by_hand =
            self.line.map(|length| Kernel::line(length, self.angle)).or(self.disc.map(Kernel::disc)).transpose()?;
        let field = self.field.map(|path| load_field(&path).map_err(|error| named(error, &path))).transpose()?;
        let options = Options {
            kernel: kernel.or(by_hand),
            candidate: self.candidate.filter(|_| field.is_none()).map(|name| name.parse()).transpose()?,
            field,
            mask: self.mask.map(Array::into_picture).transpose()?.as_ref().map(Mask::new),
            regions: self.regions.into_iter().map(|[x, y, width, height]| Region::new(x, y, width, height)).collect(),
            region_only: self.region_only,
            strength: self.strength,
            amount: self.amount,
            network: self.network,
            force: self.force,
            method: Method { preset: choice("preset", &self.preset, &presets)?, ..Method::default() },
            kernel_size: self.kernel_size,
            light: choice("light", &self.light, &lights)?,
            blur: choice("blur", &self.blur, &blurs)?,
            ..Options::default()
        };
        options.validate()?;
        Ok((options, warnings.unwrap_or_default()))
    }
}

fn choice<T: Copy>(name: &str, given: &str, words: &[(&str, T); 3]) -> Result<T> {
    let [a, b, c] = words.map(|(word, _)| word);
    let found = words.iter().find(|(word, _)| *word == given).map(|(_, value)| *value);
    found.ok_or_else(|| Error::Setting(format!("{name} must be {a:?}, {b:?} or {c:?}, not {given:?}")))
}
