//! A job that is told where to look for the blur, and where it may change the picture.

mod holding;
mod regions;
mod shares;

use std::time::Instant;

use crate::engine::Engine;
use crate::model::plane::Rect;
use crate::model::spared::fade;
use crate::{Options, Picture, Report, Result, job};

/// Checks the regions and the mask against a picture of this size, and gives the regions.
pub fn check(options: &Options, size: (usize, usize)) -> Result<Vec<Rect>> {
    options.mask.as_ref().map_or(Ok(()), |mask| mask.check_size(size))?;
    options.all_regions().into_iter().map(|region| region.within(size)).collect()
}

/// [`job::examine`], in the regions if there are any.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let (start, regions) = (Instant::now(), check(options, (picture.width(), picture.height()))?);
    if regions.is_empty() {
        return job::examine(engine, picture, options);
    }
    let find = if options.is_blur_given() { regions::given } else { regions::blind };
    let mut report = find(engine, picture, &regions, options)?;
    (report.sights.regions, report.estimate_time) = (regions, start.elapsed());
    Ok(report)
}

/// The share of the restoration that the mask lets a pixel get.
pub fn share(options: &Options, x: usize, y: usize) -> f32 {
    options.mask.as_ref().map_or(1.0, |mask| mask.at(x, y))
}

/// Takes back what `options` do not allow of the change from `original` to `result`.
pub fn confine(result: &mut Picture, original: &Picture, options: &Options) {
    if options.mask.is_some() || options.amount < 1.0 {
        fade(result, original, |x, y| options.amount * share(options, x, y));
    }
}
