//! One file a command. A command that turns photos into files is a [`Task`](crate::batch::Task).

pub mod bench;
pub mod blur;
pub mod burst;
pub mod deblur;
pub mod devices;
pub mod estimate;
mod manual;

use std::path::Path;

use anyhow::Result;

use crate::args::{Cli, Command, Writing};
use crate::exit::Exit;
use crate::photo::{Encoding, Format};

pub fn run(cli: Cli) -> Result<Exit> {
    match cli.command {
        None => deblur::run(&cli.deblur),
        Some(Command::Estimate(args)) => estimate::run(&args),
        Some(Command::Burst(args)) => burst::run(&args),
        Some(Command::Blur(args)) => blur::run(&args),
        Some(Command::Devices(args)) => devices::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::man(),
    }
}

/// How a picture that came in as `input` is written to `output`.
fn encoding(writing: &Writing, output: &Path, input: Format) -> Encoding {
    Encoding { format: writing.format.or(Format::named(output)).unwrap_or(input), quality: writing.quality }
}
