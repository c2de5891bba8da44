//! Small pictures to choose from: of a whole photo, and of what each candidate makes of one place.

use super::{Viewer, draft};
use crate::judge::Judged;
use crate::model::plane::Rect;
use crate::model::shrink::shrunk;
use crate::model::spared::Spared;
use crate::model::support::extent;
use crate::{Deblurrer, Options, Origin, Report, Result, Verdict};

/// The longer side of a thumbnail, at most.
const THUMBNAIL: usize = 128;
/// The side of a crop, which is shrunk until the blur is at most this share of it.
const CROP: usize = 128;
const MOST_BLUR: f32 = 0.25;

/// What one candidate makes of the place that is richest in edges.
#[derive(Debug)]
pub struct Crop {
    /// Which candidate that is.
    pub origin: Origin,
    /// A PNG file.
    pub file: Vec<u8>,
}

impl Viewer {
    /// A small view of the whole photo.
    pub fn thumbnail(&self) -> Result<Vec<u8>> {
        let (width, height) = (self.photo.picture.width(), self.photo.picture.height());
        self.for_screen(shrunk(&self.photo.picture, Rect::whole(width, height), width.max(height).div_ceil(THUMBNAIL))?)
    }

    /// A crop for each candidate in a `report` on this photo, from the best down.
    pub fn crops(&self, deblurrer: &mut Deblurrer, report: &Report) -> Result<Vec<Crop>> {
        let picture = &self.photo.picture;
        let step = (extent(report.kernel.plane()) as f32 / (MOST_BLUR * CROP as f32)).ceil() as usize;
        let view = Rect::around(report.sights.richest, CROP * step, [picture.width(), picture.height()]);
        let plain =
            Report { verdict: Verdict::Deblurred, spared: Spared::default(), ranking: Vec::new(), ..report.clone() };
        let crop = |Judged { candidate, .. }: &Judged| {
            let (kernel, field, uncertainty) = (
                candidate.kernel.clone(),
                candidate.field.clone(),
                candidate.uncertainty(report.response(), report.noise),
            );
            let report = Report { kernel, field, uncertainty, ..plain.clone() };
            let part = draft::draft(deblurrer, (picture, self.scale), &report, &Options::default(), (view, step))?;
            Ok(Crop { origin: candidate.origin, file: self.for_screen(part)? })
        };
        report.ranking.iter().map(crop).collect()
    }
}
