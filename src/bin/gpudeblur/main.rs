//! The command line: files in, files out.

#![deny(unsafe_code)]

mod args;
mod batch;
mod blur_files;
mod cli;
mod commands;
mod console;
mod digest;
mod exit;
mod in_place;
mod names;
mod output;
mod pipeline;
mod record;
mod research;
mod settings;
mod signals;
mod ui;

use std::process::ExitCode;

use cli::Cli;

fn main() -> ExitCode {
    hush_mesa();
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    let outcome = Cli::read(wild::args_os().collect()).run();
    // An interruption ends ffmpeg first, and the error that follows must not take its place.
    drop(signals::unfinished());
    outcome.unwrap_or_else(|error| exit::report(&error)).into()
}

/// With no desktop session, as over ssh or in cron, Mesa's layer for ordering GPUs prints errors while it looks
/// for a display. It is turned off there, unless the user has asked it for a GPU.
#[allow(unsafe_code)]
fn hush_mesa() {
    let asked = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].map(std::env::var_os);
    if cfg!(target_os = "linux") && asked.iter().all(Option::is_none) {
        // SAFETY: this is the first thing that `main` does, so there is no other thread to read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
