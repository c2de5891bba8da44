//! The experiments of Wipf and Zhang's paper, as plots and Markdown tables.

#[path = "../common/mod.rs"]
mod common;
mod course;
mod line;
mod preference;
mod shapes;
mod spikes;

use std::path::{Path, PathBuf};

use anyhow::Result;
use gpudeblur::{Inference, Method, Options, Preset, Prior};

use common::{Shared, levin};

/// Regenerates the plots and the tables of docs/paper.md.
#[derive(Debug, clap::Parser)]
#[command(bin_name = "cargo bench --bench experiments --")]
struct Args {
    /// Where to draw the plots
    #[arg(long, value_name = "FOLDER", default_value = "target/plots")]
    out: PathBuf,
    /// Holds levin/, with blurred/, sharp/ and kernels/; without it, only the synthetic experiments run
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
}

fn main() -> Result<()> {
    let hint = "cargo bench --bench experiments -- --out FOLDER [--data FOLDER]";
    let Some(args) = common::arguments::<Args>(hint) else { return Ok(()) };
    let mut deblurrer = args.shared.deblurrer()?;
    shapes::run(&args.out.join("penalty.svg"))?;
    spikes::run(&args.out.join("spikes.svg"))?;
    preference::on_signals(&args.out.join("preference.svg"))?;
    course::run(&mut deblurrer, &args.out.join("noise.svg"))?;
    let Some(folder) = args.data.map(|data| data.join("levin")) else { return Ok(()) };
    let set: (&Path, &str) = (&folder, &args.shared.only);
    preference::on_photos(set)?;
    let settings: [(&str, Options); 4] = [
        ("Jeffreys", options(|_| ())),
        ("mixture", options(|method| method.prior = Prior::levin_mixture())),
        ("MAP", options(|method| method.inference = Inference::Map)),
        ("literal", options(|method| method.preset = Preset::Literal)),
    ];
    levin::compare(&mut deblurrer, set, &settings, &args.out.join("levin.svg"))
}

fn options(change: impl FnOnce(&mut Method)) -> Options {
    let mut options = Options::default();
    options.method.preset = Preset::Tuned;
    change(&mut options.method);
    options
}
