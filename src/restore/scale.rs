//! The size at which a photo is restored. A kernel with no fine detail, or none that can be trusted, brings none back.

use std::borrow::Cow;
use std::f32::consts::PI;

use super::recipe::Recipe;
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::{Plane, Rect};
use crate::model::shrink::{shrunk, with_change};
use crate::{Picture, Result};

/// The most that a photo is shrunk, and the shorter side that it must keep.
const MOST_STEP: usize = 8;
const LEAST_SIDE: usize = 256;
/// The most of an exact kernel's ‖k‖² that may lie at frequencies which half the size cannot hold. A thin path of 300 pixels has
/// forty times this.
const MOST_LOST: f32 = 3e-5;
/// One that is uncertain may also lose this share of its expected error.
const DOUBTED: f32 = 0.1;
/// The photo keeps its own finest detail, by this many times the uncertainty.
const FINE: f32 = 10.0;
/// The taps over which a kernel must still be spread once it is shrunk. Under a narrower one, edges come back sharper than the
/// smaller picture could show.
const LEAST_TAPS: f32 = 50.0;

/// The part of ‖k‖² at frequencies that a picture cannot hold once it is shrunk by `step`.
fn lost(taps: &Plane, step: usize) -> f32 {
    let sinc = |x: usize, y: usize| match x.abs_diff(y) as f32 {
        0.0 => 1.0 / step as f32,
        lag => (PI * lag / step as f32).sin() / (PI * lag),
    };
    let [across, down] = [taps.width, taps.height].map(|side| Plane::from_fn(side, side, sinc));
    taps.sum_of_squares() - taps.times(&across).dot(&taps.transposed().times(&down).transposed())
}

/// The factor by which a photo of this `size` can be shrunk without losing what most of its kernels would bring back.
pub fn step_for(blur: &Blur, size: [usize; 2], recipe: &Recipe) -> usize {
    // In a clean photo even a trace of fine detail comes back.
    if recipe.clean {
        return 1;
    }
    let places = Grid::middles(if blur.varies() { [3; 2] } else { [1; 2] });
    let kernels: Vec<Plane> =
        places.map(|[x, y]| blur.taps_at([x * size[0] as f32, y * size[1] as f32], size)).collect();
    let suits = |taps: &Plane, step: usize| {
        let (area, norm, lost) = ((step * step) as f32, taps.sum_of_squares(), lost(taps, step));
        // A scene's power falls with the frequency, so what a greater step loses counts for more.
        norm * area * LEAST_TAPS <= 1.0 && lost <= (4.0 * MOST_LOST / area).max(DOUBTED * recipe.uncertainty * norm)
    };
    let most = MOST_STEP.min(size[0].min(size[1]) / LEAST_SIDE);
    let suits_most = |&step: &usize| 3 * kernels.iter().filter(|taps| suits(taps, step)).count() >= 2 * kernels.len();
    (2..=most).take_while(suits_most).last().unwrap_or(1)
}

/// `picture` shrunk by `step`.
pub fn reduced(picture: &Picture, step: usize) -> Result<Cow<'_, Picture>> {
    let whole = Rect::whole(picture.width(), picture.height());
    Ok(if step == 1 { Cow::Borrowed(picture) } else { Cow::Owned(shrunk(picture, whole, step)?) })
}

/// The result at the size of `picture`, given that which was `restored` from its [`reduced`] copy.
pub fn carried_back(picture: &Picture, small: &Picture, restored: Picture, step: usize, recipe: &Recipe) -> Picture {
    if step == 1 {
        return restored;
    }
    // What is too fine for the copy is noise if the kernel is exact. If it is not, the true one may well have left some of it.
    let fine = if picture.channels().has_alpha() { 1.0 } else { (FINE * recipe.uncertainty).min(1.0) };
    with_change(picture, [small, &restored], step, fine)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::response::Response;
    use crate::model::support::{gaussian, point};
    use crate::{Channels, Kernel, Options, Samples};

    #[test]
    fn a_noisy_photo_is_shrunk_as_far_as_its_kernel_is_smooth_or_uncertain() {
        assert!((lost(&point(3, 5), 2) - 0.75).abs() < 1e-6);
        let picture = Picture::new(8, 8, Channels::Grey, Samples::U16(vec![9000; 64])).unwrap();
        let step = |side: usize, taps: &Plane, noise: f32, uncertainty: f32| {
            let recipe = Recipe::new(&picture, Response::LINEAR, noise, uncertainty, &Options::default());
            step_for(&Blur::Kernel(Kernel::from_plane(taps.clone()).unwrap()), [side; 2], &recipe)
        };
        let line = Plane::from_fn(301, 1, |_, _| 1.0 / 301.0);
        let thick = line.padded(6).smoothed(2.0);
        let kernels = [line, gaussian(2.5), gaussian(4.5), gaussian(9.0)];
        assert_eq!(kernels.each_ref().map(|taps| step(1024, taps, 0.01, 0.0)), [1, 1, 2, 4]);
        assert_eq!(step(600, &kernels[3], 0.01, 0.0), 2);
        assert_eq!(step(1024, &kernels[3], 0.001, 0.0), 1);
        assert_eq!(step(1024, &kernels[0], 0.01, 0.2), 1);
        assert!(step(2048, &thick, 0.01, 0.5) > step(2048, &thick, 0.01, 0.0));
    }
}
