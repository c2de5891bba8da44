//! The command line: files in, files out.

#![forbid(unsafe_code)]

mod args;
mod batch;
mod commands;
mod compare;
mod console;
mod exit;
mod kernel_file;
mod names;
mod output;
mod photo;
mod record;

use std::process::ExitCode;

use clap::Parser;

use args::Cli;

fn main() -> ExitCode {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    commands::run(Cli::parse()).unwrap_or_else(|error| exit::report(&error)).into()
}
