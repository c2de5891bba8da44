//! The flags that choose among the paper's algorithms, and the trace of an estimate.

use std::path::{Path, PathBuf};

use gpudeblur::{Inference, Method, Noise, Options, Preset, Prior, TraceRow};

use crate::args::choice;
use crate::batch::{Kind, Target};
use crate::output::{self, Existing};

/// The paper's β.
const USUAL_BETA: f32 = 1.15;
/// The paper's d/n, which serves as the end of annealing too.
const USUAL_FLOOR: f32 = 1e-4;

#[derive(Debug, clap::Args)]
#[group(id = "research")]
#[command(next_help_heading = "Research")]
pub struct Research {
    /// The prior on gradients: jeffreys, lp:P, affine:A[,B], mixture (Levin's) or mixture:WEIGHT,PRECISION,...
    #[arg(long, default_value = "jeffreys", value_parser = prior)]
    prior: Prior,
    /// Variational Bayes, or MAP, which sets the variances to 0
    #[arg(long, default_value = "vb", value_parser = choice(&[("vb", Inference::Variational), ("map", Inference::Map)]))]
    inference: Inference,
    /// The noise variance, where white is 1: learned[:FLOOR], annealed[:BETA[,FLOOR]] or fixed:VARIANCE
    #[arg(long, value_name = "RULE", default_value = "learned", value_parser = noise)]
    noise: Noise,
    /// The paper's loop with the trained step, alone with its best schedule, or with its updates as printed
    #[arg(long, default_value = "assisted", value_parser = choice(&[
        ("assisted", Preset::Assisted), ("tuned", Preset::Tuned), ("literal", Preset::Literal),
    ]))]
    preset: Preset,
    /// Also write the cost, noise variance and kernel change of every update, as .csv
    #[arg(long, value_name = "FILE|FOLDER")]
    trace: Option<PathBuf>,
}

impl Research {
    /// `options` with these choices made.
    pub fn applied(&self, mut options: Options) -> Options {
        options.method.prior = self.prior.clone();
        options.method.inference = self.inference;
        options.method.noise = self.noise;
        options.method.preset = self.preset;
        options.trace = self.trace.is_some();
        options
    }

    /// The trace, as a companion of a command's output.
    pub fn target(&self) -> Target<'_> {
        Target { flag: "--trace", given: self.trace.as_deref(), suffix: "-trace", kind: Kind::Table }
    }
}

pub fn save_trace(path: &Path, rows: &[TraceRow], existing: Existing) -> anyhow::Result<()> {
    let line = |&TraceRow { level, scale, iteration, cost, noise_variance, kernel_change, .. }: &TraceRow| {
        format!("{level},{scale},{iteration},{cost},{noise_variance},{kernel_change}\n")
    };
    let mut table: String = "level,scale,iteration,cost,noise_variance,kernel_change\n".into();
    table.extend(rows.iter().map(line));
    output::write(path, table.as_bytes(), existing)
}

/// Splits `NAME` or `NAME:NUMBER,NUMBER,...`.
fn name_and_numbers(text: &str) -> Result<(&str, Vec<f32>), String> {
    let Some((name, list)) = text.split_once(':') else { return Ok((text, Vec::new())) };
    let number = |word: &str| word.trim().parse().map_err(|_| format!("{word:?} is not a number"));
    Ok((name, list.split(',').map(number).collect::<Result<_, _>>()?))
}

fn prior(text: &str) -> Result<Prior, String> {
    let (name, numbers) = name_and_numbers(text)?;
    let prior: Prior = match (name, &numbers[..]) {
        ("jeffreys", []) => Prior::Jeffreys,
        ("lp", &[p]) => Prior::Lp(p),
        ("affine", &[a]) => Prior::Affine(a, 0.0),
        ("affine", &[a, b]) => Prior::Affine(a, b),
        ("mixture", []) => Prior::levin_mixture(),
        ("mixture", pairs) if pairs.len().is_multiple_of(2) => {
            Prior::Mixture(pairs.chunks(2).map(|pair| (pair[0], pair[1])).collect())
        }
        ("mixture", _) => return Err("give a weight and an inverse variance for each Gaussian".into()),
        _ => return Err("give jeffreys, lp:P, affine:A[,B], mixture or mixture:WEIGHT,PRECISION,...".into()),
    };
    prior.validate().map(|()| prior).map_err(|error| error.to_string())
}

fn noise(text: &str) -> Result<Noise, String> {
    let (name, numbers) = name_and_numbers(text)?;
    let mut method = Method::default();
    method.noise = match (name, &numbers[..]) {
        ("learned", []) => Noise::Learned(None),
        ("learned", &[floor]) => Noise::Learned(Some(floor)),
        ("annealed", []) => Noise::Annealed(USUAL_BETA, USUAL_FLOOR),
        ("annealed", &[beta]) => Noise::Annealed(beta, USUAL_FLOOR),
        ("annealed", &[beta, floor]) => Noise::Annealed(beta, floor),
        ("fixed", &[variance]) => Noise::Fixed(variance),
        _ => return Err("give learned[:FLOOR], annealed[:BETA[,FLOOR]] or fixed:VARIANCE".into()),
    };
    method.validate().map(|()| method.noise).map_err(|error| error.to_string())
}
