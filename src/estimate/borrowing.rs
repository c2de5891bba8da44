//! The kernel at any place, from those that were found around it. A camera's blur changes smoothly, so a cell with
//! little evidence does best to borrow its neighbours' path, bent by the trend among them.

use super::knob;
use super::trained::Turn;
use crate::model::morph::{Part, mean};
use crate::model::plane::Plane;
use crate::model::support::centroid;

/// The kernel at `place`, magnified by `zoom`, in `window`. The `turns` were taken about `spacing` pixels apart.
pub fn kernel_at(turns: &[Turn], place: [f32; 2], spacing: f32, zoom: f32, window: [usize; 2], last: bool) -> Plane {
    let offset = |turn: &Turn| [0, 1].map(|axis| (turn.focus[axis] - place[axis]) / spacing);
    let reach = if last { knob("REACH2", 0.7) } else { knob("REACH", 0.8) };
    let (keen, tail) = (knob("KEEN", 2.0), knob("TAIL", 3.0));
    let (sized, rich) = (knob("SIZED", 0.0), knob("RICH", 0.0));
    let say = |turn: &Turn| {
        let [x, y] = offset(turn);
        (-keen * turn.doubt).exp()
            * crate::model::support::spread(&turn.taps)[0].max(0.1).powf(0.5 * sized)
            * turn.richness.powf(rich)
            * (1.0 + (x * x + y * y) / (2.0 * tail * reach * reach)).powf(-tail)
    };
    let mut lenders: Vec<(&Turn, f32)> = turns.iter().map(|turn| (turn, say(turn))).collect();
    lenders.sort_by(|a, b| b.1.total_cmp(&a.1));
    // The say of the first that is left out is taken from all, so that none comes or goes with a jump.
    let most = knob("LENDERS", 10.0) as usize;
    let least = lenders.get(most).map_or(0.0, |lender| 0.999 * lender.1);
    lenders.truncate(most);
    let total: f32 = lenders.iter().map(|lender| lender.1 - least).sum();
    let weighed: Vec<([f32; 2], f32)> =
        lenders.iter().map(|&(turn, say)| (offset(turn), (say - least) / total)).collect();
    let parts = lenders.iter().zip(&weighed).zip(pulls(&weighed));
    let part = |((&(turn, _), &(_, weight)), pull): ((&(&'_ Turn, f32), &([f32; 2], f32)), f32)| {
        (centroid(&turn.taps), weight, pull)
    };
    let parts: Vec<Part<'_>> = parts
        .map(part)
        .zip(&lenders)
        .map(|((middle, weight, pull), lender)| Part { taps: &lender.0.taps, middle, weight, pull })
        .collect();
    mean(&parts, zoom, window)
}

/// The share of each value in what a plane through all of them has at the origin. Each has an offset and a weight.
fn pulls(weighed: &[([f32; 2], f32)]) -> impl Iterator<Item = f32> {
    let moment = |term: &dyn Fn([f32; 2]) -> f32| weighed.iter().map(|&(at, weight)| weight * term(at)).sum::<f32>();
    let [x, y] = [moment(&|at| at[0]), moment(&|at| at[1])];
    let ridge = knob("RIDGE", 0.1) + knob("RIDGE2", 0.2) * (x * x + y * y);
    let [xx, yy] = [moment(&|at| (at[0] - x).powi(2)) + ridge, moment(&|at| (at[1] - y).powi(2)) + ridge];
    let xy = moment(&|at| (at[0] - x) * (at[1] - y));
    let slope = [yy * x - xy * y, xx * y - xy * x].map(|term| term / (xx * yy - xy * xy));
    weighed.iter().map(move |&(at, weight)| weight * (1.0 - slope[0] * (at[0] - x) - slope[1] * (at[1] - y)))
}
