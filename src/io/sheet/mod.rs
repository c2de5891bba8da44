//! The before/after sheet: both pictures, enlarged crops of each, and the kernel.

mod canvas;
mod crops;
mod view;

use super::metadata::Metadata;
use super::{colour, depth, format::Format, jobs::Deblurred, photo::Photo};
use crate::model::plane::Rect;
use crate::{Result, Verdict};
use canvas::{Canvas, LABEL};
use crops::{CROPS, Crop};
use view::View;

/// The width of each of the two columns, and the space between things.
const COLUMN: usize = 780;
const GAP: usize = 12;
const CROP: usize = (COLUMN - (CROPS - 1) * GAP) / CROPS;

/// A sheet of a photo before and after, with enlarged crops of each and the kernel. It is a JPEG by default.
pub fn comparison(before: &Photo, after: &Deblurred) -> Result<Photo> {
    let (orientation, kernel, verdict) = (before.metadata.orientation(), &after.report.kernel, after.report.verdict);
    let white = depth::white(&before.picture);
    let views = [&before.picture, &after.photo.picture].map(|picture| View { picture, orientation, white });
    if views[0].size() != views[1].size() {
        return Err(crate::Error::Picture("the result is not of this photo: their sizes differ".into()));
    }
    let (width, height) = views[0].size();
    let step = width.max(height) as f32 / COLUMN as f32;
    let [shown_width, shown_height] =
        [width, height].map(|side| ((side as f32 / step).round() as usize).clamp(1, COLUMN));
    // A crop is always larger than it is in the overview above it.
    let zoom = ((2.0 / step).ceil() as usize).clamp(2, CROP);
    let side = CROP.div_ceil(zoom).min(width).min(height);
    let sights = &after.report.sights;
    let stored = (before.picture.width(), before.picture.height());
    let regions: Vec<Rect> = sights.regions.iter().map(|&rect| orientation.turn_rect(rect, stored)).collect();
    let least_sure =
        sights.least_sure.map(|place| orientation.turn_rect(Rect::around(place, side, stored.into()), stored));
    let crops = crops::choose(&views[1], side, &regions, least_sure);

    let crops_top = GAP + LABEL + shown_height + GAP + LABEL;
    let kernel_top = crops_top + CROP + GAP + LABEL;
    let kernel_side = kernel.width().max(kernel.height());
    let tap = (CROP * 2 / 3 / kernel_side).max(1);
    let mut canvas = Canvas::new(2 * COLUMN + 4 * GAP, kernel_top + kernel.height() * tap + GAP);
    let outcome: String = if verdict == Verdict::Deblurred { "after".into() } else { format!("unchanged: {verdict}") };
    for (view, (left, title)) in views.iter().zip([(GAP, "before"), (COLUMN + 3 * GAP, &outcome)]) {
        canvas.label(left, GAP, title);
        let (x, y) = (left + (COLUMN - shown_width) / 2, GAP + LABEL);
        canvas.paint((x, y), (shown_width, shown_height), |x, y| view.mean(x, y, step));
        for region in &regions {
            let [left, top, right, bottom] =
                [region.left, region.top, region.right(), region.bottom()].map(|at| (at as f32 / step) as usize);
            canvas.frame((x + left, y + top), (right - left, bottom - top));
        }
        for (index, &Crop { rect, label }) in crops.iter().enumerate() {
            let crop =
                |x: usize, y: usize| view.colour(rect.left + x * rect.width / CROP, rect.top + y * rect.height / CROP);
            canvas.label(left + index * (CROP + GAP), crops_top - LABEL, label);
            canvas.paint((left + index * (CROP + GAP), crops_top), (CROP, CROP), crop);
        }
    }
    canvas.label(GAP, kernel_top - LABEL, &format!("kernel {} x {}", kernel.width(), kernel.height()));
    let peak = kernel.taps().iter().copied().fold(0.0, f32::max);
    // The square root shows the faint parts of the trail.
    let shade = |x: usize, y: usize| [(kernel.taps()[y / tap * kernel.width() + x / tap] / peak).sqrt(); 3];
    canvas.paint((GAP, kernel_top), (kernel.width() * tap, kernel.height() * tap), shade);
    let icc = before.metadata.icc.as_deref().and_then(colour::profile_for_rgb);
    let metadata = Metadata { icc, ..Metadata::default() };
    Ok(Photo { picture: canvas.into_picture()?, metadata, format: Format::Jpeg, file: None })
}
