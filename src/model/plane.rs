//! A rectangle of numbers.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use crate::vectors::{add_scaled, dot, total, vectorised};

/// The values that are worth a thread in [`Plane::smoothed`].
const SMOOTHED_ALONE: usize = 100_000;

/// The whole number below `at`, and what is left. Where the processor is not known, `floor` is a call into a library.
#[inline(always)]
pub fn split(at: f32) -> (isize, f32) {
    let whole = at as i32;
    let below = whole.saturating_sub(i32::from(whole as f32 > at));
    (below as isize, at - below as f32)
}

/// The place on a side of this `length` that mirroring at its ends shows at `place`.
pub fn mirror(place: isize, length: usize) -> usize {
    let place = place.rem_euclid(2 * length as isize) as usize;
    place.min(2 * length - 1 - place)
}

/// A rectangle within a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Rect {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    /// Its rows in `items`, which holds rows of `stride` pixels with `size` items to a pixel.
    pub fn rows_in<T>(self, items: &[T], stride: usize, size: usize) -> impl Iterator<Item = &[T]> {
        let rows = items.chunks(stride * size).skip(self.top).take(self.height);
        rows.map(move |row| &row[self.left * size..self.right() * size])
    }

    pub fn whole(width: usize, height: usize) -> Self {
        Self { left: 0, top: 0, width, height }
    }

    pub fn right(&self) -> usize {
        self.left + self.width
    }

    pub fn bottom(&self) -> usize {
        self.top + self.height
    }

    pub fn area(&self) -> usize {
        self.width * self.height
    }

    /// The largest scale, up to 1, at which it has at most `area` pixels, and `side` along either side.
    pub fn scale_within(&self, area: f32, side: f32) -> f32 {
        (area / self.area() as f32).sqrt().min(side / self.width.max(self.height) as f32).min(1.0)
    }

    pub fn middle(&self) -> [f32; 2] {
        [self.left as f32 + 0.5 * self.width as f32, self.top as f32 + 0.5 * self.height as f32]
    }

    /// With `margin` more on each side, as far as a frame of this size reaches.
    pub fn grown(&self, margin: usize, [width, height]: [usize; 2]) -> Self {
        let (left, top) = (self.left.saturating_sub(margin), self.top.saturating_sub(margin));
        let (right, bottom) = ((self.right() + margin).min(width), (self.bottom() + margin).min(height));
        Self { left, top, width: right - left, height: bottom - top }
    }

    /// With its left and its top moved out to the seams between a JPEG's blocks.
    pub fn out_to_blocks(&self) -> Self {
        let [left, top] = [self.left, self.top].map(|start| start / 8 * 8);
        Self { left, top, width: self.right() - left, height: self.bottom() - top }
    }

    /// The square of `side` that lies nearest to being round `middle`, and in a frame of this size.
    pub fn around(middle: [f32; 2], side: usize, size: [usize; 2]) -> Self {
        let [(left, width), (top, height)] = [0, 1].map(|axis| {
            let side = side.min(size[axis]);
            (((middle[axis] - 0.5 * side as f32) as usize).min(size[axis] - side), side)
        });
        Self { left, top, width, height }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.left <= other.left
            && self.top <= other.top
            && self.right() >= other.right()
            && self.bottom() >= other.bottom()
    }
}

/// Row-major values, indexed by `(x, y)`.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Plane {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
}

impl Plane {
    pub fn zeros(width: usize, height: usize) -> Self {
        Self { width, height, values: vec![0.0; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> f32) -> Self {
        let mut values = Vec::with_capacity(width * height);
        (0..height).for_each(|y| values.extend((0..width).map(|x| value(x, y))));
        Self { width, height, values }
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.width..][..self.width]
    }

    /// The value at a place that may lie outside, where it is 0.
    pub fn at(&self, x: isize, y: isize) -> f32 {
        let inside = (0..self.width as isize).contains(&x) && (0..self.height as isize).contains(&y);
        if inside { self[(x as usize, y as usize)] } else { 0.0 }
    }

    /// Bilinear interpolation, with zeros outside.
    pub fn sample(&self, x: f32, y: f32) -> f32 {
        let ((left, fx), (top, fy)) = (split(x), split(y));
        let row = |y: isize| self.at(left, y) * (1.0 - fx) + self.at(left + 1, y) * fx;
        row(top) * (1.0 - fy) + row(top + 1) * fy
    }

    /// The same for a plane that is stretched over a frame, at a place given in shares of the frame's sides.
    pub fn stretched(&self, [x, y]: [f32; 2]) -> f32 {
        let inside = |share: f32, side: usize| (share * side as f32 - 0.5).clamp(0.0, (side - 1) as f32);
        self.sample(inside(x, self.width), inside(y, self.height))
    }

    /// Shares `amount` among the four values round a place: the adjoint of [`sample`](Self::sample).
    pub fn splat(&mut self, x: f32, y: f32, amount: f32) {
        let ((left, fx), (top, fy)) = (split(x), split(y));
        for (row, amount) in [(top, amount * (1.0 - fy)), (top + 1, amount * fy)] {
            for (column, amount) in [(left, amount * (1.0 - fx)), (left + 1, amount * fx)] {
                if (0..self.width as isize).contains(&column) && (0..self.height as isize).contains(&row) {
                    self[(column as usize, row as usize)] += amount;
                }
            }
        }
    }

    /// The middle of a plane with odd sides, in a window of odd sides that is at most `most`.
    pub fn cropped_about_middle(&self, most: [usize; 2]) -> Self {
        let (width, height) = (self.width.min(most[0]), self.height.min(most[1]));
        Self::from_fn(width, height, |x, y| self[(x + (self.width - width) / 2, y + (self.height - height) / 2)])
    }

    /// The indices within `reach` of one, with itself.
    pub fn around(&self, at: usize, reach: usize) -> impl Iterator<Item = usize> + use<> {
        let near = move |at: usize, side: usize| at.saturating_sub(reach)..(at + reach + 1).min(side);
        let width = self.width;
        near(at / width, self.height).flat_map(move |y| near(at % width, width).map(move |x| y * width + x))
    }

    /// The indices of each group of values above `shore` that steps of up to `reach` join.
    pub fn islands(&self, shore: f32, reach: usize) -> Vec<Vec<usize>> {
        let mut unvisited: Vec<bool> = self.values.iter().map(|&value| value > shore).collect();
        let from = |start: usize| {
            let mut island = std::mem::take(&mut unvisited[start]).then(|| vec![start])?;
            let mut done = 0;
            while let Some(&at) = island.get(done) {
                island.extend(self.around(at, reach).filter(|&next| std::mem::take(&mut unvisited[next])));
                done += 1;
            }
            Some(island)
        };
        (0..self.values.len()).filter_map(from).collect()
    }

    /// A function of each value.
    pub fn map(&self, function: impl Fn(f32) -> f32) -> Self {
        Self { values: self.values.iter().map(|&value| function(value)).collect(), ..*self }
    }

    /// The plane with `margin` zeros more on each side.
    pub fn padded(&self, margin: usize) -> Self {
        let from = |at: usize| at as isize - margin as isize;
        Self::from_fn(self.width + 2 * margin, self.height + 2 * margin, |x, y| self.at(from(x), from(y)))
    }

    /// The plane under a Gaussian, with its border carried on.
    pub fn smoothed(&self, sigma: f32) -> Self {
        let reach = (3.0 * sigma).round() as usize;
        let bell = (0..=2 * reach).map(|at| (-0.5 * (at.abs_diff(reach) as f32 / sigma.max(0.01)).powi(2)).exp());
        let total: f32 = bell.clone().sum();
        let taps: Vec<f32> = bell.map(|tap| tap / total).collect();
        let mut result = Self::zeros(self.width, self.height);
        let rows = result.values.par_chunks_exact_mut(self.width).enumerate().with_min_len(SMOOTHED_ALONE / self.width);
        rows.for_each_init(|| vec![0.0; self.width + 2 * reach], |line, (y, row)| vectorised!(_simd => {
            line.fill(0.0);
            for (at, &tap) in taps.iter().enumerate() {
                add_scaled(&mut line[reach..], tap, self.row((y + at).saturating_sub(reach).min(self.height - 1)));
            }
            let (first, last) = (line[reach], line[reach + self.width - 1]);
            line[..reach].fill(first);
            line[reach + self.width..].fill(last);
            for (at, &tap) in taps.iter().enumerate() {
                add_scaled(row, tap, &line[at..]);
            }
        }));
        result
    }

    /// Every `(x, y, value)`.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, f32)> + '_ {
        (0..self.height).flat_map(move |y| self.row(y).iter().enumerate().map(move |(x, &value)| (x, y, value)))
    }

    /// Adds `factor` times a plane of the same size.
    pub fn add(&mut self, factor: f32, other: &Self) {
        add_scaled(&mut self.values, factor, &other.values);
    }

    /// The matrix product, which is quickest where `self` is mostly zeros.
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(other.width, self.height);
        vectorised!(_simd => for (y, sums) in product.values.chunks_exact_mut(other.width).enumerate() {
            for (x, &factor) in self.row(y).iter().enumerate().filter(|term| *term.1 != 0.0) {
                add_scaled(sums, factor, other.row(x));
            }
        });
        product
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.height, self.width, |x, y| self[(y, x)])
    }

    /// Σ `other`(p)·`self`(p + lag), for the lags in a window of odd sides. Both planes lie middle on middle.
    pub fn correlated(&self, other: &Self, [width, height]: [usize; 2]) -> Self {
        let mut result = Self::zeros(width, height);
        // The part of the window that reaches `self` from a place in `other`, and where in `self` that starts.
        let overlap = |at: usize, side: usize, other: usize, own: usize| {
            let first = (at + own / 2) as isize - (other / 2 + side / 2) as isize;
            ((-first).max(0) as usize..(own as isize - first).clamp(0, side as isize) as usize, first.max(0) as usize)
        };
        vectorised!(_simd => for (x, y, factor) in other.cells().filter(|cell| cell.2 != 0.0) {
            let ((columns, left), (rows, top)) =
                (overlap(x, width, other.width, self.width), overlap(y, height, other.height, self.height));
            for (row, source) in rows.zip(top..).filter(|_| !columns.is_empty()) {
                add_scaled(&mut result.values[row * width..][columns.clone()], factor, &self.row(source)[left..]);
            }
        });
        result
    }

    /// The convolution with `taps`, in their own window.
    pub fn convolved(&self, taps: &Self) -> Self {
        let turned = Self { values: taps.values.iter().rev().copied().collect(), ..*taps };
        self.correlated(&turned, [taps.width, taps.height])
    }

    pub fn dot(&self, other: &Self) -> f32 {
        dot(&self.values, &other.values)
    }

    pub fn sum(&self) -> f32 {
        total(&self.values, f64::from) as f32
    }

    pub fn sum_of_squares(&self) -> f32 {
        total(&self.values, |value| f64::from(value * value)) as f32
    }

    pub fn peak(&self) -> f32 {
        self.values.iter().fold(0.0, |most, &value| if value > most { value } else { most })
    }
}

impl Index<(usize, usize)> for Plane {
    type Output = f32;

    fn index(&self, (x, y): (usize, usize)) -> &f32 {
        &self.values[y * self.width + x]
    }
}

impl IndexMut<(usize, usize)> for Plane {
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut f32 {
        &mut self.values[y * self.width + x]
    }
}
