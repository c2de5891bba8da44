//! `gpudeblur blur PHOTO...`

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::simulate::{Shape, Simulation};
use gpudeblur::{Kernel, Light, Monitor, Picture};

use super::encoding;
use crate::args::{Files, Inputs, Messages, Threads, Writing, choice};
use crate::batch::{self, Job, Kind, Loaded, Plan, Target, Task};
use crate::exit::Exit;
use crate::photo::{self, Encoding, Orientation, Photo};
use crate::record::Record;
use crate::{kernel_file, output};

const EXAMPLES: &str = "\
Examples:
  gpudeblur blur sharp.png -o shaken.jpg --shake 31 --noise 1% --seed 7 --quality 85
  gpudeblur blur sharp.png -o turned.png --shake 15 --roll 1.5
  gpudeblur blur sharp.png -o soft.png --disc 9 --save-kernel disc.csv";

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
    /// Also write the kernel (with roll, the one at the middle): .csv, .png or .tif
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
    let (number, scale): (&str, f32) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    number.parse().map(|number: f32| number / scale).map_err(|_| "give a number such as 0.01, or 1%")
}

pub fn run(args: &Args) -> Result<Exit> {
    let shape: Shape = match (args.line, args.disc, args.gaussian, &args.kernel) {
        (Some(length), ..) => Shape::Line { length, angle: args.angle.unwrap_or(0.0) },
        (_, Some(diameter), ..) => Shape::Disc { diameter },
        (_, _, Some(sigma), _) => Shape::Gaussian { sigma },
        (.., Some(path)) => Shape::Kernel(kernel_file::load(path)?),
        _ => Shape::Shake { size: args.shake },
    };
    let mut simulation: Simulation = Simulation::new(shape);
    (simulation.roll, simulation.noise) = (args.roll, args.noise);
    (simulation.seed, simulation.light) = (args.seed, args.light);
    let kernel: Kernel = simulation.kernel()?;
    let picture: Kind = Kind::Picture(args.writing.format);
    let targets: [Target; 2] = [
        Target { flag: "-o", given: args.output.as_deref(), suffix: "-blurred", kind: picture },
        Target { flag: "--save-kernel", given: args.save_kernel.as_deref(), suffix: "-kernel", kind: Kind::Kernel },
    ];
    let inputs = (&args.inputs.photos[..], args.inputs.recursive);
    let plan: Plan = batch::plan(inputs, &targets, args.kernel.as_deref(), args.files.existing())?;
    batch::run(&Blur { args, simulation, kernel }, plan, args.files.limit(), &args.messages, args.threads.apply())
}

struct Blur<'a> {
    args: &'a Args,
    simulation: Simulation,
    kernel: Kernel,
}

impl Task for Blur<'_> {
    type Worker = ();
    type Done = Photo;

    fn start(&self) -> Result<()> {
        Ok(())
    }

    /// The blur is described as the photo is displayed, so the pixels are turned upright and back.
    fn compute(&self, _: &mut (), _: &Job, Loaded { photo, .. }: Loaded, _: Monitor) -> Result<Photo> {
        let orientation: Orientation = photo.metadata.orientation();
        let blurred: Picture = self.simulation.apply(&orientation.turn_picture(photo.picture)?)?;
        Ok(Photo { picture: orientation.inverse().turn_picture(blurred)?, ..photo })
    }

    fn save(&self, job: &Job, mut photo: Photo, record: &mut Record) -> Result<()> {
        record.set_kernel(&self.kernel);
        if let Some(path) = &job.companions[0] {
            kernel_file::save(path, &self.kernel, self.args.files.existing())?;
        }
        if self.args.writing.strip_metadata {
            photo.metadata.strip();
        }
        let encoding: Encoding = encoding(&self.args.writing, &job.output, photo.format);
        let file: Vec<u8> = photo::encode(&photo.picture, &photo.metadata, encoding, &mut record.warnings)?;
        output::write(&job.output, &file, self.args.files.existing())
    }
}
