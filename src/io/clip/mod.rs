//! The frames of a clip that are worth merging: those round one moment.
//!
//! A clip is read twice, so that memory does not grow with its length: in small for the moment, and then for its frames.

mod ffmpeg;
mod stream;

use std::path::Path;

pub use self::ffmpeg::end_children;
#[cfg(fuzzing)]
pub use self::ffmpeg::fuzz;
use self::stream::{Stream, shown};
use super::colour::with_tone;
use super::format::Format;
use super::limit::Limit;
use super::photo::Photo;
use super::refusal::{refusal, require};
use crate::burst::MOST_FRAMES;
use crate::estimate::burst::align::Sketch;
use crate::{Error, Monitor, Picture, Result};

/// The frames before and after the moment that are looked at. Further ones have seen too much move.
const REACH: usize = 8;
/// The seconds before and after a given moment that are read.
const WINDOW: [f64; 2] = [2.0, 0.6];
/// The filters that make a frame quick to look at.
const SMALL: &str = "scale=w='min(iw,720)':h='min(ih,720)':force_original_aspect_ratio=decrease:flags=area,format=gray";

#[derive(Debug)]
pub struct Footage {
    /// In their order, each with its time in seconds.
    pub frames: Vec<(Photo, f64)>,
    /// Which of them shows the moment.
    pub moment: usize,
    pub warning: Option<String>,
}

/// Whether a file's first bytes are those of MP4 or QuickTime, Matroska, AVI or a transport stream, and of no picture.
pub fn is_clip(head: &[u8]) -> bool {
    let has = |at: usize, magics: &[&[u8]]| {
        magics.iter().any(|magic| head.get(at..).is_some_and(|rest| rest.starts_with(magic)))
    };
    let has_packets = |first: usize, length: usize| (0..3).all(|packet| has(first + packet * length, &[b"G"]));
    let is_picture = has(8, &[b"he", b"mif", b"msf", b"avi", b"crx"]);
    has(4, &[b"ftyp"]) && !is_picture
        || has(4, &[b"moov", b"mdat", b"wide"])
        || has(0, &[b"\x1A\x45\xDF\xA3"])
        || has(0, &[b"RIFF"]) && has(8, &[b"AVI "])
        || has_packets(0, 188)
        || has_packets(4, 192)
}

fn words<const N: usize>(words: [&dyn ToString; N]) -> [String; N] {
    words.map(ToString::to_string)
}

struct Clip<'a> {
    path: &'a Path,
    stream: Stream,
    /// Where reading starts, in seconds, and the flags that keep it to the window.
    start: f64,
    window: Vec<String>,
    limit: Limit,
    monitor: &'a Monitor,
}

/// The frames round the moment `at` so many seconds, or else round the sharpest.
pub fn footage(path: &Path, at: Option<f64>, limit: Limit, monitor: &Monitor) -> Result<Footage> {
    if let Some(at) = at.filter(|at| !(at.is_finite() && *at >= 0.0)) {
        return Err(Error::Setting(format!("the moment must be 0 seconds or later, not {at}")));
    }
    let mut side = None;
    let first = words([&"-frames:v", &1, &"-c:v", &"pgm"]);
    // With no scaler after it, `showinfo` would see a turned clip in grey already.
    let said = ffmpeg::run(path, [&[], &first], "showinfo,scale,format=gray", limit, |picture| {
        side = Some(picture.width().max(picture.height()));
        Ok(())
    })?;
    let stream = Stream::of(&said.lines, side.ok_or_else(|| refusal("the clip has no frame that can be read"))?);
    let start = at.map_or(0.0, |at| (at - WINDOW[0]).max(0.0));
    let window = at.map(|at| words([&"-ss", &start, &"-t", &(at + WINDOW[1] - start)]).to_vec()).unwrap_or_default();
    let clip = Clip { path, stream, start, window, limit, monitor };
    let (moment, error) = at.map_or_else(|| clip.sharpest(), |at| clip.nearest(at))?;
    let (frames, moment) = clip.round(moment)?;
    Ok(Footage { frames, moment, warning: error.map(|error| format!("the clip is damaged in places ({error})")) })
}

impl Clip<'_> {
    fn run(&self, output: &[String], filters: &str, mut take: impl FnMut(Picture)) -> Result<ffmpeg::Messages> {
        let filters = format!("{},{filters}", self.stream.fields());
        ffmpeg::run(self.path, [&self.window, output], &filters, self.limit, |picture| {
            self.monitor.check().map(|()| take(picture))
        })
    }

    fn times<'a>(&self, said: &'a ffmpeg::Messages) -> impl Iterator<Item = f64> + use<'a> {
        let start = self.start;
        shown(&said.lines, " pts_time:").map(move |time| start + time.parse().unwrap_or(0.0))
    }

    /// The number of the sharpest frame, and any error on the way.
    fn sharpest(&self) -> Result<(usize, Option<String>)> {
        let (mut count, mut best) = (0, (0, f32::MIN));
        let said = self.run(&words([&"-c:v", &"pgm"]), SMALL, |picture| {
            let detail = Sketch::new(&picture).detail();
            (count, best) = (count + 1, if detail > best.1 { (count, detail) } else { best });
        })?;
        Ok((best.0, said.error))
    }

    fn nearest(&self, at: f64) -> Result<(usize, Option<String>)> {
        let said = self.run(&words([&"-c:v", &"pgm"]), "scale=16:16,showinfo,format=gray", drop)?;
        let times: Vec<f64> = self.times(&said).collect();
        require!(times.last().is_some_and(|last| at < last + WINDOW[1]), "the clip ends before {at} s");
        let nearest = (0..times.len()).min_by(|&a, &b| (times[a] - at).abs().total_cmp(&(times[b] - at).abs()));
        Ok((nearest.unwrap_or(0), said.error))
    }

    /// The frame of this number and the sharpest near it, and its place among them.
    fn round(&self, moment: usize) -> Result<(Vec<(Photo, f64)>, usize)> {
        let (first, last) = (moment.saturating_sub(REACH), moment + REACH);
        let filters = format!("select='between(n,{first},{last})',showinfo,{}", self.stream.to_rgb());
        let (mut number, mut kept): (usize, Vec<(usize, f32, Picture)>) = (first, Vec::new());
        let said = self.run(&words([&"-frames:v", &(last + 1 - first), &"-c:v", &"ppm"]), &filters, |picture| {
            kept.push((number, if number == moment { f32::MAX } else { Sketch::new(&picture).detail() }, picture));
            if let Some(least) =
                (0..kept.len()).min_by(|&a, &b| kept[a].1.total_cmp(&kept[b].1)).filter(|_| kept.len() > MOST_FRAMES)
            {
                kept.remove(least);
            }
            number += 1;
        })?;
        let place = kept
            .iter()
            .position(|frame| frame.0 == moment)
            .ok_or_else(|| refusal("the clip changed while it was read"))?;
        let times: Vec<f64> = self.times(&said).collect();
        let photo = |(number, _, picture): (usize, f32, Picture)| {
            let mut metadata = self.stream.metadata();
            let photo =
                Photo { picture: with_tone(picture, &mut metadata), metadata, format: Format::Jpeg, file: None };
            (photo, times.get(number - first).copied().unwrap_or_default())
        };
        Ok((kept.into_iter().map(photo).collect(), place))
    }
}
