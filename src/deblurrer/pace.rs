//! Which back end is faster for a job, by timings that are kept from one run of the program to the next.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io, process};

use crate::{Options, Picture};

/// How much there is to do.
#[derive(Debug, Clone, Copy, Default)]
pub struct Demand {
    pub estimates: f64,
    pub megapixels: f64,
}

impl Demand {
    pub fn to_estimate(options: &Options) -> Self {
        Self { estimates: f64::from(!options.is_blur_given()), megapixels: 0.0 }
    }

    /// A burst has a kernel for each frame, and one picture.
    pub fn to_deblur(frames: &[Picture], options: &Options) -> Self {
        let megapixels = frames.first().map_or(0.0, |frame| (frame.width() * frame.height()) as f64 / 1e6);
        Self { estimates: frames.len() as f64 * Self::to_estimate(options).estimates, megapixels }
    }
}

/// Each back end's seconds for a blind estimate, and for restoring a megapixel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Paces {
    pub cpu: [f64; 2],
    pub gpu: [f64; 2],
    /// The seconds that it takes to open the GPU, compile the shaders and test them.
    pub opening: f64,
}

impl Paces {
    /// For a GPU that has been opening for as long as it has been `awaited`.
    pub fn favour_gpu(&self, demand: Demand, awaited: Duration) -> bool {
        let seconds = |[estimate, megapixel]: [f64; 2]| demand.estimates * estimate + demand.megapixels * megapixel;
        (self.opening - awaited.as_secs_f64()).max(0.0) + seconds(self.gpu) < seconds(self.cpu)
    }
}

/// Paces by the set-up that they were timed on. Where the file cannot be used, they last as long as this does.
#[derive(Debug, Default)]
pub struct Timings {
    file: Option<PathBuf>,
    known: HashMap<String, Paces>,
}

impl Timings {
    /// The file in the user's cache.
    pub fn usual_file() -> Option<PathBuf> {
        let folder = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = match env::consts::OS {
            "windows" => folder("LOCALAPPDATA")?,
            "macos" => folder("HOME")?.join("Library/Caches"),
            _ => folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))?,
        };
        Some(cache.join("gpudeblur").join("timings.txt"))
    }

    pub fn open(file: Option<PathBuf>) -> Self {
        Self { known: file.as_deref().map(read).unwrap_or_default(), file }
    }

    pub fn get(&self, setup: &str) -> Option<Paces> {
        self.known.get(setup).copied()
    }

    pub fn keep(&mut self, setup: String, paces: Paces) {
        self.known.insert(setup, paces);
        if let Some(Err(error)) = self.file.as_deref().map(|file| self.write(file)) {
            log::info!("the timings could not be saved: {error}");
        }
    }

    /// By way of another name, so that a program which runs beside this one never reads half a file.
    fn write(&self, file: &Path) -> io::Result<()> {
        let line = |(setup, Paces { cpu, gpu, opening }): (&String, &Paces)| {
            format!("{} {} {} {} {opening}\t{setup}\n", cpu[0], cpu[1], gpu[0], gpu[1])
        };
        let draft = file.with_extension(process::id().to_string());
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        let written = fs::write(&draft, self.known.iter().map(line).collect::<String>());
        written.and_then(|()| fs::rename(&draft, file)).inspect_err(|_| drop(fs::remove_file(&draft)))
    }
}

/// Lines that make no sense are left out, and so timed again.
fn read(file: &Path) -> HashMap<String, Paces> {
    let entry = |line: &str| {
        let (numbers, setup) = line.split_once('\t')?;
        let seconds = |word: &str| word.parse().ok().filter(|seconds: &f64| seconds.is_normal() && *seconds > 0.0);
        let [a, b, c, d, opening] = numbers.split(' ').map(seconds).collect::<Option<Vec<f64>>>()?.try_into().ok()?;
        Some((setup.to_owned(), Paces { cpu: [a, b], gpu: [c, d], opening }))
    };
    fs::read_to_string(file).unwrap_or_default().lines().filter_map(entry).collect()
}
