//! Deblurs one picture with the library: `cargo run --release --example deblur -- IN OUT`.
//!
//! The `image` crate does the files here, so metadata is not carried over as the `gpudeblur` command does it.

use std::env;
use std::error::Error;
use std::ffi::OsString;

use gpudeblur::{Deblurrer, Monitor, Options, Outcome, Picture, Setup};
use image::DynamicImage;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<OsString> = env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("usage: deblur IN OUT".into()) };
    let picture: Picture = image::open(input)?.try_into()?;

    let mut options: Options = Options::default();
    options.monitor = Monitor::new(|stage, done| eprint!("\r{stage:?} {:3.0}%  ", 100.0 * done));
    let outcome: Outcome = Deblurrer::new(&Setup::default())?.deblur(&picture, &options)?;

    let kernel = &outcome.report.kernel;
    eprintln!("\r{}, with a kernel of {}×{}", outcome.report.verdict, kernel.width(), kernel.height());
    DynamicImage::try_from(outcome.picture)?.save(output)?;
    Ok(())
}
