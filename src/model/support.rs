//! The shape of a kernel: where its weight lies, and how it passes from one level to the next.

use super::plane::{Plane, Rect, split};
use crate::vectors::{add_scaled, total};

/// Taps below this share of the [`body`] are not part of a kernel's outline.
const FAINT: f32 = 0.02;
/// A window leaves this share of the kernel's extent, and this many pixels, for it to grow into.
const ROOM: (f32, f32) = (0.3, 6.0);
/// The share of the [`body`] that [`trim_skirt`] takes off.
const SKIRT: f32 = 0.08;
/// Taps above this share of the [`body`] form islands…
const SHORE: f32 = 0.04;
/// …and one with less than this share of the weight is noise.
const LEAST_ISLAND: f32 = 0.05;
/// Taps that lie within so many pixels of each other are a group, and one with less than this share of the heaviest is a stray.
const STRAY_GAP: usize = 3;
const LEAST_STRAY: f32 = 0.25;
/// A fast stretch of a path can be too faint to find. It leaves a gap of at most this many pixels, or this share of
/// the extent, between pieces that have this share of the weight.
const WIDEST_GAP: (usize, f32) = (15, 0.08);
const HEAVY_PIECE: f32 = 0.15;
/// A level of the pyramid is softer than the photo, so a kernel that is shrunk to it is softened by up to this Gaussian.
const LEVEL_SOFTNESS: f32 = 0.55;

/// Scales `taps` to a sum of 1. Nothing at all becomes no blur.
pub fn normalise(taps: &mut Plane) {
    let sum: f32 = taps.sum();
    if sum > 0.0 && sum.is_finite() {
        taps.values.iter_mut().for_each(|tap| *tap /= sum);
    } else {
        *taps = point(taps.width, taps.height);
    }
}

/// No blur, in a window.
pub fn point(width: usize, height: usize) -> Plane {
    Plane::from_fn(width, height, |x, y| f32::from((x, y) == (width / 2, height / 2)))
}

/// A slight, round blur in a window of 5.
pub fn blob() -> Plane {
    let mut taps = Plane::from_fn(5, 5, |x, y| (-0.75 * (x.abs_diff(2).pow(2) + y.abs_diff(2).pow(2)) as f32).exp());
    normalise(&mut taps);
    taps
}

/// A Gaussian, cut off at two and a half times `sigma`.
pub fn gaussian(sigma: f32) -> Plane {
    let reach = (2.5 * sigma).ceil() as usize;
    let bell: Vec<f32> = (0..=2 * reach).map(|at| (-0.5 * (at.abs_diff(reach) as f32 / sigma).powi(2)).exp()).collect();
    let mut taps = Plane::from_fn(bell.len(), bell.len(), |x, y| bell[x] * bell[y]);
    normalise(&mut taps);
    taps
}

/// The second differences both ways, negated.
pub fn laplacian() -> Plane {
    Plane { width: 3, height: 3, values: vec![0.0, -1.0, 0.0, -1.0, 4.0, -1.0, 0.0, -1.0, 0.0] }
}

/// The height of a kernel's body, which a single bright tap raises less than it does the peak.
fn body(taps: &Plane) -> f32 {
    taps.peak().min(2.0 * taps.sum_of_squares() / taps.sum())
}

/// The smallest rectangle round the taps above `share` of the [`body`].
pub fn outline(taps: &Plane, share: f32) -> Rect {
    let least = share * body(taps);
    let strong = taps.cells().filter(|cell| cell.2 > least);
    let [left, top, right, bottom] = strong
        .fold([taps.width - 1, taps.height - 1, 0, 0], |[left, top, right, bottom], (x, y, _)| {
            [left.min(x), top.min(y), right.max(x), bottom.max(y)]
        });
    Rect { left, top, width: right.saturating_sub(left) + 1, height: bottom.saturating_sub(top) + 1 }
}

/// The longer side of a kernel's outline.
pub fn extent(taps: &Plane) -> usize {
    let outline = outline(taps, FAINT);
    outline.width.max(outline.height)
}

/// How far the kernel's outline reaches from its centroid, along either axis.
pub fn reach(taps: &Plane) -> f32 {
    let (outline, [x, y]) = (outline(taps, SHORE), centroid(taps));
    let ends = [(outline.left, x), (outline.right() - 1, x), (outline.top, y), (outline.bottom() - 1, y)];
    ends.into_iter().map(|(end, middle)| (end as f32 - middle).abs()).fold(0.0, f32::max)
}

pub fn centroid(taps: &Plane) -> [f32; 2] {
    let (mut columns, mut down): (Vec<f32>, f64) = (vec![0.0; taps.width], 0.0);
    for y in 0..taps.height {
        add_scaled(&mut columns, 1.0, taps.row(y));
        down += y as f64 * total(taps.row(y), f64::from);
    }
    let across: f64 = columns.iter().enumerate().map(|(x, &column)| x as f64 * f64::from(column)).sum();
    let sum = total(&columns, f64::from);
    [across, down].map(|moment| (moment / sum) as f32)
}

/// A kernel's second moments about its centroid: xx, yy and xy.
pub fn covariance(taps: &Plane) -> [f32; 3] {
    let [cx, cy] = centroid(taps);
    taps.cells().filter(|cell| cell.2 != 0.0).fold([0.0_f32; 3], |[xx, yy, xy], (x, y, tap)| {
        let (x, y) = (x as f32 - cx, y as f32 - cy);
        [xx + tap * x * x, yy + tap * y * y, xy + tap * x * y]
    })
}

/// The variances of a kernel along its long and its short axis.
pub fn spread(taps: &Plane) -> [f32; 2] {
    let [xx, yy, xy] = covariance(taps);
    let gap = (0.5 * (xx - yy)).hypot(xy);
    [0.5 * (xx + yy) + gap, 0.5 * (xx + yy) - gap]
}

/// `taps` magnified by `zoom` about `middle`, into a window.
pub fn resampled(taps: &Plane, zoom: f32, middle: [f32; 2], [width, height]: [usize; 2]) -> Plane {
    // When shrinking, each new tap gathers from a grid of points, so that no thin line slips through.
    let points = (1.0 / zoom - 0.01).ceil().max(1.0) as usize;
    let turned_and_resampled = |taps: &Plane, side: usize, middle: f32| {
        let mut result = Plane::zeros(taps.width, side);
        for (at, sums) in result.values.chunks_exact_mut(taps.width).enumerate() {
            for point in 0..points {
                let from_middle = at as f32 - (side / 2) as f32 + (point as f32 + 0.5) / points as f32 - 0.5;
                let (first, share) = split(from_middle / zoom + middle);
                let rows = [(first, 1.0 - share), (first + 1, share)].into_iter();
                rows.filter(|(row, _)| (0..taps.height as isize).contains(row))
                    .for_each(|(row, share)| add_scaled(sums, share, taps.row(row as usize)));
            }
        }
        result.transposed()
    };
    let mut result = turned_and_resampled(&turned_and_resampled(taps, height, middle[1]), width, middle[0]);
    normalise(&mut result);
    result
}

/// The cosine between two kernels, once both are about their centroids and a little softened: 1 if they are the same.
pub fn likeness(first: &Plane, second: &Plane) -> f32 {
    let window = [first.width.max(second.width) + 4, first.height.max(second.height) + 4];
    let [first, second] = [first, second].map(|taps| resampled(taps, 1.0, centroid(taps), window).smoothed(1.0));
    first.dot(&second) / (first.sum_of_squares() * second.sum_of_squares()).sqrt()
}

/// `taps` shrunk by `zoom` about their centroid.
pub fn shrunk(taps: &Plane, zoom: f32) -> Plane {
    let [x, y] = centroid(taps).map(f32::round);
    let reach = |middle: f32, side: usize| middle.max(side as f32 - 1.0 - middle);
    resampled(
        taps,
        zoom,
        [x, y],
        [reach(x, taps.width), reach(y, taps.height)].map(|reach| 2 * (reach * zoom).ceil() as usize + 1),
    )
}

/// `taps` for a picture that is shrunk by `step`. Their middle stays in the middle.
pub fn reduced(taps: &Plane, step: usize) -> Plane {
    let reach = [taps.width / 2, taps.height / 2];
    let window = reach.map(|reach| 2 * reach.div_ceil(step) + 1);
    if step == 1 { taps.clone() } else { resampled(taps, 1.0 / step as f32, reach.map(|reach| reach as f32), window) }
}

/// `taps`, at `size` times their own, as they show on a level of the pyramid at `scale`.
pub fn on_level(taps: &Plane, size: f32, scale: f32) -> Plane {
    shrunk(taps, size * scale).padded(1).smoothed(LEVEL_SOFTNESS * (1.0 - scale * scale).sqrt())
}

/// `taps` magnified by `zoom`, in the middle of a window that leaves it room to grow. Each side of the window is
/// from `least` to `most`.
pub fn with_room(taps: &Plane, zoom: f32, least: usize, most: usize) -> Plane {
    let (middle, window) = room_for(taps, zoom, least, most);
    resampled(taps, zoom, middle, window)
}

/// The middle and the window for [`with_room`].
pub fn room_for(taps: &Plane, zoom: f32, least: usize, most: usize) -> ([f32; 2], [usize; 2]) {
    let outline = outline(taps, FAINT);
    let room = outline.width.max(outline.height) as f32 * zoom * ROOM.0 + ROOM.1;
    let window =
        [outline.width, outline.height].map(|side| ((side as f32 * zoom + room) as usize).max(least).min(most) | 1);
    let middle = [outline.left + outline.right() - 1, outline.top + outline.bottom() - 1]
        .map(|twice| if zoom == 1.0 { (twice / 2) as f32 } else { twice as f32 / 2.0 });
    (middle, window)
}

/// Whether a kernel's outline reaches the edge of its window.
pub fn touches_edge(taps: &Plane) -> bool {
    let outline = outline(taps, 2.5 * SHORE);
    outline.left == 0 || outline.top == 0 || outline.right() == taps.width || outline.bottom() == taps.height
}

/// The smallest window that holds all of `taps` with their centroid on its middle pixel.
pub fn centred(taps: &Plane) -> Plane {
    let outline = outline(taps, 0.0);
    let [x, y] = centroid(taps).map(|at| at.round() as usize);
    let side = |middle: usize, start: usize, end: usize| 2 * (middle - start).max(end - 1 - middle) + 1;
    let window = [side(x, outline.left, outline.right()), side(y, outline.top, outline.bottom())];
    resampled(taps, 1.0, [x as f32, y as f32], window.map(|side| side.min(crate::Kernel::MAX_SIDE)))
}

/// `taps` in the smallest window of odd sides round their middle tap that holds them, if that is no more than `most`.
pub fn trimmed(taps: &Plane, most: usize) -> Plane {
    let (outline, [x, y]) = (outline(taps, 0.0), [taps.width / 2, taps.height / 2]);
    let side = |middle: usize, start: usize, end: usize| 2 * middle.abs_diff(start).max(middle.abs_diff(end - 1)) + 1;
    let window = [side(x, outline.left, outline.right()), side(y, outline.top, outline.bottom())];
    resampled(taps, 1.0, [x as f32, y as f32], window.map(|side| side.min((most - 1) | 1)))
}

/// Lowers a kernel until its faint skirt is gone. Where it is in doubt, one that is too thin does less harm.
pub fn trim_skirt(taps: &mut Plane) {
    let skirt = SKIRT * body(taps);
    taps.values.iter_mut().for_each(|tap| *tap = (*tap - skirt).max(0.0));
    normalise(taps);
}

/// The groups of taps above the [`SHORE`] that steps of up to `reach` join, each with its share of the weight.
fn islands(taps: &Plane, reach: usize) -> Vec<(Vec<usize>, f32)> {
    let sum = taps.sum();
    let weighed = |island: Vec<usize>| {
        let weight: f32 = island.iter().map(|&at| taps.values[at]).sum();
        (island, weight / sum)
    };
    taps.islands(SHORE * body(taps), reach).into_iter().map(weighed).collect()
}

/// Whether a kernel is in heavy pieces that lie far apart, which no camera's path and no lens makes.
pub fn is_broken(taps: &Plane) -> bool {
    let reach = WIDEST_GAP.0.max((WIDEST_GAP.1 * extent(taps) as f32) as usize);
    islands(taps, reach).iter().filter(|island| island.1 > HEAVY_PIECE).count() > 1
}

/// Only the taps at these `indices`, and a halo of one pixel round them.
fn with_halo(taps: &Plane, indices: impl Iterator<Item = usize>) -> Plane {
    let mut kept = Plane::zeros(taps.width, taps.height);
    indices.flat_map(|at| taps.around(at, 1)).for_each(|at| kept.values[at] = taps.values[at]);
    kept
}

/// Drops light islands, keeping a halo of one pixel round the rest.
pub fn drop_islands(taps: &mut Plane) {
    let heavy = islands(taps, 1).into_iter().filter(|island| island.1 >= LEAST_ISLAND);
    let kept = with_halo(taps, heavy.flat_map(|island| island.0));
    if kept.peak() > 0.0 {
        *taps = kept;
    }
    normalise(taps);
}

/// Drops the taps up to this `share` of the peak.
pub fn drop_below(taps: &mut Plane, share: f32) {
    let least = share * taps.peak();
    taps.values.iter_mut().filter(|tap| **tap <= least).for_each(|tap| *tap = 0.0);
    normalise(taps);
}

/// Drops the light groups of taps that not even a faint trace joins to the rest.
pub fn drop_strays(taps: &mut Plane) {
    let weight = |group: &Vec<usize>| group.iter().map(|&at| taps.values[at]).sum::<f32>();
    let groups = taps.islands(0.0, STRAY_GAP);
    let least = LEAST_STRAY * groups.iter().map(weight).fold(0.0, f32::max);
    let strays: Vec<usize> = groups.into_iter().filter(|group| weight(group) < least).flatten().collect();
    strays.into_iter().for_each(|at| taps.values[at] = 0.0);
    normalise(taps);
}

/// `taps` in a window of odd sides, without the pattern of period 2 that a network's last step up leaves. The filter has
/// no variance, so it does not thicken a path. Some taps may come out negative.
pub fn without_checks(taps: &Plane) -> Plane {
    let line = [-1.0, 4.0, 10.0, 4.0, -1.0].map(|weight: f32| weight / 16.0);
    taps.correlated(&Plane::from_fn(5, 5, |x, y| line[x] * line[y]), [taps.width | 1, taps.height | 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_light_speck_far_off_is_a_stray_and_a_second_image_is_not() {
        for (speck, kept) in [(0.1, 1), (0.5, 2)] {
            let mut taps = Plane::from_fn(21, 1, |x, _| f32::from(x == 2) + speck * f32::from(x == 18));
            drop_strays(&mut taps);
            assert_eq!(taps.values.iter().filter(|&&tap| tap > 0.0).count(), kept);
        }
    }

    #[test]
    fn checks_are_removed_and_a_smooth_kernel_stays() {
        let bell = gaussian(2.0).padded(2);
        let checked = Plane::from_fn(14, 14, |x, y| bell[(x, y)] * if (x + y) % 2 == 0 { 1.5 } else { 0.5 });
        assert!(
            without_checks(&checked).values.iter().zip(&bell.values).all(|(a, b)| (a - b).abs() < 0.04 * bell.peak())
        );
    }

    #[test]
    fn only_heavy_pieces_far_apart_break_a_kernel() {
        let dashes = |gap: usize, second: f32| {
            Plane::from_fn(20 + gap, 3, |x, y| {
                f32::from(y == 1) * (f32::from(x < 10) + second * f32::from(x >= 10 + gap))
            })
        };
        assert!(is_broken(&dashes(20, 1.0)));
        assert!(!is_broken(&dashes(10, 1.0)) && !is_broken(&dashes(20, 0.1)) && !is_broken(&blob()));
    }
}
