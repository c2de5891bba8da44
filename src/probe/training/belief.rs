//! The kernel that a restoration is given in training: the true one, what the estimate finds, or one that is plain wrong.

use fastrand::Rng;

use super::occasion::stray_blur;
use super::wrong_kernel::wrong;
use crate::analysis::Analysis;
use crate::estimate::candidates::by_trained_step;
use crate::estimate::cells::{Cells, Layout};
use crate::estimate::fit::Workspace;
use crate::model::morph::moved;
use crate::model::plane::Plane;
use crate::model::support::{centroid, extent};
use crate::simulate::photograph::Photograph;
use crate::simulate::random::{between, chance, normal_pair};
use crate::{Options, Result};

/// No estimate is given a larger window.
const WINDOW: usize = 161;
/// An uncertainty is the true error, misjudged by a factor whose logarithm has this deviation.
const MISJUDGED: f32 = 0.6;
/// From this lot up, the kernel is another photo's.
const STRAY: f32 = 0.94;
/// The share of the other wrong kernels that pass for exact, as any does that a user gives; and of those, the share that do not.
const TAKEN_ON_TRUST: f32 = 0.1;

#[derive(Debug)]
pub struct Belief {
    pub taps: Plane,
    pub uncertainty: f32,
    /// What the uncertainty should have been.
    pub error: f32,
}

/// `taps` where they fit `truth` best. A kernel that is only shifted restores as well as any.
fn aligned(taps: &Plane, truth: &Plane) -> Plane {
    let (taps, size) = (&moved(taps, centroid(taps)), extent(truth));
    let (reach, sigma) = (size / 4 + 2, 1.5 + 0.04 * size as f32);
    let fits = taps.padded(reach).smoothed(sigma).correlated(truth, [2 * reach + 1; 2]);
    let (x, y, peak) = fits.cells().max_by(|a, b| a.2.total_cmp(&b.2)).unwrap_or_default();
    let vertex = |[dx, dy]: [isize; 2]| {
        let [before, after] = [-1, 1].map(|sign| fits.at(x as isize + sign * dx, y as isize + sign * dy));
        0.5 * (after - before) / (2.0 * peak - before - after).max(f32::MIN_POSITIVE)
    };
    let middle = |at: usize, side: usize| (at + side / 2) as f32 - reach as f32;
    moved(taps, [middle(x, taps.width) + vertex([1, 0]), middle(y, taps.height) + vertex([0, 1])])
}

/// See [`Grid::uncertainty`](crate::model::grid::Grid::uncertainty).
fn error(taps: &Plane, truth: &Plane) -> f32 {
    let [taps, truth] = [taps, truth].map(|taps| taps.padded(3).smoothed(1.0));
    let [own, true_norm] = [&taps, &truth].map(Plane::sum_of_squares);
    ((own + true_norm - 2.0 * taps.correlated(&truth, [1; 2]).values[0]) / true_norm).clamp(0.0, 1.0)
}

impl Belief {
    /// For the middle of the photo in `work`, whose blur may be `uniform`.
    pub fn random(
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        (photograph, uniform): (&Photograph, bool),
        random: &mut Rng,
    ) -> Result<Self> {
        let middle = analysis.whole.middle();
        let truth = photograph.taps_at(middle);
        let [exact, spoilt] = if uniform { [0.66, 0.74] } else { [0.08, 0.12] };
        let lot = random.f32();
        let taps = match lot {
            lot if lot < exact => truth.clone(),
            lot if lot < spoilt => wrong(&truth, between(random, 0.3, 2.0), random),
            ..0.86 => aligned(&Cells::find(work, analysis, Layout::ONE)?.taps_at(middle, WINDOW), &truth),
            ..STRAY => {
                let options =
                    Options { light: Some(photograph.light), kernel_size: Some(WINDOW), ..Options::default() };
                aligned(by_trained_step(work, analysis, &options)?.list[0].kernel.plane(), &truth)
            }
            _ => aligned(&stray_blur(random), &truth),
        };
        let corners = [[0.75, 0.75], [1.25, 0.75], [0.75, 1.25], [1.25, 1.25]];
        let errors = corners.map(|[x, y]| error(&taps, &photograph.taps_at([x * middle[0], y * middle[1]])));
        let error = errors.iter().sum::<f32>() / errors.len() as f32;
        let uncertainty = match error < 1e-3 {
            true if chance(random, 0.15) => between(random, 0.01, 0.3),
            false
                if lot < STRAY && !chance(random, TAKEN_ON_TRUST) || lot >= STRAY && chance(random, TAKEN_ON_TRUST) =>
            {
                (error * (MISJUDGED * normal_pair(random)[0]).exp()).min(1.0)
            }
            _ => 0.0,
        };
        Ok(Self { taps, uncertainty, error })
    }
}
