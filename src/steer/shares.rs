//! How the frame is shared among regions, on a map that is stretched over it.

use crate::engine::eased;
use crate::model::plane::{Plane, Rect};

/// The most cells along a side of the map.
const MAP_SIDE: usize = 1024;
/// The change fades in over this many pixels inside the regions' outline, and over at least so many cells.
const FEATHER: (usize, usize) = (12, 3);

#[derive(Debug)]
pub struct Shares {
    size: [usize; 2],
    /// How far each cell belongs to any region. Where two meet there is no outline, and so no seam. It is 0 all along the outline,
    /// so that nothing beyond it changes.
    pub all: Plane,
    /// The same for each region. They add up to `all`.
    pub each: Vec<Plane>,
}

impl Shares {
    pub fn new(regions: &[Rect], size: [usize; 2]) -> Self {
        let step = size[0].max(size[1]).div_ceil(MAP_SIDE);
        let ([columns, rows], feather) = (size.map(|side| side.div_ceil(step)), FEATHER.1.max(FEATHER.0 / step) as f32);
        // In cells, and negative outside.
        let depth_in = |rect: &Rect, column: usize, row: usize| {
            let along = |cell: usize, cells: usize, length: usize, start: usize, end: usize| {
                // An outermost cell stands for the outermost pixel, which a region may just leave out.
                let at = match cell {
                    0 => 0.5,
                    _ if cell + 1 == cells => length as f32 - 0.5,
                    _ => (cell as f32 + 0.5) * length as f32 / cells as f32,
                };
                (at - start as f32).min(end as f32 - at) / step as f32
            };
            along(column, columns, size[0], rect.left, rect.right()).min(along(
                row,
                rows,
                size[1],
                rect.top,
                rect.bottom(),
            ))
        };
        let is_inside = |x: usize, y: usize| regions.iter().any(|rect| depth_in(rect, x, y) > 0.0);
        let depths = depths(Plane::from_fn(columns, rows, |x, y| if is_inside(x, y) { f32::MAX } else { 0.0 }));
        let all = depths.map(|depth| eased(((depth - 1.0) / feather).clamp(0.0, 1.0)));
        let say = |rect: &Rect, x: usize, y: usize| eased((0.5 + 0.5 * depth_in(rect, x, y) / feather).clamp(0.0, 1.0));
        let share = |rect: &Rect, x: usize, y: usize| match all[(x, y)] {
            0.0 => 0.0,
            all => all * say(rect, x, y) / regions.iter().map(|other| say(other, x, y)).sum::<f32>(),
        };
        let each = regions.iter().map(|rect| Plane::from_fn(columns, rows, |x, y| share(rect, x, y))).collect();
        Self { size, all, each }
    }

    /// A map of the `share` of each cell, which is given its index and its place in shares of the frame's sides.
    pub fn map(&self, share: impl Fn((usize, usize), [f32; 2]) -> f32) -> Plane {
        let Plane { width, height, .. } = self.all;
        let place = |x: usize, y: usize| [(x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / height as f32];
        // In steps of 1/255 it stays short as text.
        Plane::from_fn(width, height, |x, y| (255.0 * share((x, y), place(x, y)).clamp(0.0, 1.0)).round() / 255.0)
    }

    /// Such a `place`, in shares of the sides of `rect`.
    pub fn within(&self, rect: Rect, place: [f32; 2]) -> [f32; 2] {
        let [x, y] = [0, 1].map(|axis| place[axis] * self.size[axis] as f32);
        [(x - rect.left as f32) / rect.width as f32, (y - rect.top as f32) / rect.height as f32]
    }
}

/// The steps from each cell to the nearest that is 0, where a diagonal one counts as one. The frame's border is no outline.
fn depths(mut map: Plane) -> Plane {
    let count = map.values.len();
    for at in (0..count).chain((0..count).rev()) {
        if map.values[at] > 0.0 {
            map.values[at] = map.around(at, 1).map(|near| map.values[near] + 1.0).fold(map.values[at], f32::min);
        }
    }
    map
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn regions_that_meet_leave_no_seam() {
        let halves = [20, 120].map(|left| Rect { left, top: 0, width: 100, height: 90 });
        let Shares { each, .. } = Shares::new(&halves, [240, 120]);
        for x in 40..200 {
            assert!((each[0][(x, 0)] + each[1][(x, 0)] - 1.0).abs() < 1e-5, "{x}");
            assert!((each[0][(x, 40)] - each[0][(x + 1, 40)]).abs() < 0.1, "{x}");
        }
        assert_eq!((each[0][(60, 40)], each[1][(60, 40)]), (1.0, 0.0));
    }

    #[test]
    fn one_pixel_between_a_region_and_the_border_has_no_share() {
        let shares = Shares::new(&[Rect { left: 1, top: 1, width: 4094, height: 98 }], [4096, 100]);
        let places = [[0.0, 0.5], [1.0, 0.5], [0.5, 0.0], [0.5, 1.0], [0.5, 0.5]];
        assert_eq!(places.map(|place| shares.all.stretched(place)), [0.0, 0.0, 0.0, 0.0, 1.0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(200) })]
        #[test]
        fn no_pixel_outside_a_region_has_a_share(width in 300_usize..5000, left in 1_usize..100, span in 60_usize..199) {
            let shares = Shares::new(&[Rect { left, top: 0, width: span, height: 40 }], [width, 40]);
            let at = |x: usize| shares.all.stretched([(x as f32 + 0.5) / width as f32, 0.5]);
            prop_assert!(at(left - 1) == 0.0 && at(left + span) == 0.0 && at(left + span / 2) > 0.99);
        }
    }
}
