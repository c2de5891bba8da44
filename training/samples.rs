//! Makes samples from folders of sharp photos: `training_samples KIND OUT COUNT SEED FOLDER...`
//!
//! The kinds `estimator`, `restorer` and `judge` write the file that the network of that name is trained on. `phone` fills the
//! folders `OUT/blurred` and `OUT/sharp` with shaken photos and their truth, to measure on.

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::{env, fs};

use gpudeblur::Picture;
use gpudeblur::probe::training::{phone_shake, pyramid, restoration, trials};
use image::DynamicImage;
use rayon::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Samples that are made side by side.
const RUN: usize = 32;

fn photos(folders: &[String]) -> Result<Vec<Picture>> {
    let mut photos = Vec::new();
    for folder in folders {
        let entries = fs::read_dir(folder).map_err(|error| format!("{folder}: {error}"))?;
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        for path in paths.iter().filter(|path| image::ImageFormat::from_path(path).is_ok()) {
            let image = image::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
            photos.push(Picture::try_from(DynamicImage::from(image.into_rgb8()))?);
        }
    }
    if photos.is_empty() { Err("the folders hold no pictures".into()) } else { Ok(photos) }
}

fn write_samples(out: &str, count: usize, one: impl Fn(usize) -> gpudeblur::Result<Vec<u8>> + Sync) -> Result<()> {
    let mut file = fs::File::create(out).map_err(|error| format!("{out}: {error}"))?;
    for first in (0..count).step_by(RUN) {
        let made = (first..count.min(first + RUN)).into_par_iter().map(&one).collect::<gpudeblur::Result<Vec<_>>>()?;
        made.iter().try_for_each(|sample| file.write_all(sample))?;
    }
    Ok(())
}

fn write_case(out: &str, index: usize, pictures: [Picture; 2]) -> Result<()> {
    for (folder, picture) in ["blurred", "sharp"].into_iter().zip(pictures) {
        let folder = Path::new(out).join(folder);
        fs::create_dir_all(&folder)?;
        DynamicImage::try_from(picture)?.save(folder.join(format!("{index:02}.png")))?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let words: Vec<String> = env::args().skip(1).collect();
    let [kind, out, count, seed, folders @ ..] = &words[..] else {
        return Err("give KIND OUT COUNT SEED FOLDER...".into());
    };
    let (photos, count, seed): (Vec<Picture>, usize, u64) = (photos(folders)?, count.parse()?, seed.parse()?);
    let (scene, seed) = (|index: usize| index % photos.len(), |index: usize| (seed << 32) + index as u64);
    match kind.as_str() {
        "estimator" => write_samples(out, count, |index| pyramid(&photos[scene(index)], scene(index), seed(index))),
        "restorer" => write_samples(out, count, |index| restoration(&photos[scene(index)], scene(index), seed(index))),
        "judge" => write_samples(out, count, |index| trials(&photos[scene(index)], scene(index), seed(index))),
        "phone" => {
            (0..count).try_for_each(|index| write_case(out, index, phone_shake(&photos[scene(index)], seed(index))?))
        }
        _ => Err(format!("the kind must be estimator, restorer, judge or phone, not {kind}").into()),
    }
}
