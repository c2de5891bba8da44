//! Where the photo's edges are.

use super::pyramid::{Pyramid, View, Weighting};
use crate::Result;
use crate::engine::{CELL, Cell, Cells, Engine, cells_in};
use crate::model::plane::Rect;

/// About the pixels that are looked at: enough to tell regions apart.
const AREA: f32 = 250_000.0;
/// A cell with more flaws than this is clipped or transparent, and counts for nothing.
const FLAW_LIMIT: f32 = 0.25;

/// The cells of each of `views`.
pub fn cells_of<const N: usize>(
    engine: &mut dyn Engine,
    pyramid: &mut Pyramid<'_>,
    views: [View; N],
) -> Result<[Cells; N]> {
    let tickets = views.map(|view| {
        (!cells_in(view.size()).contains(&0)).then(|| {
            pyramid.show(engine, view);
            engine.cells(view.size())
        })
    });
    let (readback, mut all) = (engine.read()?, [(); N].map(|()| Cells::default()));
    for (cells, ticket) in all.iter_mut().zip(tickets) {
        *cells = ticket.map(|ticket| readback.get(ticket)).transpose()?.unwrap_or_default();
    }
    Ok(all)
}

/// The structure tensor of the photo, summed over any rectangle.
#[derive(Debug)]
pub struct StructureTensor {
    whole: Rect,
    /// The side of a cell, in the photo's pixels.
    pitch: f32,
    columns: usize,
    rows: usize,
    /// Running sums of dx², dy², dx·dy and flaws, with a leading row and column of zeros.
    table: Vec<[f64; 4]>,
}

impl StructureTensor {
    pub fn new(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>) -> Result<Self> {
        let whole = pyramid.whole();
        let scale = whole.scale_within(AREA, f32::INFINITY);
        let [Cells { columns, rows, cells }] =
            cells_of(engine, pyramid, [View { rect: whole, scale, weighting: Weighting::STORED }])?;
        let mut table: Vec<[f64; 4]> = vec![[0.0; 4]; (columns + 1) * (rows + 1)];
        for (index, &Cell { xx, yy, xy, flaws, .. }) in cells.iter().enumerate() {
            // Many fair edges say more than a few glaring ones.
            let weight = if flaws < FLAW_LIMIT { 1.0 / (xx + yy + 1e-5).sqrt().sqrt() } else { 0.0 };
            let own = [xx * weight, yy * weight, xy * weight, flaws.min(1.0)];
            let at = (index / columns + 1) * (columns + 1) + index % columns + 1;
            let (left, above, corner) = (table[at - 1], table[at - columns - 1], table[at - columns - 2]);
            table[at] = std::array::from_fn(|i| f64::from(own[i]) + left[i] + above[i] - corner[i]);
        }
        Ok(Self { whole, pitch: CELL as f32 / scale, columns, rows, table })
    }

    /// The means over the cells of `rect`.
    fn means(&self, rect: &Rect) -> [f64; 4] {
        let cell = |at: usize, count: usize| ((at as f32 / self.pitch).round() as usize).min(count);
        let (left, right) = (cell(rect.left, self.columns), cell(rect.right(), self.columns));
        let (top, bottom) = (cell(rect.top, self.rows), cell(rect.bottom(), self.rows));
        let at = |x: usize, y: usize| self.table[y * (self.columns + 1) + x];
        let count = ((right - left) * (bottom - top)).max(1) as f64;
        std::array::from_fn(|i| {
            (at(right, bottom)[i] - at(left, bottom)[i] - at(right, top)[i] + at(left, top)[i]) / count
        })
    }

    /// How much `rect` says about a blur: the root of the tensor's determinant, which needs edges both ways.
    pub fn richness(&self, rect: &Rect) -> f32 {
        let [xx, yy, xy, _] = self.means(rect);
        (xx * yy - xy * xy).max(0.0).sqrt() as f32
    }

    /// 1 where edges run all ways alike, and 0 where they all run one way or there are none.
    pub fn isotropy(&self) -> f32 {
        let [xx, yy, ..] = self.means(&self.whole);
        2.0 * self.richness(&self.whole) / ((xx + yy) as f32).max(1e-12)
    }

    /// The share of `rect` that is clipped or transparent.
    pub fn flawed(&self, rect: &Rect) -> f32 {
        self.means(rect)[3] as f32
    }

    /// The richest rectangle within `bounds` that has about the area of a square of `side`.
    pub fn best_region(&self, bounds: &Rect, side: usize) -> Rect {
        let height = bounds.height.min(side);
        let width = bounds.width.min((side * side / height).min(2 * side));
        let height = bounds.height.min((side * side / width).min(2 * side));
        self.best_part(bounds, [width, height])
    }

    /// The richest rectangle of this size within `bounds`, which hold it.
    pub fn best_part(&self, bounds: &Rect, [width, height]: [usize; 2]) -> Rect {
        let stride = self.pitch.ceil() as usize;
        let places = |start: usize, room: usize| (start..=start + room).step_by(stride);
        let rects = places(bounds.top, bounds.height - height).flat_map(|top| {
            places(bounds.left, bounds.width - width).map(move |left| Rect { left, top, width, height })
        });
        let scored = rects.map(|rect| (self.richness(&rect), rect));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(*bounds, |best| best.1)
    }
}
