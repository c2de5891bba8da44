//! The haze that a scene's parallel lines leave round a path. They say nothing of the blur along them, so faint taps spread there in a
//! sheet, where a path's own faint parts are thin.

use crate::model::plane::Plane;
use crate::model::support::normalise;

/// Taps are looked at under a Gaussian of this width, since a haze is speckled.
const SMOOTHING: f32 = 1.0;
/// A sheet holds a square that reaches this far from its middle.
const SHEET: isize = 2;
/// A tap is haze if it is under this many times the sheet that it lies in…
const CONTRAST: f32 = 2.5;
/// …and no tap within this reach has this share of the peak. That spares a path's skirt, and any disc.
const SKIRT: isize = 2;
const STRONG: f32 = 0.2;

/// A lighter sheet does little harm, and may be the path's own fast turns.
const LEAST_HAZE: f32 = 0.08;

/// The least or the greatest value within a `reach`, as `pick` has it.
fn extreme(plane: &Plane, reach: isize, pick: fn(f32, f32) -> f32) -> Plane {
    let along = |plane: &Plane| {
        let near = |y: usize, x: usize| {
            (-reach..=reach).map(|step| plane.at(x as isize + step, y as isize)).fold(plane[(x, y)], pick)
        };
        Plane::from_fn(plane.height, plane.width, near)
    };
    along(&along(plane))
}

pub fn without_haze(taps: &Plane) -> Plane {
    let soft = taps.smoothed(SMOOTHING);
    let sheet = extreme(&extreme(&soft, SHEET, f32::min), SHEET + 1, f32::max);
    let (nearby, strong) = (extreme(&soft, SKIRT, f32::max), STRONG * soft.peak());
    let is_haze = |at: (usize, usize)| soft[at] < CONTRAST * sheet[at] && nearby[at] < strong;
    let mut clear = Plane::from_fn(taps.width, taps.height, |x, y| if is_haze((x, y)) { 0.0 } else { taps[(x, y)] });
    if clear.sum() > (1.0 - LEAST_HAZE) * taps.sum() {
        return taps.clone();
    }
    normalise(&mut clear);
    clear
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::shapes::disc;

    #[test]
    fn a_sheet_goes_and_a_faint_tail_and_a_disc_stay() {
        // A path down the middle, a tail from its lower end, and a sheet round its upper half.
        let tap = |x: usize, y: usize| match (x, y) {
            (20, 4..30) => 1.0,
            (21..36, 30) => 0.06,
            (_, 4..16) => 0.03,
            _ => 0.0,
        };
        let clear = without_haze(&Plane::from_fn(41, 35, tap));
        assert_eq!([clear[(5, 10)], clear[(33, 5)]], [0.0; 2]);
        assert!((clear[(33, 30)] / clear[(20, 20)] - 0.06).abs() < 1e-4);

        let mut lens = disc(17.0).unwrap();
        lens.add(-1.0, &without_haze(&lens));
        assert!(lens.values.iter().map(|change| change.abs()).sum::<f32>() < 1e-3);
    }
}
