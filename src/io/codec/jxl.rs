//! JPEG XL. The decoder turns the pixels upright.

use jxl_oxide::image::BitDepth;
use jxl_oxide::{AllocTracker, AuxBoxData, InitializeResult, JxlImage, JxlImageBuilder, JxlThreadPool, Render};

use crate::io::format::{Format, Source};
use crate::io::metadata::{Metadata, Native};
use crate::io::refusal::{damaged, out_of_memory, refusal, require};
use crate::io::{depth, limit::Limit};
use crate::{Picture, Result, Samples};

/// The decoder works in floats, on several copies.
const PIXEL_BYTES: usize = 16;
/// What the decoder may take for the headers, and for any picture besides its pixels.
const OVERHEAD: usize = 64 << 20;

fn broken(cause: impl std::fmt::Display) -> crate::Error {
    // The decoder's errors are boxed, and tell their kind only in words.
    let cause = cause.to_string();
    if ["failed to allocate", "out of memory"].iter().any(|words| cause.contains(words)) {
        out_of_memory(cause)
    } else {
        damaged(Source::Jxl, cause)
    }
}

/// The file up to the end of its main header, or little more.
fn header(file: &[u8]) -> Result<JxlImage> {
    let mut image = builder(OVERHEAD).build_uninit();
    let (mut fed, mut end) = (0, 0);
    while end < file.len() {
        end = file.len().min(2 * end + 256);
        fed += image.feed_bytes(&file[fed..end]).map_err(broken)?;
        match image.try_init().map_err(broken)? {
            InitializeResult::Initialized(image) => return Ok(image),
            InitializeResult::NeedMoreData(waiting) => image = waiting,
        }
    }
    Err(broken("it ends inside its header"))
}

fn builder(memory: usize) -> JxlImageBuilder {
    JxlImage::builder().pool(JxlThreadPool::none()).alloc_tracker(AllocTracker::with_limit(memory))
}

fn is_deep(image: &JxlImage) -> bool {
    image.image_header().metadata.bit_depth.bits_per_sample() > 8
}

/// JPEG for a lossy file, unless that would lose depth or transparency.
pub fn usual_format(file: &[u8]) -> Result<Format> {
    let image = header(file)?;
    let fits_jpeg = image.image_header().metadata.xyb_encoded && !image.pixel_format().has_alpha();
    Ok(if is_deep(&image) {
        Format::Tiff
    } else if fits_jpeg {
        Format::Jpeg
    } else {
        Format::Png
    })
}

pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let image = header(file)?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    limit.check(width, height, PIXEL_BYTES)?;
    require!(!image.pixel_format().has_black(), "a JPEG XL in CMYK is not read; export it as RGB first");
    // A frame may state another size than the picture.
    let memory = (width * height).saturating_mul(8 * PIXEL_BYTES).saturating_add(OVERHEAD + 2 * file.len());
    let pool = JxlThreadPool::rayon(Some(rayon::current_num_threads()));
    let image = builder(memory).pool(pool).read(file).map_err(broken)?;
    if !image.is_loading_done() {
        return Err(broken("part of the picture is missing"));
    }
    let frames = image.num_loaded_keyframes();
    require!(
        frames == 1,
        "this is an animated JPEG XL of {frames} frames; export the frame you want as a still picture"
    );
    let render = image.render_frame(0).map_err(broken)?;
    let count = render.stream().channels() as usize;
    let header = &image.image_header().metadata;
    let mut samples = match header.bit_depth {
        BitDepth::FloatSample { .. } => Samples::F32(samples(&render)),
        _ if is_deep(&image) => Samples::U16(samples(&render)),
        _ => Samples::U8(samples(&render)),
    };
    if header.ec_info.iter().find_map(|channel| channel.alpha_associated()) == Some(true) {
        depth::divide_by_alpha(&mut samples, count);
    }
    let mut metadata =
        Metadata { icc: Some(image.rendered_icc()), native: Native::Converted(Source::Jxl), ..Metadata::default() };
    if let Ok(AuxBoxData::Data(exif)) = image.aux_boxes().first_exif() {
        metadata.set_exif(exif.payload().get(exif.tiff_header_offset() as usize..).unwrap_or_default());
    }
    if let AuxBoxData::Data(packet) = image.aux_boxes().first_xml() {
        metadata.set_xmp(packet);
    }
    if header.ec_info.len() > usize::from(image.pixel_format().has_alpha()) {
        metadata.losses.push("extra channels that are neither colour nor transparency were left out".into());
    }
    if has_box(file, b"jhgm") {
        metadata.losses.push("the HDR gain map is of a kind that is not kept, and was left out".into());
    }
    metadata.set_layout(1, width, height);
    let channels = depth::channels_of(count).ok_or_else(|| refusal("the JPEG XL has too many channels"))?;
    Ok((Picture::new(width, height, channels, samples)?, metadata))
}

/// Whether the container, if the file is in one, has a box of this kind.
fn has_box(mut file: &[u8], kind: &[u8; 4]) -> bool {
    while let Some((length, rest)) = file.split_first_chunk()
        && !rest.starts_with(kind)
    {
        let length = match u32::from_be_bytes(*length) {
            1 => rest.get(4..).and_then(<[u8]>::first_chunk).map_or(0, |long| u64::from_be_bytes(*long) as usize),
            short => short as usize,
        };
        file = file.get(length..).filter(|_| length >= 8).unwrap_or_default();
    }
    file.len() >= 8
}

fn samples<T: jxl_oxide::FrameBufferSample + Clone + Default>(render: &Render) -> Vec<T> {
    let mut stream = render.stream();
    let mut values =
        vec![T::default(); stream.width() as usize * stream.height() as usize * stream.channels() as usize];
    stream.write_to_buffer(&mut values);
    values
}
