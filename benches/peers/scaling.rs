//! gpudeblur against itself: more threads, more pixels, and the memory that they take.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use gpudeblur::Picture;
use gpudeblur::simulate::{Shape, Simulation};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, RgbImage};

use crate::cases::Case;
use crate::print_head;
use crate::programs::{Programs, Run};

/// The memory that 8-bit RGB may take: so many bytes, and so many more a pixel.
const BOUND: [f64; 2] = [300e6, 12.0];
const MEMORY_COLUMNS: [&str; 7] = ["case", "MP", "verdict", "kernel, px", "seconds", "peak, MB", "bound, MB"];

pub fn threads(programs: &Programs, cases: &[Case]) -> Result<String> {
    print_head("two threads against one", &["case", "verdict", "one, seconds", "two, seconds", "ratio"]);
    let mut totals: [f64; 2] = [0.0; 2];
    for case in cases {
        let run = |count: &str| programs.deblur(&case.photo, &["--threads".as_ref(), count.as_ref()]);
        let (Run { seconds: one, verdict, .. }, two) = (run("1")?, run("2")?.seconds);
        println!("| {} | {verdict} | {one:.2} | {two:.2} | {:.2} |", case.name, one / two);
        totals = [totals[0] + one, totals[1] + two];
    }
    Ok(format!("| two threads against one ({}) | {:.2}× |", cases.len(), totals[0] / totals[1]))
}

pub fn sizes(programs: &Programs, case: &Case, megapixels: f64) -> Result<String> {
    let work: String = format!("{megapixels} MP to {} MP", 10.0 * megapixels);
    print_head(&work, &MEMORY_COLUMNS);
    let sharp = case.sharp.as_deref().context("the case has no sharp picture")?;
    let (photo, path) = (image::open(sharp)?.into_rgb8(), programs.scratch("tiled.jpg"));
    let measure = |megapixels: f64| weigh(programs, &case.name, &path, tile(&photo, megapixels, &path)?);
    let ((small, small_share), (large, large_share)) = (measure(megapixels)?, measure(10.0 * megapixels)?);
    let verdicts = format!("{} and {}", small.verdict, large.verdict);
    let (ratio, share): (f64, f64) = (large.seconds / small.seconds, 100.0 * small_share.max(large_share));
    Ok(format!("| {work} | {ratio:.1}× the time ({verdicts}); at most {share:.0}% of the memory bound |"))
}

pub fn memory(programs: &Programs, cases: &[Case]) -> Result<String> {
    print_head("peak memory", &MEMORY_COLUMNS);
    let mut most: f64 = 0.0;
    for case in cases {
        most = most.max(weigh(programs, &case.name, &case.photo, case.pixels()?)?.1);
    }
    let bound: String = format!("{} MB + {} bytes a pixel", BOUND[0] / 1e6, BOUND[1]);
    Ok(format!("| peak memory ({}) | at most {:.0}% of {bound} |", cases.len(), 100.0 * most))
}

/// Prints a run's line, and returns it with its share of the bound on memory.
fn weigh(programs: &Programs, name: &str, photo: &Path, pixels: f64) -> Result<(Run, f64)> {
    let (run, peak) = programs.deblur_weighed(photo)?;
    let [megapixels, peak, bound] = [pixels, peak, BOUND[0] + BOUND[1] * pixels].map(|count| count / 1e6);
    let Run { verdict, window, seconds, .. } = &run;
    println!("| {name} | {megapixels:.1} | {verdict} | {window} | {seconds:.2} | {peak:.0} | {bound:.0} |");
    Ok((run, peak / bound))
}

/// Writes a 4:3 JPEG of a sharp photo, repeated and then shaken by 50 px, with 1% noise. Returns its pixels.
fn tile(photo: &RgbImage, megapixels: f64, path: &Path) -> Result<f64> {
    let [width, height] = [4.0, 3.0].map(|share: f64| (share * (megapixels * 1e6 / 12.0).sqrt()).ceil() as u32);
    let tiled = RgbImage::from_fn(width, height, |x, y| photo[(x % photo.width(), y % photo.height())]);
    let mut simulation = Simulation::new(Shape::Shake { size: 50.0 });
    simulation.noise = 0.01;
    let shaken: DynamicImage = simulation.apply(&Picture::try_from(DynamicImage::from(tiled))?)?.try_into()?;
    let mut file = BufWriter::new(File::create(path)?);
    JpegEncoder::new_with_quality(&mut file, 95).encode_image(&shaken)?;
    file.flush()?;
    Ok(f64::from(width) * f64::from(height))
}
