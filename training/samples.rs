//! Makes samples from folders of sharp photos: `training_samples KIND OUT COUNT SEED FOLDER...`
//!
//! The kinds `estimator`, `restorer` and `judge` write the file that the network of that name is trained on. `phone` fills the
//! folders `OUT/blurred` and `OUT/sharp` with shaken photos and their truth, to measure on.

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::{env, fs, iter, thread};

use gpudeblur::Picture;
use gpudeblur::probe::training::{phone_shake, pyramid, restoration, trials};
use image::DynamicImage;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Samples that may wait to be written.
const WAITING: usize = 32;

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

/// They are written as they are finished, so `out` may be a pipe.
fn write_samples(out: &str, count: usize, one: impl Fn(usize) -> gpudeblur::Result<Vec<u8>> + Sync) -> Result<()> {
    let mut file = fs::File::create(out).map_err(|error| format!("{out}: {error}"))?;
    let (sender, made) = mpsc::sync_channel(WAITING);
    thread::scope(|scope| {
        let (one, next) = (&one, Arc::new(AtomicUsize::new(0)));
        for (sender, next) in iter::repeat_n((sender, next), rayon::current_num_threads()) {
            // A pool of its own, so that a sample's parts do not wait for other samples.
            let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
            let indices = iter::repeat_with(move || next.fetch_add(1, Ordering::Relaxed));
            let mut indices = indices.take_while(move |&index| index < count);
            scope.spawn(move || alone.install(|| indices.all(|index| sender.send(one(index)).is_ok())));
        }
        made.into_iter().try_for_each(|sample| Ok(file.write_all(&sample?)?))
    })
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
