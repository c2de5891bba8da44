//! A quick restoration of what is in view.

use crate::model::picture::Sample;
use crate::model::plane::Rect;
use crate::model::scale::Scale;
use crate::model::shrink::shrunk;
use crate::model::support::reduced;
use crate::{Deblurrer, Mask, Options, Picture, Report, Result, steer};

/// Beyond half the kernel, this many more pixels are restored round the view, to keep the border's errors out of it.
const MARGIN: usize = 12;

/// About what [`shrunk`] gives of the whole restored `picture`, whose values have this `scale`.
pub fn draft(
    deblurrer: &mut Deblurrer,
    (picture, scale): (&Picture, Scale),
    report: &Report,
    options: &Options,
    (view, step): (Rect, usize),
) -> Result<Picture> {
    let margin = report.kernel.width().max(report.kernel.height()) / 2 / step + MARGIN;
    // Whole steps, so that the view's squares stay where they are.
    let [left, top] = [view.left, view.top].map(|start| margin.min(start / step));
    let (x, y) = (view.left - left * step, view.top - top * step);
    let right = picture.width().min(view.right() + margin * step);
    let bottom = picture.height().min(view.bottom() + margin * step);
    let seen = Rect { left: x, top: y, width: right - x, height: bottom - y };

    let part = shrunk(picture, seen, step)?;
    let (width, height) = (part.width(), part.height());
    let middle = |start: usize, index: usize, end: usize| (start + index * step + step / 2).min(end - 1);
    let share = |at: usize| steer::share(options, middle(x, at % width, right), middle(y, at / width, bottom));
    let mask = Mask { width, height, levels: (0..width * height).map(|at| u8::nearest(share(at))).collect() };
    let options = Options { mask: Some(mask), ..options.unsteered() };
    let restored = deblurrer.restore_at(scale, &part, &report_on_part(report, picture, seen, step)?, &options)?.picture;
    Ok(restored.cropped(Rect { left, top, width: view.width.div_ceil(step), height: view.height.div_ceil(step) }))
}

/// The `report` on `picture`, restated for its part `seen`, shrunk by `step`.
fn report_on_part(report: &Report, picture: &Picture, seen: Rect, step: usize) -> Result<Report> {
    let mut part = report.clone();
    part.noise /= step as f32;
    part.spared.part = Some(([picture.width(), picture.height()], seen));
    part.kernel = report.kernel.map(|taps| reduced(taps, step))?;
    let size = [seen.width, seen.height].map(|side| side.div_ceil(step));
    part.field = report.field.as_ref().map(|field| field.part(seen, size)).transpose()?;
    Ok(part)
}
