//! Which places a sheet enlarges.

use super::view::View;
use crate::model::plane::Rect;

/// The crops in a column.
pub const CROPS: usize = 3;

pub struct Crop {
    pub rect: Rect,
    pub label: &'static str,
}

/// Squares of `side`: the busiest of each of the first `regions`, the one where the judge is `least_sure`, and for the rest those
/// that hold most detail, kept apart from the others where there is room.
pub fn choose(view: &View, side: usize, regions: &[Rect], least_sure: Option<Rect>) -> Vec<Crop> {
    let room = CROPS - usize::from(least_sure.is_some());
    let in_region = |region: &Rect| Crop { rect: by_detail(view, side, *region)[0], label: "region" };
    let mut chosen: Vec<Crop> = regions.iter().take(room).map(in_region).collect();
    let (width, height) = view.size();
    let (squares, apart) = (by_detail(view, side, Rect::whole(width, height)), side.max(width.min(height) / 4));
    while chosen.len() < room {
        let others = || chosen.iter().map(|crop| crop.rect).chain(least_sure);
        let distance = |a: &Rect| others().map(|b| a.left.abs_diff(b.left).max(a.top.abs_diff(b.top))).min();
        let free = squares.iter().find(|square| distance(square).is_none_or(|distance| distance >= apart));
        let rect = *free.or(squares.iter().max_by_key(|square| distance(square))).unwrap_or(&squares[0]);
        chosen.push(Crop { rect, label: "detail" });
    }
    chosen.extend(least_sure.map(|rect| Crop { rect, label: "least sure" }));
    chosen
}

/// Squares from all over `bounds`, or round them if they are smaller, from the busiest down.
fn by_detail(view: &View, side: usize, bounds: Rect) -> Vec<Rect> {
    let detail = |&Rect { left, top, .. }: &Rect| {
        let places = (1..side).step_by(3).flat_map(|y| (1..side).step_by(3).map(move |x| (left + x, top + y)));
        let green = |x: usize, y: usize| view.colour(x, y)[1];
        let sum: f32 = places.map(|(x, y)| (green(x, y) - green(x - 1, y - 1)).abs()).sum();
        std::cmp::Reverse((sum * 1e3) as u64)
    };
    let middles = |middle: f32, length: usize| {
        (-7..=7).map(move |step| middle + (length.saturating_sub(side) as f32) * step as f32 / 16.0)
    };
    let [x, y] = bounds.middle();
    let places = middles(y, bounds.height).flat_map(|y| middles(x, bounds.width).map(move |x| [x, y]));
    let mut squares: Vec<Rect> = places.map(|place| Rect::around(place, side, view.size().into())).collect();
    squares.sort_by_cached_key(detail);
    squares
}
