//! Flags that several commands share, in groups. The rest are with their command.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use gpudeblur::io::{Encoding, Format, Limits};
use gpudeblur::{Backend, BlurModel, Light, Options, Origin, Region, Setup};

use crate::output::Existing;

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Inputs {
    /// Pictures (JPEG, HEIC, RAW, PNG, TIFF, WebP, JPEG XL, FITS, .npy) or folders of them; - is standard input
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
    #[command(flatten)]
    size: Size,
}

impl Files {
    pub fn existing(&self) -> Existing {
        match (self.overwrite, self.skip_existing) {
            (true, _) => Existing::Overwrite,
            (_, true) => Existing::Skip,
            _ => Existing::Refuse,
        }
    }

    pub fn limits(&self) -> Limits {
        self.size.limits()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Size {
    /// Refuse larger pictures
    #[arg(long, value_name = "N", default_value = "500", value_parser = positive)]
    max_megapixels: f64,
}

impl Size {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.megapixels = self.max_megapixels;
        limits
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files")]
pub struct Writing {
    /// The format to write [default: the output's extension, else the input's format or the nearest]
    #[arg(long, ignore_case = true, value_parser = format())]
    pub format: Option<Format>,
    /// JPEG quality [default: 95, or the input's if that is finer]
    #[arg(long, value_name = "1-100", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: Option<u8>,
    /// Drop all metadata but colour and orientation
    #[arg(long)]
    strip_metadata: bool,
}

impl Writing {
    /// How a photo is written to `output`.
    pub fn encoding(&self, output: &Path) -> Encoding {
        let mut encoding = Encoding::default();
        encoding.format = self.format.or(Format::named(output));
        encoding.quality = self.quality;
        encoding.strip_metadata = self.strip_metadata;
        encoding
    }
}

/// A format is given as one of its extensions.
fn format() -> impl TypedValueParser<Value = Format> {
    let word = PossibleValue::new;
    PossibleValuesParser::new([
        word("jpeg").alias("jpg"),
        word("png"),
        word("tiff").alias("tif"),
        word("webp"),
        word("fits"),
        word("npy"),
    ])
    .try_map(|given| Format::named(&Path::new("name").with_extension(given)).ok_or("unknown format"))
}

/// A number, or `auto`.
#[derive(Debug, Clone, Copy)]
struct Auto<T>(Option<T>);

#[derive(Debug, Args)]
pub struct Restoring {
    /// Above 1 sharper and noisier, below 1 smoother; from 0.1 to 10
    #[arg(long, value_name = "X", default_value = "1", allow_negative_numbers = true)]
    strength: f32,
    /// How much of the change is made: from 0, the photo, to 1, the whole result
    #[arg(long, value_name = "X", default_value = "1", allow_negative_numbers = true)]
    amount: f32,
    /// Restore more gently and without the learned stage, so that nothing learned touches the picture
    #[arg(long)]
    no_network: bool,
}

impl Restoring {
    pub fn apply(&self, options: &mut Options) {
        (options.strength, options.amount, options.network) = (self.strength, self.amount, !self.no_network);
    }
}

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
        let mut options = Options::default();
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
    blur: BlurModel,
    /// Find the blur in this rectangle, such as a face or a moving car; in pixels of the photo as it is shown; may be repeated
    #[arg(long, value_name = "X,Y,WIDTH,HEIGHT", allow_hyphen_values = true)]
    region: Vec<Region>,
    /// Change nothing outside the regions
    #[arg(long, requires = "region")]
    region_only: bool,
    /// Take this candidate for the blur, not the judge's choice: step, refined, grid, local, search, line or disc
    #[arg(long, value_name = "NAME")]
    candidate: Option<Origin>,
    /// Take the best blur that is found, even if the photo seems sharp or the blur unreliable
    #[arg(long)]
    force: bool,
}

impl Model {
    pub fn apply(&self, options: &mut Options) {
        (options.blur, options.force, options.candidate) = (self.blur, self.force, self.candidate);
        (options.regions, options.region_only) = (self.region.clone(), self.region_only);
    }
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
        let mut setup = Setup::default();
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
