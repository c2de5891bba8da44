//! The time of each stage on both back ends, and a model of a real card's time for a whole photo.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Parser;
use gpudeblur::io::{Encoding, Limits, Photo};
use gpudeblur::probe::{self, Part, Rig, Row, Workload};
use gpudeblur::{Backend, BlurModel, Options, Setup};

/// Times an FFT convolution, a CG step, an estimate and a restoration.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo bench --bench stages --")]
struct Args {
    /// The side of a test picture; may be repeated [default: 3456; 64 on a software adapter]
    #[arg(long, value_name = "PIXELS")]
    size: Vec<usize>,
    /// Instead, count what this photo asks of the GPU back end, and model a real card's time from the counters
    #[arg(long, value_name = "FILE", conflicts_with_all = ["size", "cpu", "device", "threads"])]
    photo: Option<PathBuf>,
    /// Take that photo's blur to vary over the frame, whatever the evidence
    #[arg(long, requires = "photo")]
    varying: bool,
    /// Instead, time the network on the CPU, against the CPU's peak
    #[arg(long, conflicts_with_all = ["size", "photo", "device", "threads"])]
    network: bool,
    /// Time the CPU alone
    #[arg(long)]
    cpu: bool,
    /// A GPU, by its number or by part of its name
    #[arg(long, value_name = "NUMBER|NAME")]
    device: Option<String>,
    /// CPU threads [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    // `cargo test` runs every target too, and `cargo bench` hands each the flags that are meant for others.
    let given = |flag: &str| std::env::args_os().any(|word| word.to_string_lossy().starts_with(flag));
    if !given("--bench") || given("--data") || given("--out") {
        eprintln!("skipped; run it as: cargo bench --bench stages");
        return Ok(());
    }
    let args = Args::parse();
    if args.network {
        let [own, peak] = probe::network_and_peak().map(|operations| operations / 1e9);
        println!(
            "The network: {own:.0} GFLOP/s, counted as plain sums, or {:.0}% of a peak of {peak:.0}",
            100.0 * own / peak
        );
        return Ok(());
    }
    let mut setup = Setup::default();
    (setup.threads, setup.device) = (args.threads, args.device);
    if let Some(photo) = &args.photo {
        return model_photo(photo, args.varying);
    }
    setup.backend = if args.cpu { Backend::Cpu } else { Backend::Auto };
    let mut rig = Rig::new(&setup)?;
    let caveat = if rig.is_emulated() { ", an emulation whose times say nothing of a real card's" } else { "" };
    println!("GPU: {}{caveat}", rig.adapter().map_or("none", |adapter| &adapter.name));
    for side in if args.size.is_empty() { vec![rig.usual_side()] } else { args.size } {
        let workload = Workload::new(side)?;
        println!("\n{}", Row::HEAD);
        for part in Part::ALL {
            println!("{}", rig.compare(part, &workload)?);
        }
    }
    Ok(())
}

fn model_photo(path: &Path, varying: bool) -> Result<()> {
    let start = Instant::now();
    let photo = Photo::open(path, &Limits::default()).with_context(|| format!("cannot read {}", path.display()))?;
    let (decoding, photo) = (start.elapsed(), photo.without_file());
    // The result is of the same size and format.
    let start = Instant::now();
    photo.encode(&Encoding::default())?;
    let coding = decoding + start.elapsed();

    let mut options = Options::default();
    options.blur = if varying { BlurModel::Varying } else { BlurModel::Auto };
    let count = probe::count(photo.picture(), &options)?;
    let (report, (width, height)) = (&count.report, photo.size());
    let blur = if report.field.is_some() { "varying" } else { "uniform" };
    println!(
        "{width}×{height}: {}, {blur}, {}×{} kernel",
        report.verdict,
        report.kernel.width(),
        report.kernel.height()
    );

    let measured = [
        ("opening this machine's adapter and compiling the shaders", count.opening),
        ("the host", count.host),
        ("decoding and encoding the file", coding),
    ];
    let mut terms = probe::modelled(&count.counters).to_vec();
    terms.extend(measured.map(|(name, time)| (format!("{name}, measured"), time.as_secs_f64())));
    println!("\nA model of an RTX 3060, not a timing\n\n| term | seconds |\n|---|---|");
    terms.iter().for_each(|(name, seconds)| println!("| {name} | {seconds:.3} |"));
    println!("| modelled in all | {:.3} |", terms.iter().map(|term| term.1).sum::<f64>());
    println!("\nDevice memory at its peak: {:.0} MiB", count.counters.peak_memory as f64 / f64::from(1 << 20));
    Ok(())
}
