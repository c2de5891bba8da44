//! The photos of each set, with what is known of them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const LARGE: f64 = 8e6;

pub struct Case {
    pub name: String,
    pub photo: PathBuf,
    pub sharp: Option<PathBuf>,
    pub kernel: Option<PathBuf>,
}

impl Case {
    fn new(photo: PathBuf) -> Self {
        Self { name: photo.file_stem().unwrap_or_default().to_string_lossy().into(), photo, sharp: None, kernel: None }
    }

    pub fn pixels(&self) -> Result<f64> {
        let (width, height) = image::image_dimensions(&self.photo).with_context(|| self.name.clone())?;
        Ok(f64::from(width) * f64::from(height))
    }
}

pub struct Data {
    pub folder: PathBuf,
    /// The most cases taken from a set.
    pub most: usize,
}

impl Data {
    pub fn levin(&self) -> Result<Vec<Case>> {
        Ok(self.some(files(&self.folder.join("levin/blurred"), "png")?.into_iter().map(Case::new).collect()))
    }

    /// A blurred picture is named SCENE_kernel_N, after its sharp picture SCENE and its kernel kernel_N.
    pub fn lai(&self) -> Result<Vec<Case>> {
        let complete = |case: Case| -> Result<Case> {
            let (scene, number) = case.name.split_once("_kernel_").context("a name is not SCENE_kernel_N")?;
            let sharp = self.folder.join(format!("lai/sharp/{scene}.png"));
            let kernel = self.folder.join(format!("lai/kernels/kernel_{number}.csv"));
            Ok(Case { sharp: Some(sharp), kernel: Some(kernel), ..case })
        };
        let photos = files(&self.folder.join("lai/blurred"), "png")?.into_iter();
        Ok(self.some(photos.map(Case::new).map(complete).collect::<Result<_>>()?))
    }

    /// The photos of 8 MP or more, but for the sharp ones, whose names end in `_S`.
    pub fn large(&self) -> Result<Vec<Case>> {
        let mut large = Vec::new();
        for folder in ["full-size", "large"] {
            for case in files(&self.folder.join(folder), "jpg")?.into_iter().map(Case::new) {
                if case.pixels()? >= LARGE && !case.name.ends_with("_S") {
                    large.push(case);
                }
            }
        }
        Ok(self.some(large))
    }

    /// Their true blur is not known. Lai's second kernel stands in, which serves for timing.
    pub fn large_with_kernel(&self) -> Result<Vec<Case>> {
        let kernel = self.folder.join("lai/kernels/kernel_02.csv");
        Ok(self.large()?.into_iter().map(|case| Case { kernel: Some(kernel.clone()), ..case }).collect())
    }

    /// One from each of `most` equal runs, at a place that moves on, so that scenes and kernels both vary.
    fn some(&self, all: Vec<Case>) -> Vec<Case> {
        let (count, taken) = (all.len(), self.most.min(all.len()));
        let chosen: Vec<usize> = (0..taken).map(|run| run * count / taken + run % (count / taken)).collect();
        all.into_iter().enumerate().filter(|(index, _)| chosen.contains(index)).map(|(_, case)| case).collect()
    }
}

fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)));
    ensure!(!paths.is_empty(), "no .{extension} files in {}", folder.display());
    paths.sort();
    Ok(paths)
}
