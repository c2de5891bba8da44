//! The mean of several kernels' shapes. A plain mix of two paths is two paths; this is the path between them.
//!
//! Optimal transport matches each kernel with the plain mix of all. Each is then bent to where the matches lie on
//! average, and only those bent kernels are mixed.

use super::plane::{Plane, split};
use super::support::{normalise, spread};
use crate::vectors::{add_scaled, vectorised};

/// Matches are found among clusters of taps. A cluster's side is this share of the mix's standard deviation along its
/// long axis, which makes some thirty of a path; and at least this many pixels.
const CLUSTER_SHARE: f32 = 0.25;
const LEAST_CLUSTER: f32 = 1.5;
/// Nor are there more than this many from the middle to the furthest tap, however light that is.
const MOST_CLUSTERS: f32 = 24.0;
/// Nor more than about this many in a kernel that fills an area, as a disc does.
const MOST_IN_AREA: f32 = 40.0;
/// A cluster with less of the weight than this has no match of its own, and moves with those near it.
const LEAST_MASS: f32 = 1e-3;
/// Matches are blurred by a Gaussian of so many clusters, which keeps a bend smooth.
const MATCH_WIDTH: f32 = 2.0;
/// Sinkhorn's iteration is cut short, so that a tail which only one kernel has is not dragged along all of the other.
const SINKHORN_STEPS: usize = 20;
/// Its sums are taken so many at a time.
const RUN: usize = 32;

/// One kernel of a mean.
#[derive(Debug, Clone, Copy)]
pub struct Part<'a> {
    pub taps: &'a Plane,
    /// The place among its taps that is laid on the mean's middle.
    pub middle: [f32; 2],
    /// Its share of the mean's taps.
    pub weight: f32,
    /// Its share in where they lie. These add up to 1 too, but one may be negative, to carry a trend on.
    pub pull: f32,
}

impl Part<'_> {
    fn points(&self) -> impl Iterator<Item = Point> {
        let point = |(x, y, mass): (usize, usize, f32)| Point {
            at: [x as f32 - self.middle[0], y as f32 - self.middle[1]],
            mass,
        };
        self.taps.cells().filter(|cell| cell.2 > 0.0).map(point)
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Point {
    at: [f32; 2],
    mass: f32,
}

#[inline(always)]
fn squared_distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// The mean of `values` under `weights`.
fn weighted(values: impl Iterator<Item = [f32; 2]>, weights: impl Iterator<Item = f32>) -> [f32; 2] {
    let add = |[x, y, total]: [f32; 3], (value, weight): ([f32; 2], f32)| {
        [x + weight * value[0], y + weight * value[1], total + weight]
    };
    let [x, y, total] = values.zip(weights).fold([0.0; 3], add);
    [x, y].map(|sum| sum / total.max(f32::MIN_POSITIVE))
}

/// `points`, which lie within `reach` of the origin, gathered on a lattice of this `pitch`: their moments across and down, and
/// their mass. Each is shared among the four nearest clusters, so that those move smoothly with it.
fn gathered(points: &[Point], reach: f32, pitch: f32) -> [Plane; 3] {
    let half = (reach / pitch).ceil();
    let mut sums = [(); 3].map(|()| Plane::zeros(2 * half as usize + 2, 2 * half as usize + 2));
    for &Point { at: [x, y], mass } in points {
        let [(left, across), (top, down)] = [x, y].map(|at| split((at / pitch + half).clamp(0.0, 2.0 * half)));
        for (sums, amount) in sums.iter_mut().zip([x * mass, y * mass, mass]) {
            for (row, amount) in [(top, amount * (1.0 - down)), (top + 1, amount * down)] {
                let pair = &mut sums.values[row as usize * sums.width + left as usize..][..2];
                add_scaled(pair, amount, &[1.0 - across, across]);
            }
        }
    }
    sums
}

fn clusters([xs, ys, masses]: &[Plane; 3]) -> Vec<Point> {
    let least = LEAST_MASS.min(0.1 * masses.peak());
    let cluster =
        |(x, y, mass): (usize, usize, f32)| Point { at: [xs[(x, y)] / mass, ys[(x, y)] / mass], mass: mass - least };
    let kept: Vec<Point> = masses.cells().filter(|cell| cell.2 > least).map(cluster).collect();
    // Between unequal totals, Sinkhorn's factors would grow without end.
    let total: f32 = kept.iter().map(|point| point.mass).sum();
    kept.into_iter().map(|point| Point { mass: point.mass / total, ..point }).collect()
}

/// Nearly e to the power of −`fall`, down to about 10⁻¹², in steps that vectors can take.
#[inline(always)]
fn decay(fall: f32) -> f32 {
    (0..8).fold(1.0 - fall.min(25.0) / 256.0, |root, _| root * root)
}

/// A row for each of `rows`, of its affinity to each of `columns`. It is padded to whole runs, which nothing comes near.
fn affinities(rows: &[Point], columns: &[Point], width: f32) -> Plane {
    let length = columns.len().next_multiple_of(RUN);
    let [xs, ys]: [Vec<f32>; 2] =
        [0, 1].map(|axis| (0..length).map(|at| columns.get(at).map_or(1e9, |point| point.at[axis])).collect());
    let (mut matrix, factor) = (Plane::zeros(length, rows.len()), 0.5 / (width * width));
    vectorised!(_simd => for (row, point) in matrix.values.chunks_mut(length.max(1)).zip(rows) {
        for (affinity, (&x, &y)) in row.iter_mut().zip(xs.iter().zip(&ys)) {
            *affinity = decay(factor * squared_distance(point.at, [x, y]));
        }
    });
    matrix
}

/// Half a step of Sinkhorn's: the `factors` on the columns of a `matrix` that give them their `masses`, with these on its `rows`.
#[inline(always)]
fn balance(matrix: &Plane, rows: &[f32], masses: &[f32], factors: &mut [f32]) {
    for (run, (factors, masses)) in
        factors.as_chunks_mut::<RUN>().0.iter_mut().zip(masses.as_chunks::<RUN>().0).enumerate()
    {
        let mut sums = [0.0; RUN];
        for (row, &factor) in matrix.values.chunks_exact(matrix.width).zip(rows) {
            add_scaled(&mut sums, factor, &row[RUN * run..][..RUN]);
        }
        *factors = std::array::from_fn(|at| masses[at] / sums[at]);
    }
}

/// How much of each of `from`, by rows, goes to each of `to`.
fn transport(from: &[Point], to: &[Point], width: f32) -> Plane {
    let (rows, columns) = (affinities(from, to, width), affinities(to, from, width));
    let [held, wanted]: [Vec<f32>; 2] = [(from, columns.width), (to, rows.width)]
        .map(|(points, length)| (0..length).map(|at| points.get(at).map_or(0.0, |point| point.mass)).collect());
    let (mut sent, mut taken) = (held.clone(), wanted.clone());
    vectorised!(_simd => for _ in 0..SINKHORN_STEPS {
        balance(&columns, &taken, &held, &mut sent);
        balance(&rows, &sent, &wanted, &mut taken);
    });
    Plane::from_fn(to.len(), from.len(), |x, y| sent[y] * rows[(x, y)] * taken[x])
}

/// Shares a point among sixteen taps by Catmull and Rom's weights, which unlike four do not thicken a path.
fn splat(taps: &mut Plane, Point { at, mass }: Point) {
    let [(left, across), (top, down)] = [(at[0], taps.width), (at[1], taps.height)].map(|(at, side)| {
        let (below, t) = split(at);
        let (s, outer) = (1.0 - t, -0.5 * t * (1.0 - t));
        let weights = [outer * s, s - outer * (2.0 - 3.0 * t), t - outer * (2.0 - 3.0 * s), outer * t];
        (below + side as isize / 2 - 1, weights)
    });
    let (width, height) = (taps.width as isize, taps.height as isize);
    for (y, share) in (top..).zip(down).filter(|(y, _)| (0..height).contains(y)) {
        let row = &mut taps.values[(y * width) as usize..][..width as usize];
        if (0..width - 3).contains(&left) {
            add_scaled(&mut row[left as usize..][..4], mass * share, &across);
        } else {
            let inside = (left..).zip(across).filter(|(x, _)| (0..width).contains(x));
            inside.for_each(|(x, weight)| row[x as usize] += mass * share * weight);
        }
    }
}

/// How far each of `points` is carried by the `moves` of the `clusters` near it, which have a say over about this `width`.
fn carried(points: &[Point], clusters: &[Point], moves: &[[f32; 2]], width: f32) -> impl Iterator<Item = [f32; 2]> {
    let [xs, ys]: [Vec<f32>; 2] = [0, 1].map(|axis| points.iter().map(|point| point.at[axis] / width).collect());
    let [mut across, mut down, mut totals] = [(); 3].map(|()| vec![0.0; points.len()]);
    vectorised!(_simd => for (cluster, step) in clusters.iter().zip(moves) {
        let (middle, sums) = (cluster.at.map(|at| at / width), across.iter_mut().zip(&mut down).zip(&mut totals));
        for (((across, down), total), (&x, &y)) in sums.zip(xs.iter().zip(&ys)) {
            let far = 1.0 + squared_distance(middle, [x, y]);
            let say = cluster.mass / (far * far * far);
            (*across, *down, *total) = (*across + say * step[0], *down + say * step[1], *total + say);
        }
    });
    across.into_iter().zip(down).zip(totals).map(|((x, y), total)| [x, y].map(|sum| sum / total.max(f32::MIN_POSITIVE)))
}

/// `taps` with the place `middle` among them laid on the middle of a window that holds them all.
pub fn moved(taps: &Plane, middle: [f32; 2]) -> Plane {
    let part = Part { taps, middle, weight: 1.0, pull: 1.0 };
    let points: Vec<Point> = part.points().collect();
    let side = |axis: usize| 2 * points.iter().map(|point| point.at[axis].abs().ceil() as usize).max().unwrap_or(0) + 1;
    let mut moved = Plane::zeros(side(0), side(1));
    points.into_iter().for_each(|point| splat(&mut moved, point));
    moved.values.iter_mut().for_each(|tap| *tap = tap.max(0.0));
    normalise(&mut moved);
    moved
}

/// The mean of `parts`, about the middle of a `window`.
pub fn mean(parts: &[Part<'_>], window: [usize; 2]) -> Plane {
    let points: Vec<Vec<Point>> = parts.iter().map(|part| part.points().collect()).collect();
    let reach = points.iter().flatten().flat_map(|point| point.at).fold(1.0, |most, at| at.abs().max(most));
    let size: f32 = parts.iter().map(|part| part.weight * spread(part.taps)[0].sqrt()).sum();
    let area: f32 = parts.iter().map(|part| part.weight / part.taps.sum_of_squares()).sum();
    let pitch = (CLUSTER_SHARE * size).max(LEAST_CLUSTER).max(reach / MOST_CLUSTERS).max((area / MOST_IN_AREA).sqrt());
    let sums: Vec<[Plane; 3]> = points.iter().map(|points| gathered(points, reach, pitch)).collect();
    let mut mixed = gathered(&[], reach, pitch);
    for (part, sums) in parts.iter().zip(&sums) {
        mixed.iter_mut().zip(sums).for_each(|(mixed, sums)| mixed.add(part.weight, sums));
    }
    let (mix, own): (_, Vec<Vec<Point>>) = (clusters(&mixed), sums.iter().map(clusters).collect());
    let plans: Vec<Plane> = own.iter().map(|own| transport(&mix, own, MATCH_WIDTH * pitch)).collect();
    // Where each cluster of the mix lies in each part, and where it is to lie.
    let lying = |(plan, own): (&Plane, &Vec<Point>)| -> Vec<[f32; 2]> {
        (0..mix.len()).map(|y| weighted(own.iter().map(|point| point.at), plan.row(y).iter().copied())).collect()
    };
    let matches: Vec<Vec<[f32; 2]>> = plans.iter().zip(&own).map(lying).collect();
    let goal = |y: usize| weighted(matches.iter().map(|places| places[y]), parts.iter().map(|part| part.pull));
    let goals: Vec<[f32; 2]> = (0..mix.len()).map(goal).collect();

    let mut taps = Plane::zeros(window[0], window[1]);
    for ((((part, points), own), plan), places) in parts.iter().zip(&points).zip(&own).zip(&plans).zip(&matches) {
        let gaps = || goals.iter().zip(places).map(|(goal, place)| [goal[0] - place[0], goal[1] - place[1]]);
        let moves: Vec<[f32; 2]> =
            (0..own.len()).map(|x| weighted(gaps(), (0..mix.len()).map(|y| plan[(x, y)]))).collect();
        for (Point { at, mass }, step) in points.iter().zip(carried(points, own, &moves, MATCH_WIDTH * pitch)) {
            splat(&mut taps, Point { at: [0, 1].map(|axis| at[axis] + step[axis]), mass: mass * part.weight });
        }
    }
    taps.values.iter_mut().for_each(|tap| *tap = tap.max(0.0));
    normalise(&mut taps);
    taps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::support::centroid;

    /// A soft line of 24 pixels, at an angle in degrees.
    fn line(degrees: f32) -> Plane {
        let ((sin, cos), mut taps) = (degrees.to_radians().sin_cos(), Plane::zeros(35, 35));
        (0..=96)
            .map(|at| 0.25 * at as f32 - 12.0)
            .for_each(|at| taps.splat(17.0 + at * cos, 17.0 + at * sin, 1.0 / 97.0));
        taps.smoothed(0.6)
    }

    fn likeness(a: &Plane, b: &Plane) -> f32 {
        a.dot(b) / (a.sum_of_squares() * b.sum_of_squares()).sqrt()
    }

    fn mean_of(kernels: [&Plane; 2], weights: [f32; 2], pulls: [f32; 2]) -> Plane {
        let part = |at: usize| Part { taps: kernels[at], middle: [17.0; 2], weight: weights[at], pull: pulls[at] };
        mean(&[part(0), part(1)], [35; 2])
    }

    #[test]
    fn between_two_lines_lies_a_line_and_not_a_cross() {
        let (low, high) = (line(10.0), line(50.0));
        let mut cross = low.clone();
        cross.add(1.0, &high);
        let between = mean_of([&low, &high], [0.5; 2], [0.5; 2]);
        assert!(likeness(&between, &line(30.0)) > 0.9 && likeness(&cross, &line(30.0)) < 0.5);
        assert!(centroid(&between).iter().all(|at| (at - 17.0).abs() < 0.05));
    }

    #[test]
    fn a_negative_pull_carries_a_trend_on() {
        let beyond = mean_of([&line(10.0), &line(25.0)], [0.3, 0.7], [-1.0, 2.0]);
        let [short, right, far] = [25.0, 40.0, 55.0].map(|degrees| likeness(&beyond, &line(degrees)));
        assert!(right > 0.8 && right > short.max(far) + 0.1, "{short}, {right}, {far}");
    }

    #[test]
    fn a_wide_halo_beside_a_point_is_not_lost() {
        let (point, mut halo) = (Plane::from_fn(1, 1, |_, _| 1.0), Plane::from_fn(101, 101, |_, _| 0.995 / 10_201.0));
        halo[(50, 50)] += 0.005;
        let part = |taps, middle: f32, weight: f32| Part { taps, middle: [middle; 2], weight, pull: weight };
        let between = mean(&[part(&point, 0.0, 0.9), part(&halo, 50.0, 0.1)], [101; 2]);
        assert!(spread(&between)[1] > 1.0, "{:?}", spread(&between));
    }

    #[test]
    fn a_kernel_that_has_all_the_weight_stays_as_it_is() {
        let (own, other) = (line(10.0), line(70.0));
        let same = mean_of([&own, &other], [1.0, 0.0], [1.0, 0.0]);
        assert!(same.values.iter().zip(&own.values).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}
