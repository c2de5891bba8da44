//! Cutting a picture into overlapping tiles.

use crate::engine::{MAX_SIDE, Shape, Tile};
use crate::model::plane::Rect;

/// The side that a torus should keep to: two lines of it fit a workgroup, and its buffers take about 250 MB.
pub const USUAL_SIDE: usize = 1024;
/// On a GPU, workspaces side by side may take as much as one of this side: three of the usual ones.
pub const ROOMY_SIDE: usize = 1792;
/// A torus must be this much wider than a kernel, for half the torus to hold that of half the size.
pub const KERNEL_ROOM: usize = 5;
/// Tiles of a varying blur are no closer than this, or than twice their kernel: they would be mostly margin.
const LEAST_SPACING: usize = 96;
/// A tile is split if that leaves at most this share of its torus.
const MOST_HALVED: f32 = 0.8;
/// The most workspaces side by side.
const MOST_LANES: usize = 32;

/// Tiles on one torus, row by row or column by column. Each fades in over those on its left and above it.
#[derive(Debug, Clone)]
pub struct Tiling {
    pub shape: Shape,
    pub tiles: Vec<Tile>,
    pub by_columns: bool,
    /// The tiles in one buffer: two, if they share a kernel.
    pub together: usize,
    /// The workspaces that fit side by side into the memory of the largest one allowed.
    pub lanes: usize,
}

/// How one axis is cut.
#[derive(Debug, Clone, Copy)]
struct Cut {
    length: usize,
    count: usize,
    /// What a tile reads beyond what it keeps, on each side.
    margin: usize,
    /// The unseen pixels that keep the blur from wrapping round.
    gap: usize,
}

impl Cut {
    fn new(length: usize, count: usize, kernel: usize) -> Self {
        Self { length, count, margin: kernel * 3 / 4 + 16, gap: kernel + 7 }
    }

    /// Half of this is taken from each of two neighbours' margins, to fade one into the other.
    fn feather(&self) -> usize {
        self.margin / 2 * 2
    }

    /// It leaves an even number of pixels unseen, so that all tiles can start on even ones and agree at half the size.
    fn seen(&self) -> usize {
        let least = (self.length + 2 * self.margin * (self.count - 1)).div_ceil(self.count).min(self.length);
        least + (self.length - least) % 2
    }

    fn side(&self) -> usize {
        Shape::halvable(self.seen() + self.gap, 1).width
    }

    /// The start of what tile `index` sees, the start and the end of what it keeps, and its feather.
    fn span(&self, index: usize) -> [usize; 4] {
        let start = |index: usize| (self.length - self.seen()) / 2 * index / (self.count - 1).max(1) * 2;
        let seam = |index: usize| (start(index - 1) + self.seen() + start(index)) / 2;
        let half = self.feather() / 2;
        let (first, feather) = if index == 0 { (0, 0) } else { (seam(index) - half, 2 * half) };
        [start(index), first, if index + 1 == self.count { self.length } else { seam(index + 1) + half }, feather]
    }
}

/// The ways to cut an axis whose torus is at most `side`, or the fewest tiles that the kernel allows.
fn cuts(length: usize, kernel: usize, side: usize) -> impl Iterator<Item = Cut> {
    let whole = Cut::new(length, 1, kernel);
    let overhead = 2 * whole.margin + whole.gap;
    let side = side.min(USUAL_SIDE).max(Shape::halvable(overhead * 3 / 2, 1).width).min(MAX_SIDE);
    let fitting = (1..).map(move |count| Cut { count, ..whole }).filter(move |cut| cut.side() <= side);
    fitting.take(4).enumerate().filter(|(index, cut)| *index == 0 || cut.seen() > 3 * cut.margin).map(|(_, cut)| cut)
}

impl Tiling {
    /// For kernels in a window of this size, which stay the same to a pixel over a `steady` distance.
    pub fn new(size: [usize; 2], kernel: [usize; 2], steady: f32, side: usize) -> Self {
        if steady >= size[0].max(size[1]) as f32 {
            return Self::shared(size, kernel, side);
        }
        let spacing = (steady as usize).max(LEAST_SPACING).max(kernel[0] + kernel[1]);
        Self::patches(size, kernel, spacing.min(side.min(USUAL_SIDE) / 2), side)
    }

    /// The cheapest tiling on a torus of at most `side`, or the usual one, given that tiles are restored two at a time.
    fn shared(size: [usize; 2], kernel: [usize; 2], side: usize) -> Self {
        let pairs = cuts(size[0], kernel[0], side)
            .flat_map(|across| cuts(size[1], kernel[1], side).map(move |down| [across, down]));
        let cost = |[across, down]: &[Cut; 2]| (across.count * down.count).div_ceil(2) * across.side() * down.side();
        Self::of(pairs.min_by_key(cost).expect("each axis has a cut"), 2, side)
    }

    /// Kernels about `spacing` apart, in tiles which read little beyond what they keep: there, their kernel is wrong anyway.
    fn patches(size: [usize; 2], kernel: [usize; 2], spacing: usize, side: usize) -> Self {
        let cuts = [0, 1].map(|axis| {
            let (length, margin) = (size[axis], kernel[axis] / 2 + 8);
            let count = length.saturating_sub(2 * margin).div_ceil(spacing.max(margin + 1)).max(1);
            Cut { length, count, margin, gap: kernel[axis] + KERNEL_ROOM - 1 }
        });
        // A torus has room for two tiles under one kernel, so each is split, if its halves are not mostly margin.
        let halves = cuts.map(|cut| Cut { count: 2 * cut.count, ..cut });
        let left = |axis: usize| halves[axis].side() as f32 / cuts[axis].side() as f32;
        let axes = (0..2).filter(|&axis| halves[axis].seen() > 3 * halves[axis].margin && left(axis) <= MOST_HALVED);
        match axes.min_by(|&a, &b| left(a).total_cmp(&left(b))) {
            Some(0) => Self::of([halves[0], cuts[1]], 2, side),
            Some(_) => {
                let mut tiling = Self { by_columns: true, ..Self::of([cuts[0], halves[1]], 2, side) };
                tiling.tiles.sort_by_key(|tile| tile.kept.left);
                tiling
            }
            None => Self::of(cuts, 1, side),
        }
    }

    fn of([across, down]: [Cut; 2], together: usize, side: usize) -> Self {
        let tile = |index: usize| {
            let ([x, left, right, fade_x], [y, top, bottom, fade_y]) =
                (across.span(index % across.count), down.span(index / across.count));
            Tile {
                seen: Rect { left: x, top: y, width: across.seen(), height: down.seen() },
                kept: Rect { left, top, width: right - left, height: bottom - top },
                feather: [fade_x, fade_y],
            }
        };
        let shape = Shape { width: across.side(), height: down.side() };
        let lanes = (side * side / shape.area()).clamp(1, MOST_LANES);
        Self { shape, tiles: (0..across.count * down.count).map(tile).collect(), by_columns: false, together, lanes }
    }
}
