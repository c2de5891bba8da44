//! The kernel at any place, from those that were found around it. A camera's blur changes smoothly, so a cell with
//! little evidence does best to borrow its neighbours' path, bent by the trend among them.

use crate::model::morph::{Part, mean};
use crate::model::plane::Plane;
use crate::model::support::centroid;

/// The most kernels in a mean: about a cell and its ring.
const LENDERS: usize = 10;
/// A kernel's say falls with this power of the squared distance, and not as a Gaussian: far from all evidence, the
/// nearest cells then still count about alike.
const TAIL: f32 = 3.0;
/// The trend is damped as if the evidence were spread this much less, in squared cells; and by this share of its
/// squared distance more, so that it is not carried far.
const RIDGE: f32 = 0.1;
const FAR_RIDGE: f32 = 0.2;
/// The side of a mean's window, which holds any that the trained step gives.
const WINDOW: usize = 65;

/// A kernel that has been found, and what it is worth to others.
#[derive(Debug, Clone)]
pub struct Lender {
    pub taps: Plane,
    /// Where its evidence lay.
    pub place: [f32; 2],
    pub worth: f32,
}

/// The kernel at `place`, about its centroid. The `lenders` lie about `spacing` apart, and their say fades over so many
/// cells of `reach`.
pub fn borrowed(lenders: &[Lender], place: [f32; 2], spacing: f32, reach: f32) -> Plane {
    let offset = |lender: &Lender| [0, 1].map(|axis| (lender.place[axis] - place[axis]) / spacing);
    let say = |lender: &Lender| {
        let [x, y] = offset(lender);
        lender.worth * (1.0 + (x * x + y * y) / (2.0 * TAIL * reach * reach)).powf(-TAIL)
    };
    let mut best: Vec<(&Lender, f32)> = lenders.iter().map(|lender| (lender, say(lender))).collect();
    best.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Nearly the say of the first that is left out is taken from all, so that none comes or goes with a jump.
    let least = best.get(LENDERS).map_or(0.0, |lender| 0.999 * lender.1);
    best.truncate(LENDERS);
    let total: f32 = best.iter().map(|lender| lender.1 - least).sum();
    let weighed: Vec<([f32; 2], f32)> =
        best.iter().map(|&(lender, say)| (offset(lender), (say - least) / total)).collect();
    let mut parts: Vec<Part<'_>> = Vec::new();
    for (((Lender { taps, .. }, _), &(_, weight)), pull) in best.into_iter().zip(&weighed).zip(pulls(&weighed)) {
        parts.push(Part { taps, middle: centroid(taps), weight, pull });
    }
    mean(&parts, [WINDOW; 2])
}

/// The share of each value in what a plane through all of them has at the origin. Each has an offset and a weight.
fn pulls(weighed: &[([f32; 2], f32)]) -> impl Iterator<Item = f32> {
    let moment = |term: &dyn Fn([f32; 2]) -> f32| weighed.iter().map(|&(at, weight)| weight * term(at)).sum::<f32>();
    let [x, y] = [moment(&|at| at[0]), moment(&|at| at[1])];
    let ridge = RIDGE + FAR_RIDGE * (x * x + y * y);
    let [xx, yy] = [moment(&|at| (at[0] - x).powi(2)) + ridge, moment(&|at| (at[1] - y).powi(2)) + ridge];
    let xy = moment(&|at| (at[0] - x) * (at[1] - y));
    let slope = [yy * x - xy * y, xx * y - xy * x].map(|term| term / (xx * yy - xy * xy));
    weighed.iter().map(move |&(at, weight)| weight * (1.0 - slope[0] * (at[0] - x) - slope[1] * (at[1] - y)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::support::spread;

    #[test]
    fn a_cell_without_evidence_takes_the_path_between_its_neighbours() {
        let lender = |x: f32, size: [usize; 2], worth: f32| {
            let taps = Plane::from_fn(size[0], size[1], |_, _| 1.0 / (size[0] * size[1]) as f32);
            Lender { taps, place: [x, 0.0], worth }
        };
        let lenders = [lender(0.0, [11, 1], 1.0), lender(100.0, [1, 25], 1e-4), lender(200.0, [19, 1], 1.0)];
        let lengths =
            |x: f32| spread(&borrowed(&lenders, [x, 0.0], 100.0, 0.6)).map(|variance| (12.0 * variance).sqrt());
        let ([along, across], own) = (lengths(100.0), lengths(0.0)[0]);
        assert!((along - 15.0).abs() < 1.0 && across < 1.0 && (own - 11.0).abs() < 1.0, "{along}, {across}, {own}");
    }
}
