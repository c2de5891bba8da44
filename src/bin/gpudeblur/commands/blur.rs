//! `gpudeblur blur PHOTO...`

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::io::{Encoding, Format, Photo};
use gpudeblur::simulate::{Camera, Shape, Simulation};
use gpudeblur::{Kernel, Light, Monitor};

use crate::args::{Files, Inputs, Messages, Threads, Writing, choice};
use crate::batch::{self, Job, Kind, Target};
use crate::blur_files::{self, GivenKernel};
use crate::exit::Exit;
use crate::output;
use crate::pipeline::{self, Task};
use crate::record::Record;

const EXAMPLES: &str = "\
Examples:
  gpudeblur blur sharp.png -o shaken.jpg --shake 31 --noise 1% --seed 7 --quality 85
  gpudeblur blur sharp.png -o night.jpg --camera night --quality 90 --save-still truth.png
  gpudeblur blur sharp.png -o turned.png --shake 15 --roll 1.5
  gpudeblur blur sharp.png -o soft.png --disc 9 --save-kernel disc.csv";

type Preset = fn(u64) -> Camera;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// A file or a folder; - is standard output [default: NAME-blurred.EXT beside the photo]
    #[arg(short, long, value_name = "FILE|FOLDER")]
    output: Option<PathBuf>,
    /// A random camera path of this size; with no other blur, this is the one
    #[arg(long, value_name = "PIXELS", default_value = "21", group = "shape")]
    shake: f32,
    /// Straight motion of this length
    #[arg(long, value_name = "PIXELS", group = "shape")]
    line: Option<f32>,
    /// The line's direction, anticlockwise from the horizontal [default: 0]
    #[arg(long, value_name = "DEGREES", requires = "line", conflicts_with_all = ["shake", "disc", "gaussian", "kernel"])]
    angle: Option<f32>,
    /// Defocus of this diameter
    #[arg(long, value_name = "PIXELS", group = "shape")]
    disc: Option<f32>,
    /// A Gaussian of this standard deviation
    #[arg(long, value_name = "SIGMA", group = "shape")]
    gaussian: Option<f32>,
    /// The blur in this kernel file
    #[arg(long, value_name = "FILE", group = "shape")]
    kernel: Option<PathBuf>,
    /// Turn the camera this far during a shake or a line
    #[arg(long, value_name = "DEGREES", default_value = "0")]
    roll: f32,
    /// Gaussian noise, as a share of white: 0.01 or 1%
    #[arg(long, value_name = "SIGMA", default_value = "0", value_parser = share)]
    noise: f32,
    /// Chooses the path and the noise
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Blur in linear light, as a camera does, or in the encoded values
    #[arg(long, default_value = "linear", value_parser = choice(&[("linear", Light::Linear), ("encoded", Light::Encoded)]))]
    light: Light,
    /// Take the picture as a real camera would, chosen by the seed: clipped lights, grain, contrast, sharpening
    #[arg(long, value_name = "day|night", value_parser = choice(&[("day", Camera::day as Preset), ("night", Camera::night)]))]
    camera: Option<Preset>,
    /// Also write the same exposure held still and free of noise: what a perfect restoration would give
    #[arg(long, value_name = "FILE|FOLDER", requires = "camera")]
    save_still: Option<PathBuf>,
    /// Also write the kernel (with roll, the one at the middle): .csv, .png, .tif, .fits or .npy
    #[arg(long, value_name = "FILE|FOLDER")]
    save_kernel: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    messages: Messages,
}

fn share(text: &str) -> Result<f32, &'static str> {
    let (number, scale) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    number.parse().map(|number: f32| number / scale).map_err(|_| "give a number such as 0.01, or 1%")
}

pub fn run(args: &Args) -> Result<Exit> {
    let given = GivenKernel::load(args.kernel.as_deref())?;
    let shape = match (args.line, args.disc, args.gaussian, &given.kernel) {
        (Some(length), ..) => Shape::Line { length, angle: args.angle.unwrap_or(0.0) },
        (_, Some(diameter), ..) => Shape::Disc { diameter },
        (_, _, Some(sigma), _) => Shape::Gaussian { sigma },
        (.., Some(kernel)) => Shape::Kernel(kernel.clone()),
        _ => Shape::Shake { size: args.shake },
    };
    let mut simulation = Simulation::new(shape);
    (simulation.roll, simulation.noise) = (args.roll, args.noise);
    (simulation.seed, simulation.light) = (args.seed, args.light);
    simulation.camera = args.camera.map(|preset| preset(args.seed));
    // The output's own format compresses it, or doesn't.
    simulation.camera.iter_mut().for_each(|camera| camera.quality = None);
    let kernel = simulation.kernel()?;
    let picture = Kind::Picture(args.writing.format);
    let targets = [
        Target { flag: "-o", given: args.output.as_deref(), suffix: "-blurred", kind: picture },
        Target { flag: "--save-kernel", given: args.save_kernel.as_deref(), suffix: "-kernel", kind: Kind::Kernel },
        Target {
            flag: "--save-still",
            given: args.save_still.as_deref(),
            suffix: "-still",
            kind: Kind::Picture(Some(Format::Png)),
        },
    ];
    let inputs = (&args.inputs.photos[..], args.inputs.recursive);
    let plan = batch::plan(inputs, &targets, args.kernel.as_deref(), args.files.existing())?;
    pipeline::run(
        &Blur { args, simulation, kernel, given },
        plan,
        &args.files.limits(),
        &args.messages,
        args.threads.apply(),
    )
}

struct Blur<'a> {
    args: &'a Args,
    simulation: Simulation,
    kernel: Kernel,
    given: GivenKernel,
}

impl Task for Blur<'_> {
    type Worker = ();
    type Done = (Photo, Option<Photo>);

    fn start(&self) -> Result<()> {
        Ok(())
    }

    fn compute(&self, _: &mut (), _: &Job, photo: Photo, _: Monitor) -> Result<Self::Done> {
        let photo = photo.without_file();
        let still = self.args.save_still.as_ref().map(|_| photo.still(&self.simulation)).transpose()?;
        Ok((photo.blur(&self.simulation)?, still))
    }

    fn save(&self, job: &Job, (photo, still): Self::Done, record: &mut Record) -> Result<()> {
        record.set_kernel(&self.kernel);
        record.warnings.extend(self.given.warnings(&photo));
        if let Some(path) = &job.companions[0] {
            blur_files::save_kernel(path, &self.kernel, self.args.files.existing().for_companions())?;
        }
        if let (Some(path), Some(still)) = (&job.companions[1], still) {
            let mut encoding = Encoding::default();
            encoding.format = Format::named(path).or(Some(Format::Png));
            output::write(path, &still.encode(&encoding)?.bytes, self.args.files.existing().for_companions())?;
        }
        let file = record.note(photo.encode(&self.args.writing.encoding(&job.output))?);
        output::write(&job.output, &file, self.args.files.existing())
    }
}
