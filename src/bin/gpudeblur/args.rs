//! The command line's grammar. Flags that several commands share are groups here; the rest are with their command.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use gpudeblur::{Backend, BlurModel, Light, Options, Setup};

use crate::commands::{bench, blur, burst, deblur, devices, estimate};
use crate::output::Existing;
use crate::photo::{Format, Limit};

pub const EXAMPLES: &str = "\
Examples:
  gpudeblur shaken.jpg                        writes shaken-deblurred.jpg
  gpudeblur shaken.jpg --compare sheet.jpg    and a before/after sheet
  gpudeblur trip/ -r -o sharp/                a folder and its subfolders
  gpudeblur trip/ -r -o sharp/ --skip-existing    resumes that batch
  gpudeblur scan.tif --kernel psf.csv         removes a known blur
  gpudeblur estimate shaken.jpg -o blur.png   finds the blur only
  gpudeblur burst IMG_*.jpg -o sharp.jpg      one picture from several frames

Exit codes:
  0 done   1 a file failed   2 wrong usage   3 all written, but a result is unreliable";

/// Removes camera shake and defocus from photos, with nothing to set.
#[derive(Debug, Parser)]
#[command(name = "gpudeblur", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub deblur: deblur::Args,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Find the blur and write its kernel, leaving the photo alone
    Estimate(estimate::Args),
    /// Make one sharp picture from several frames of a scene
    Burst(burst::Args),
    /// Blur a sharp photo: shake, line, disc, Gaussian or a kernel file
    Blur(blur::Args),
    /// List the GPUs, and the one that would be used
    Devices(devices::Args),
    /// Time each stage on this machine's GPU and CPU
    Bench(bench::Args),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Inputs {
    /// Pictures (JPEG, PNG, TIFF, WebP) or folders of them; - is standard input
    #[arg(value_name = "PHOTO", required = true, help_heading = None::<&str>)]
    pub photos: Vec<PathBuf>,
    /// Go into the subfolders of folders
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Files {
    /// Replace outputs that exist; an input is never replaced
    #[arg(long)]
    overwrite: bool,
    /// Leave out photos whose output exists
    #[arg(long, conflicts_with = "overwrite")]
    skip_existing: bool,
    /// Refuse larger pictures
    #[arg(long, value_name = "N", default_value = "500", value_parser = positive)]
    max_megapixels: f64,
}

impl Files {
    pub fn existing(&self) -> Existing {
        match (self.overwrite, self.skip_existing) {
            (true, _) => Existing::Overwrite,
            (_, true) => Existing::Skip,
            _ => Existing::Refuse,
        }
    }

    pub fn limit(&self) -> Limit {
        Limit::Megapixels(self.max_megapixels)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Writing {
    /// The format to write [default: the output's extension, else the input's format]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// JPEG quality [default: 95, or the input's if that is finer]
    #[arg(long, value_name = "1-100", value_parser = clap::value_parser!(u8).range(1..=100))]
    pub quality: Option<u8>,
    /// Drop all metadata but colour and orientation
    #[arg(long)]
    pub strip_metadata: bool,
}

/// A number, or `auto`.
#[derive(Debug, Clone, Copy)]
struct Auto<T>(Option<T>);

#[derive(Debug, Args)]
#[command(next_help_heading = "Blur")]
pub struct Search {
    /// The side of the window that holds the blur, in pixels
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = whole_or_auto)]
    kernel_size: Auto<usize>,
    /// Where the blur took place: in linear light (a camera) or in the encoded values (an editor)
    #[arg(long, default_value = "auto", value_parser = choice(&[
        ("auto", Auto(None)), ("linear", Auto(Some(Light::Linear))), ("encoded", Auto(Some(Light::Encoded))),
    ]))]
    light: Auto<Light>,
}

impl Search {
    pub fn options(&self) -> Options {
        let mut options: Options = Options::default();
        options.kernel_size = self.kernel_size.0;
        options.light = self.light.0;
        options
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Blur")]
pub struct Model {
    /// One kernel for the whole frame, or a turning camera's blur; auto takes that where it explains the photo better
    #[arg(long, default_value = "auto", value_parser = choice(&[
        ("uniform", BlurModel::Uniform), ("varying", BlurModel::Varying), ("auto", BlurModel::Auto),
    ]))]
    pub blur: BlurModel,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Machine")]
pub struct Machine {
    /// Where the work runs; auto takes a hardware GPU if there is one
    #[arg(long, default_value = "auto", value_parser = choice(&[
        ("auto", Backend::Auto), ("gpu", Backend::Gpu), ("cpu", Backend::Cpu),
    ]))]
    backend: Backend,
    /// A GPU, by its number in `gpudeblur devices` or by part of its name
    #[arg(long, value_name = "NUMBER|NAME")]
    device: Option<String>,
    #[command(flatten)]
    pub threads: Threads,
}

impl Machine {
    pub fn setup(&self) -> Setup {
        let mut setup: Setup = Setup::default();
        setup.backend = self.backend;
        setup.device = self.device.clone();
        setup.threads = self.threads.count().map(NonZeroUsize::get);
        setup
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Machine")]
pub struct Threads {
    /// CPU threads [default: one a core]
    #[arg(long, value_name = "N", value_parser = thread_count)]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn count(&self) -> Option<NonZeroUsize> {
        self.threads
    }

    /// Holds file coding to the count too. Says whether more than one thread may work.
    pub fn apply(&self) -> bool {
        if let Some(threads) = self.threads {
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global();
        }
        self.threads != Some(NonZeroUsize::MIN)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// Print one JSON object a photo, one a line, on standard output
    #[arg(long)]
    pub json: bool,
    /// Print only errors and unreliable results
    #[arg(short, long)]
    pub quiet: bool,
}

/// A parser for one of a few words, for the library's types, which know nothing of clap.
pub fn choice<T: Copy + Send + Sync>(words: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.iter().map(|(word, _)| *word))
        .try_map(|given| words.iter().find(|(word, _)| *word == given).map(|(_, value)| *value).ok_or("unknown word"))
}

fn whole_or_auto(text: &str) -> Result<Auto<usize>, &'static str> {
    if text == "auto" {
        return Ok(Auto(None));
    }
    text.parse().map(|number| Auto(Some(number))).map_err(|_| "give a whole number of pixels, or auto")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| *number > 0.0).ok_or("give a number above 0")
}

fn thread_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= 1024).ok_or("give a whole number from 1 to 1024")
}
