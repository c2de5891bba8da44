//! Removing a blur that leaves no fine detail at all: the photo is shrunk, restored and enlarged.

use std::f32::consts::PI;

use super::recipe::Recipe;
use super::restore;
use crate::engine::Engine;
use crate::model::plane::{Plane, Rect};
use crate::model::shrink::{enlarged, shrunk};
use crate::model::support::resampled;
use crate::{Monitor, Picture, Result};

/// The factors by which a photo may be shrunk, and the shorter side that it must keep.
const STEPS: [usize; 3] = [4, 3, 2];
const LEAST_SIDE: usize = 256;
/// The most of ‖k‖² that may lie at frequencies which half the size cannot hold. A thin path of 300 pixels has forty times this.
const MOST_LOST: f32 = 3e-5;
/// The taps over which the shrunk kernel must still be spread. Under a narrower one, edges come back sharper than the
/// smaller picture could show.
const LEAST_TAPS: f32 = 50.0;

/// The part of ‖k‖² at frequencies that a picture cannot hold once it is shrunk by `step`.
fn lost(taps: &Plane, step: usize) -> f32 {
    let sinc = |x: usize, y: usize| match x.abs_diff(y) as f32 {
        0.0 => 1.0 / step as f32,
        lag => (PI * lag / step as f32).sin() / (PI * lag),
    };
    let [across, down] = [taps.width, taps.height].map(|side| Plane::from_fn(side, side, sinc));
    taps.sum_of_squares() - down.times(&taps.times(&across)).dot(taps)
}

/// The factor by which `picture` can be shrunk without losing what the blur `taps` has left of it.
fn step_for(picture: &Picture, taps: &Plane, recipe: &Recipe) -> Option<usize> {
    // Shrinking would mix in the colours of hidden pixels, and in a clean photo even a trace of fine detail comes back.
    if picture.channels().has_alpha() || recipe.clean {
        return None;
    }
    // A scene's power falls with the frequency, so what a greater step loses counts for more.
    let suits = |&step: &usize| {
        let area = (step * step) as f32;
        picture.width().min(picture.height()) >= step * LEAST_SIDE
            && taps.sum_of_squares() * area * LEAST_TAPS <= 1.0
            && lost(taps, step) * area <= 4.0 * MOST_LOST
    };
    STEPS.into_iter().find(suits)
}

/// [`restore`], at the smallest size that holds all there is to find.
pub fn restore_sparingly(
    engine: &mut dyn Engine,
    picture: &Picture,
    taps: &Plane,
    recipe: &Recipe,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let Some(step) = step_for(picture, taps, recipe) else {
        return restore(engine, picture, taps, recipe, side, monitor);
    };
    log::debug!("the blur is smooth, so the photo is restored at 1/{step} of its size");
    let (size, reach) = ([picture.width(), picture.height()], [taps.width / 2, taps.height / 2]);
    let window = reach.map(|reach| 2 * reach.div_ceil(step) + 1);
    let taps = resampled(taps, 1.0 / step as f32, reach.map(|reach| reach as f32), window);
    let small = shrunk(picture, Rect::whole(size[0], size[1]), step)?;
    Ok(enlarged(&restore(engine, &small, &taps, &recipe.shrunk(step), side, monitor)?, picture, step))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::response::Response;
    use crate::model::support::{gaussian, point};
    use crate::{Channels, Samples};

    #[test]
    fn only_a_noisy_opaque_photo_under_a_smooth_blur_is_shrunk() {
        assert!((lost(&point(3, 5), 2) - 0.75).abs() < 1e-6);
        let step = |side: usize, channels: Channels, taps: &Plane, noise: f32| {
            let picture =
                Picture::new(side, side, channels, Samples::U16(vec![9000; side * side * channels.count()])).unwrap();
            step_for(&picture, taps, &Recipe::new(&picture, Response::LINEAR, noise, 1.0, true))
        };
        let line = Plane::from_fn(301, 1, |_, _| 1.0 / 301.0);
        let kernels = [line, gaussian(2.5), gaussian(4.5), gaussian(9.0)];
        assert_eq!(
            kernels.each_ref().map(|taps| step(1024, Channels::Grey, taps, 0.01)),
            [None, None, Some(2), Some(4)]
        );
        assert_eq!(step(600, Channels::Grey, &kernels[3], 0.01), Some(2));
        assert_eq!(step(1024, Channels::GreyAlpha, &kernels[3], 0.01), None);
        assert_eq!(step(1024, Channels::Grey, &kernels[3], 0.001), None);
    }
}
