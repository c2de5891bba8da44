//! Everything in a file but its pixels, in a form that any format can take from.

pub mod attachments;
pub mod directory;
pub mod exif;
pub mod lens;
mod native;
pub mod photoshop;
pub mod tag;
pub mod xmp;

use super::format::Format;
use super::holes::Holes;
use super::orientation::Orientation;
use crate::{Options, Report, Verdict};
use attachments::Attachments;
use exif::Exif;
pub use native::{Coding, FitsFile, Native, Number};
use photoshop::Resources;

#[derive(Debug, Clone, Default)]
pub struct Metadata {
    pub exif: Option<Exif>,
    pub icc: Option<Vec<u8>>,
    /// Whether the profile was made up from what the input's format says in other ways.
    pub icc_is_implied: bool,
    pub xmp: Option<Vec<u8>>,
    /// IPTC, with the other resources that Photoshop stores beside it.
    pub photoshop: Resources,
    /// Pixels per inch, across and down, from outside Exif.
    pub resolution: Option<(f64, f64)>,
    pub comments: Vec<Vec<u8>>,
    pub attachments: Attachments,
    pub native: Native,
    pub holes: Option<Holes>,
    /// Whether the pixels are a frame of a clip.
    pub is_filmed: bool,
    /// If the pixels have been deblurred, whether a network has touched them.
    pub deblurred: Option<bool>,
    /// What decoding had to change or leave out. It is said only if the pixels are encoded again.
    pub losses: Vec<String>,
}

impl Metadata {
    pub fn set_exif(&mut self, bytes: &[u8]) {
        self.exif = Exif::parse(bytes.strip_prefix(b"Exif\0\0").unwrap_or(bytes));
        if self.exif.is_none() {
            self.losses.push("the Exif block is damaged and was left out".into());
        }
    }

    /// Takes an XMP packet, without its thumbnails, which show the picture as it was.
    pub fn set_xmp(&mut self, packet: &[u8]) {
        let mut packet = packet.to_vec();
        xmp::remove(&mut packet, |property| (property.namespace, property.name) == (xmp::BASIC, "Thumbnails"));
        self.xmp = Some(packet);
    }

    /// Notes what a job has done to the pixels.
    pub fn note_work(&mut self, report: &Report, options: &Options) {
        if report.verdict == Verdict::Deblurred && options.amount > 0.0 {
            self.deblurred = Some(options.network || self.deblurred == Some(true));
        }
    }

    pub fn lose_credentials(&mut self) {
        let loss = "the content credentials (C2PA) sign the old pixels and were left out";
        if !self.losses.iter().any(|known| known == loss) {
            self.losses.push(loss.into());
        }
    }

    /// Says which way up a decoder's pixels are, and their size, whatever the file's Exif and XMP say.
    pub fn set_layout(&mut self, orientation: usize, width: usize, height: usize) {
        if let Some(packet) = &mut self.xmp {
            xmp::remove(packet, |property| (property.namespace, property.name) == (xmp::TIFF, "Orientation"));
        }
        if self.exif.is_none() && orientation == 1 {
            return;
        }
        let exif = self.exif.get_or_insert_default();
        exif.root.set_numbers(tag::ORIENTATION, directory::SHORT, &[orientation]);
        if exif.root.child(tag::EXIF).is_some()
            && let Some(camera) = exif.camera()
        {
            camera.set_numbers(tag::TAKEN_WIDTH, directory::LONG, &[width]);
            camera.set_numbers(tag::TAKEN_HEIGHT, directory::LONG, &[height]);
        }
    }

    pub fn orientation(&self) -> Orientation {
        Orientation::from_tag(self.exif.as_ref().and_then(|exif| exif.root.number(tag::ORIENTATION)).unwrap_or(1))
    }

    /// Pixels per inch, from wherever the input has it.
    pub fn any_resolution(&self) -> Option<(f64, f64)> {
        self.resolution.or_else(|| self.exif.as_ref()?.resolution())
    }

    /// Exif for a format that has no other place for the resolution and comments.
    pub fn complete_exif(&self) -> Exif {
        let mut exif = self.exif.clone().unwrap_or_default();
        if let Some(resolution) = self.resolution.filter(|_| exif.resolution().is_none()) {
            exif.set_resolution(resolution);
        }
        if !self.comments.is_empty() {
            exif.add_comment(&self.comments.join(&b'\n'));
        }
        exif
    }

    /// Drops all but colour and orientation.
    pub fn strip(&mut self) {
        self.exif = self.exif.take().and_then(Exif::colour_and_orientation);
        (self.xmp, self.resolution, self.deblurred) = (None, None, None);
        self.photoshop = Resources::default();
        self.comments.clear();
        if std::mem::take(&mut self.attachments).gain_map.is_some() {
            self.losses.push("the HDR gain map was left out with the metadata".into());
        }
        match &mut self.native {
            Native::Jpeg { segments, .. } => segments.clear(),
            Native::Png { chunks, .. } => chunks.clear(),
            Native::Fits(_) => self.native = Native::None,
            _ => {}
        }
    }

    /// What a file of this format can hold of it, with a warning for all that it cannot.
    pub fn fitted(&self, format: Format, warnings: &mut Vec<String>) -> Self {
        let mut fitted = self.clone();
        let mut lost = Vec::new();
        if format != Format::Jpeg {
            lost = std::mem::take(&mut fitted.attachments).names();
        }
        if format == Format::Webp && self.photoshop.iptc().is_some() {
            lost.push("IPTC");
        }
        let described = self.exif.is_some() || self.xmp.is_some() || self.photoshop.iptc().is_some();
        if format.is_array() && (described || self.icc.is_some() || !self.comments.is_empty()) {
            lost.push("the colour profile and the metadata");
        }
        match &self.native {
            Native::Jpeg { segments, .. } if format != Format::Jpeg && !segments.is_empty() => {
                lost.push("the JPEG's vendor segments");
            }
            Native::Png { chunks, .. } if format != Format::Png && !chunks.is_empty() => {
                lost.push("the PNG's text and private chunks");
            }
            Native::Fits(_) if format != Format::Fits => lost.push("the FITS header"),
            _ => {}
        }
        warnings.extend(self.losses.iter().cloned());
        warnings.extend(lost.iter().map(|what| format!("{format} has no place for {what}: left out")));
        if let Some(packet) = &mut fitted.xmp
            && !xmp::remove(packet, |property| fitted.attachments.outdates(property))
            && [xmp::CONTAINER, xmp::GAIN_MAP, xmp::CAMERA]
                .iter()
                .any(|name| String::from_utf8_lossy(packet).contains(name))
        {
            fitted.xmp = None;
            warnings.push("the XMP is damaged and lists parts of the old file, so it was left out".into());
        }
        if let Some(network) = self.deblurred.filter(|_| !format.is_array()) {
            fitted.xmp = xmp::stamped(fitted.xmp.as_deref(), network).or(fitted.xmp);
        }
        fitted
    }
}
