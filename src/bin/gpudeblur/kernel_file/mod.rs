//! Kernel files: tables of numbers, and pictures. They show the blur as the photo is displayed.

mod table;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gpudeblur::{Channels, Kernel, Picture, Samples};

use crate::names::shown;
use crate::output::{self, Existing};
use crate::photo::{self, Content, Encoding, Format, Limit, Metadata, Photo, unit_value};

/// Room for the largest kernel in full precision, in UTF-16.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KernelFormat {
    Csv,
    Png,
    Tiff,
}

impl KernelFormat {
    pub fn named(path: &Path) -> Option<Self> {
        match Format::named(path) {
            Some(Format::Png) => Some(Self::Png),
            Some(Format::Tiff) => Some(Self::Tiff),
            _ => path
                .extension()
                .filter(|e| e.eq_ignore_ascii_case("csv") || e.eq_ignore_ascii_case("txt"))
                .map(|_| Self::Csv),
        }
    }
}

pub fn load(path: &Path) -> Result<Kernel> {
    let attempt = || -> Result<Kernel> {
        let mut bytes: Vec<u8> = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "a kernel file may be at most {} MB", MAX_FILE_BYTES >> 20);
        match Content::of(&bytes) {
            Content::Unknown => table::parse(&bytes),
            _ => from_picture(photo::decode(&bytes, Limit::KernelSide)?),
        }
    };
    attempt().with_context(|| format!("kernel {}", shown(path)))
}

/// The stored values are the taps, with no tone curve: the mean of the colours, times alpha.
fn from_picture(photo: Photo) -> Result<Kernel> {
    let picture: Picture = photo.metadata.orientation().turn_picture(photo.picture)?;
    let channels: Channels = picture.channels();
    let tap = |pixel: usize| {
        let value = |channel: usize| unit_value(picture.samples(), pixel * channels.count() + channel);
        let mean: f64 =
            (0..channels.colours()).map(|channel| f64::from(value(channel))).sum::<f64>() / channels.colours() as f64;
        mean as f32 * if channels.has_alpha() { value(channels.colours()) } else { 1.0 }
    };
    let taps: Vec<f32> = (0..picture.width() * picture.height()).map(tap).collect();
    Ok(Kernel::new(picture.width(), picture.height(), taps)?)
}

/// CSV and TIFF hold the taps exactly. PNG has 16 bits, with the largest tap white.
pub fn save(path: &Path, kernel: &Kernel, existing: Existing) -> Result<()> {
    let (format, samples): (Format, Samples) = match KernelFormat::named(path).unwrap_or(KernelFormat::Csv) {
        KernelFormat::Csv => return output::write(path, table::write(kernel).as_bytes(), existing),
        KernelFormat::Tiff => (Format::Tiff, Samples::F32(kernel.taps().to_vec())),
        KernelFormat::Png => {
            let peak: f32 = kernel.taps().iter().copied().fold(0.0, f32::max);
            (Format::Png, Samples::U16(kernel.taps().iter().map(|tap| (tap / peak * 65535.0 + 0.5) as u16).collect()))
        }
    };
    let picture: Picture = Picture::new(kernel.width(), kernel.height(), Channels::Grey, samples)?;
    let encoding: Encoding = Encoding { format, quality: None };
    output::write(path, &photo::encode(&picture, &Metadata::default(), encoding, &mut Vec::new())?, existing)
}
