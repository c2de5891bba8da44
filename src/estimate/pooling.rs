//! One kernel from two estimates of it. The loop leaves a path thin and speckled, and the trained step smooth and thick, and their
//! errors have little in common.

use super::nearest::peak;
use crate::model::morph::moved;
use crate::model::plane::Plane;
use crate::model::support::{centroid, drop_below, extent};

/// Kernels are compared under a Gaussian of this width.
const SMOOTHING: f32 = 1.0;
/// A lost tail moves a centroid. So the best match is sought within so many strides of it, each this share of the extent.
const STRIDES: isize = 6;
const STRIDE_SHARE: usize = 40;
/// Taps under this share of the peak are the interpolation's.
const FAINT: f32 = 0.003;

/// The place among `other`'s taps that belongs on the middle of `own`, and the cosine between them there.
fn best_match(own: &Plane, other: &Plane) -> ([f32; 2], f32) {
    let [soft, other_soft] = [own, other].map(|taps| taps.padded(3).smoothed(SMOOTHING));
    let taps: Vec<(usize, usize, f32)> = soft.cells().filter(|cell| cell.2 > 1e-6).collect();
    let overlap = |[dx, dy]: [isize; 2]| -> f32 {
        taps.iter().map(|&(x, y, tap)| tap * other_soft.at(x as isize + dx, y as isize + dy)).sum()
    };
    let best_near = |[x, y]: [isize; 2], stride: isize, reach: isize| {
        let around = (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| [x + stride * i, y + stride * j]));
        around.map(|shift| (shift, overlap(shift))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let (start, stride) = ([centroid(own), centroid(other)], extent(own).div_ceil(STRIDE_SHARE) as isize);
    let (rough, _) = best_near([0, 1].map(|axis| (start[1][axis] - start[0][axis]).round() as isize), stride, STRIDES);
    let (shift, most) = best_near(rough, 1, stride - 1);
    let place = [(0, own.width), (1, own.height)].map(|(axis, side)| {
        let [before, after] =
            [-1, 1].map(|step| overlap([0, 1].map(|at| shift[at] + if at == axis { step } else { 0 })));
        (side / 2) as f32 + shift[axis] as f32 + peak([before, most, after]).clamp(-0.5, 0.5)
    });
    (place, most / (soft.sum_of_squares() * other_soft.sum_of_squares()).sqrt())
}

/// `own`, about the same middle tap, mixed with this `share` of `other`, if their cosine is at `least` this. Less alike, they are not two views of one blur.
pub fn pooled(own: &Plane, other: &Plane, share: f32, least: f32) -> Option<Plane> {
    let (place, likeness) = best_match(own, other);
    log::trace!("the loop's kernel and the step's have a likeness of {likeness:.2}");
    (likeness >= least).then(|| {
        let other = moved(other, place);
        let [width, height] = [own.width.max(other.width), own.height.max(other.height)];
        let at = |taps: &Plane, x: usize, y: usize| {
            taps.at(
                (x + taps.width / 2) as isize - (width / 2) as isize,
                (y + taps.height / 2) as isize - (height / 2) as isize,
            )
        };
        let mut mix = Plane::from_fn(width, height, |x, y| (1.0 - share) * at(own, x, y) + share * at(&other, x, y));
        drop_below(&mut mix, FAINT);
        mix
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::support::{likeness, normalise};

    /// An arc whose first `drawn` share shows, `offset` from the middle of its window.
    fn arc(drawn: f32, offset: [f32; 2]) -> Plane {
        let mut taps = Plane::zeros(41, 41);
        for at in (0..(200.0 * drawn) as usize).map(|step| step as f32 / 100.0 - 1.0) {
            taps.splat(20.0 + offset[0] + 12.0 * at, 17.0 + offset[1] + 9.0 * at * at, 1.0);
        }
        normalise(&mut taps);
        taps.smoothed(0.7)
    }

    #[test]
    fn a_path_that_has_lost_its_tail_is_laid_on_the_whole_one_and_not_by_its_centroid() {
        let (whole, short) = (arc(1.0, [0.0; 2]), arc(0.75, [3.4, -1.7]));
        let (place, _) = best_match(&whole, &short);
        assert!((place[0] - 23.4).abs() < 0.25 && (place[1] - 18.3).abs() < 0.25, "{place:?}");
        let mix = pooled(&whole, &short, 0.5, 0.8).unwrap();
        assert!(likeness(&mix, &arc(0.9, [0.0; 2])) > 0.9 && mix.sum_of_squares() > 0.95 * whole.sum_of_squares());
    }

    #[test]
    fn kernels_of_different_blurs_are_not_pooled() {
        assert!(pooled(&arc(1.0, [0.0; 2]), &arc(1.0, [0.0; 2]).transposed(), 0.5, 0.75).is_none());
    }
}
