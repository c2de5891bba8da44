//! Every item that 763eae2 added to the public API, with its type.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use gpudeblur::io::{self, Deblurred, Encoded, Encoding, Format, KernelFormat, Limits, LoadedKernel, Merged, Photo};
use gpudeblur::simulate::{Camera, Simulation};
use gpudeblur::{
    BlurField, BlurKind, BurstFrame, Deblurrer, Doubt, Error, Evidence, Kernel, Mask, Options, Outcome, Picture,
    Region, Report, Result,
};

fn traits() {
    traits!(Camera, Limits, Encoding => Default);
    traits!(Photo, Deblurred, Merged, Encoded, Encoding, Limits, LoadedKernel => Debug + Clone + Send + Sync);
    traits!(Camera, Mask => Debug + Clone + PartialEq + Send + Sync);
    traits!(Evidence => Debug + Copy + PartialEq + Send + Sync);
    traits!(BlurKind, Region, Format, KernelFormat => Debug + Copy + Eq + Send + Sync);
    traits!(BlurKind, Region, Format => Display);
    traits!(Mask => Eq);
    traits!(Region => FromStr<Err = Error>);
    traits!(Photo => From<Picture>);
}

fn fields() {
    fields!(Options { region: Option<Region>, mask: Option<Mask>, network: bool });
    fields!(Report { confidence: f32, evidence: Option<Evidence> });
    fields!(Evidence { kind: BlurKind, gain: f32, gain_over_blob: f32, texture_gain: f32, assent: f32, dissent: f32 });
    fields!(Evidence { size_doubt: f32, echoes: f32, crispness: f32, noise_share: f32 });
    fields!(Evidence { size: f32, roundness: f32, broken: bool });
    fields!(Region { x: usize, y: usize, width: usize, height: usize });
    fields!(Simulation { camera: Option<Camera> });
    fields!(Camera { exposure: f32, highlights: f32, lamps: f32, shot_noise: f32, read_noise: f32 });
    fields!(Camera { grain: f32, contrast: f32, sharpening: f32, quality: Option<u8> });

    fields!(Limits { megapixels: f64 });
    fields!(Encoding { format: Option<Format>, quality: Option<u8>, strip_metadata: bool });
    fields!(Encoded { bytes: Vec<u8>, format: Format, warnings: Vec<String> });
    fields!(Deblurred { photo: Photo, report: Report });
    fields!(Merged { photo: Photo, report: Report, reference: usize, frames: Vec<BurstFrame> });
    fields!(LoadedKernel { kernel: Kernel, warnings: Vec<String> });
}

fn variants(text: fn() -> String) {
    let _ = [BlurKind::FreeForm, BlurKind::Trail, BlurKind::Line, BlurKind::Disc, BlurKind::Poses, BlurKind::Depth];
    let _ = (Doubt::NoBlurFits, Error::File(text()), Error::Io(ErrorKind::NotFound, text()));
    let _ = [Format::Jpeg, Format::Png, Format::Tiff, Format::Webp, Format::Fits];
    let _ = [KernelFormat::Csv, KernelFormat::Png, KernelFormat::Tiff, KernelFormat::Fits, KernelFormat::Npy];
}

fn functions() {
    let _: fn(&mut Deblurrer, &Picture, &Report, &Options) -> Result<Outcome> = Deblurrer::restore;
    let _: (fn(usize, usize, usize, usize) -> Region, fn(&Picture) -> Mask) = (Region::new, Mask::new);
    let _: [fn(u64) -> Camera; 2] = [Camera::day, Camera::night];
    let _: fn(&Simulation, &Picture) -> Result<Picture> = Simulation::still;

    let _: fn(Vec<u8>, &Limits) -> Result<Photo> = Photo::decode;
    let _: (fn(&Photo) -> &Picture, fn(&Photo) -> Result<Cow<'_, Picture>>) = (Photo::picture, Photo::displayed);
    let _: (fn(&Photo) -> (usize, usize), fn(&Photo) -> Format) = (Photo::size, Photo::format);
    let _: (fn(&Photo) -> Option<f32>, fn(Photo) -> Photo) = (Photo::focal_length, Photo::without_file);
    let _: fn(&Photo, &Encoding) -> Result<()> = Photo::check;
    let _: fn(&Photo, &Encoding) -> Result<Encoded> = Photo::encode;
    let _: fn(&Photo, &mut Deblurrer, &Options) -> Result<Deblurred> = Photo::deblur;
    let _: fn(&Photo, &mut Deblurrer, &Options) -> Result<Report> = Photo::estimate;
    let _: fn(&Photo, &mut Deblurrer, &Report, &Options) -> Result<Deblurred> = Photo::restore;
    let _: fn(Vec<Photo>, &mut Deblurrer, &Options) -> Result<Merged> = Photo::burst;
    let _: [fn(&Photo, &Simulation) -> Result<Photo>; 2] = [Photo::blur, Photo::still];
    let _: fn(&Photo, &Report) -> Result<BlurField> = Photo::field;
    let _: fn(&Photo, &Deblurred) -> Result<Photo> = io::comparison;

    let _: (fn(&Path) -> Option<Format>, fn(&Path) -> bool) = (Format::named, Format::is_picture_name);
    let _: (fn(Format) -> &'static str, fn(&Path) -> Option<KernelFormat>) = (Format::extension, KernelFormat::named);
    let _: fn(&[u8]) -> Result<LoadedKernel> = io::decode_kernel;
    let _: fn(&Kernel, KernelFormat) -> Result<Vec<u8>> = io::encode_kernel;
    let _: fn(usize, usize, Vec<f32>) -> Result<LoadedKernel> = io::measured_kernel;
    let _: (fn(&[u8]) -> Result<BlurField>, fn(&BlurField) -> String) = (io::decode_field, io::encode_field);
    let _: fn(&BlurField) -> Result<Picture> = io::draw_field;
}

/// These take any path, and any reader.
fn files(path: fn() -> PathBuf, limits: &Limits, photo: &Photo, kernel: &Kernel, field: &BlurField) {
    let _: [Result<Photo>; 3] =
        [Photo::open(path(), limits), Photo::open("", limits), Photo::read(&[0_u8][..], limits)];
    let _: [Result<Vec<String>>; 2] = [photo.save(path(), &Encoding::default()), photo.save("", &Encoding::default())];
    let _: [Result<LoadedKernel>; 2] = [io::load_kernel(path()), io::load_kernel("")];
    let _: [Result<BlurField>; 2] = [io::load_field(path()), io::load_field("")];
    let _: [Result<()>; 2] = [io::save_kernel(path(), kernel), io::save_kernel("", kernel)];
    let _: [Result<()>; 2] = [io::save_field(path(), field), io::save_field("", field)];
}
