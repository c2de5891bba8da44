//! The before/after sheet: both pictures, enlarged crops of each, and the kernel.

mod canvas;

use anyhow::Result;
use gpudeblur::{Kernel, Picture, Verdict};

use crate::photo::{Orientation, unit_value};
use canvas::{Canvas, LABEL};

/// The width of each of the two columns, the space between things, and the crops in a column.
const COLUMN: usize = 780;
const GAP: usize = 12;
const CROPS: usize = 3;
const CROP: usize = (COLUMN - (CROPS - 1) * GAP) / CROPS;

/// A picture as it is displayed.
struct View<'a> {
    picture: &'a Picture,
    orientation: Orientation,
}

impl View<'_> {
    fn size(&self) -> (usize, usize) {
        self.orientation.size(self.picture.width(), self.picture.height())
    }

    /// The colour at a place, laid on mid-grey where it is transparent.
    fn colour(&self, x: usize, y: usize) -> [f32; 3] {
        let channels = self.picture.channels();
        let pixel: usize = self.orientation.source(x, y, self.picture.width(), self.picture.height());
        let value =
            |channel: usize| unit_value(self.picture.samples(), pixel * channels.count() + channel).clamp(0.0, 1.0);
        let alpha: f32 = if channels.has_alpha() { value(channels.colours()) } else { 1.0 };
        [0, 1, 2].map(|channel| 0.5 + alpha * (value(channel % channels.colours()) - 0.5))
    }

    /// The mean of the square of side `step` that lies `(x, y)` such squares from the corner.
    fn mean(&self, x: usize, y: usize, step: f32) -> [f32; 3] {
        let span = |at: usize, length: usize| {
            let start: usize = ((at as f32 * step) as usize).min(length - 1);
            start..(((at + 1) as f32 * step) as usize).clamp(start + 1, length)
        };
        let (columns, rows) = (span(x, self.size().0), span(y, self.size().1));
        let count: f32 = (columns.len() * rows.len()) as f32;
        let colours = rows.flat_map(|y| columns.clone().map(move |x| self.colour(x, y)));
        colours.fold([0.0; 3], |sum, colour| [0, 1, 2].map(|channel| sum[channel] + colour[channel] / count))
    }
}

/// The corners of the squares that hold most detail, kept apart from each other where there is room.
fn busiest(view: &View, side: usize) -> Vec<(usize, usize)> {
    let (width, height): (usize, usize) = view.size();
    let detail = |&(left, top): &(usize, usize)| {
        let places = (1..side).step_by(3).flat_map(|y| (1..side).step_by(3).map(move |x| (left + x, top + y)));
        let green = |x: usize, y: usize| view.colour(x, y)[1];
        let sum: f32 = places.map(|(x, y)| (green(x, y) - green(x - 1, y - 1)).abs()).sum();
        std::cmp::Reverse((sum * 1e3) as u64)
    };
    let steps = |length: usize| (1..16).map(move |step| (length - side) * step / 16);
    let mut corners: Vec<(usize, usize)> = steps(height).flat_map(|y| steps(width).map(move |x| (x, y))).collect();
    corners.sort_by_cached_key(detail);
    let apart: usize = side.max(width.min(height) / 4);
    let mut chosen: Vec<(usize, usize)> = Vec::new();
    for _ in 0..CROPS {
        let distance = |a: &(usize, usize)| chosen.iter().map(|b| a.0.abs_diff(b.0).max(a.1.abs_diff(b.1))).min();
        let free = corners.iter().find(|corner| distance(corner).is_none_or(|distance| distance >= apart));
        chosen.extend(free.or(corners.iter().max_by_key(|corner| distance(corner))).copied());
    }
    chosen.sort_unstable();
    chosen
}

/// `kernel` is as displayed.
pub fn sheet(
    before: &Picture,
    after: &Picture,
    orientation: Orientation,
    kernel: &Kernel,
    verdict: Verdict,
) -> Result<Picture> {
    let views: [View; 2] = [before, after].map(|picture| View { picture, orientation });
    let (width, height): (usize, usize) = views[0].size();
    let step: f32 = width.max(height) as f32 / COLUMN as f32;
    let [shown_width, shown_height] =
        [width, height].map(|side| ((side as f32 / step).round() as usize).clamp(1, COLUMN));
    // A crop is always larger than it is in the overview above it.
    let zoom: usize = ((2.0 / step).ceil() as usize).clamp(2, CROP);
    let side: usize = CROP.div_ceil(zoom).min(width).min(height);
    let corners: Vec<(usize, usize)> = busiest(&views[1], side);

    let crops_top: usize = GAP + LABEL + shown_height + GAP;
    let kernel_top: usize = crops_top + CROP + GAP + LABEL;
    let kernel_side: usize = kernel.width().max(kernel.height());
    let tap: usize = (CROP * 2 / 3 / kernel_side).max(1);
    let mut canvas: Canvas = Canvas::new(2 * COLUMN + 4 * GAP, kernel_top + kernel.height() * tap + GAP);
    let outcome: String = if verdict == Verdict::Deblurred { "after".into() } else { format!("unchanged: {verdict}") };
    for (view, (left, title)) in views.iter().zip([(GAP, "before"), (COLUMN + 3 * GAP, &outcome)]) {
        canvas.label(left, GAP, title);
        let (x, y): (usize, usize) = (left + (COLUMN - shown_width) / 2, GAP + LABEL);
        canvas.paint((x, y), (shown_width, shown_height), |x, y| view.mean(x, y, step));
        for (index, &(x0, y0)) in corners.iter().enumerate() {
            let crop = |x: usize, y: usize| view.colour(x0 + x * side / CROP, y0 + y * side / CROP);
            canvas.paint((left + index * (CROP + GAP), crops_top), (CROP, CROP), crop);
        }
    }
    canvas.label(GAP, kernel_top - LABEL, &format!("kernel {} x {}", kernel.width(), kernel.height()));
    let peak: f32 = kernel.taps().iter().copied().fold(0.0, f32::max);
    // The square root shows the faint parts of the trail.
    let shade = |x: usize, y: usize| [(kernel.taps()[y / tap * kernel.width() + x / tap] / peak).sqrt(); 3];
    canvas.paint((GAP, kernel_top), (kernel.width() * tap, kernel.height() * tap), shade);
    Ok(canvas.into_picture()?)
}
