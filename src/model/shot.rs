//! A frame as the reference would have seen it: warped, and with its exposure evened out.

use rayon::prelude::*;

use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Rect;
use crate::model::tone::{INTERVALS, look_up};
use crate::{Picture, Samples};

/// Places along each side at which exposures are compared.
const PROBES: usize = 96;
/// Stands where a frame has nothing. It is far from any prediction, which then takes its place.
pub const MISSING: f32 = 4.0;

/// Takes a place in the reference to the same place in another frame. Places are measured from the picture's
/// middle, in halves of its longer side.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Homography(pub [f32; 8]);

#[inline]
fn half_of([width, height]: [usize; 2]) -> f32 {
    0.5 * width.max(height) as f32
}

impl Homography {
    /// The same between pixels, of pictures of these `sizes`.
    #[inline]
    pub fn pixel(&self, x: f32, y: f32, sizes: [[usize; 2]; 2]) -> [f32; 2] {
        let [(half, middle), (far_half, far)] =
            sizes.map(|size| (half_of(size), size.map(|side| 0.5 * (side as f32 - 1.0))));
        let (u, v, h) = ((x - middle[0]) / half, (y - middle[1]) / half, &self.0);
        let scale = far_half / (1.0 + h[6] * u + h[7] * v);
        [far[0] + scale * (u + h[0] + h[2] * u + h[3] * v), far[1] + scale * (v + h[1] + h[4] * u + h[5] * v)]
    }

    /// This one after a slight `rest` with no perspective, whose places are measured in a `part` of a reference of this `size`.
    pub fn after(&self, Self(rest): Self, part: Rect, size: [usize; 2]) -> Self {
        let (h, zoom) = (self.0, half_of([part.width, part.height]) / half_of(size));
        let [u, v] = [0, 1].map(|axis| (part.middle()[axis] - 0.5 * size[axis] as f32) / half_of(size));
        let [x, y] = [zoom * rest[0] - rest[2] * u - rest[3] * v, zoom * rest[1] - rest[4] * u - rest[5] * v];
        let first = [[1.0 + rest[2], rest[3], x], [rest[4], 1.0 + rest[5], y], [0.0, 0.0, 1.0]];
        let both = [[1.0 + h[2], h[3], h[0]], [h[4], 1.0 + h[5], h[1]], [h[6], h[7], 1.0]]
            .map(|row| [0, 1, 2].map(|column| (0..3).map(|at| row[at] * first[at][column]).sum::<f32>()));
        let [[a, b, x], [c, d, y], [p, q, _]] = both.map(|row| row.map(|term| term / both[2][2]));
        Self([x, y, a - 1.0, b, c, d - 1.0, p, q])
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Shot<'a> {
    pub picture: &'a Picture,
    pub reference: &'a Picture,
    pub homography: Homography,
    /// The factor on each colour's linear light.
    pub gains: [f32; 3],
}

fn stored(picture: &Picture, x: usize, y: usize, channel: usize) -> f32 {
    with_samples!(picture.samples(), samples => samples[(y * picture.width() + x) * picture.channels().count() + channel].unit())
}

/// The Catmull–Rom weights of four samples, the second of which lies `t` before the place.
#[inline]
fn cubic(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    [-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * s * t * t]
}

/// Takes a frame's stored value to the reference's.
struct Exposure<'a> {
    shot: &'a Shot<'a>,
    gain: f32,
    /// The results at even steps from 0 to 1.
    table: [f32; INTERVALS + 1],
}

impl<'a> Exposure<'a> {
    fn new(shot: &'a Shot<'a>, gain: f32) -> Self {
        Self { shot, gain, table: std::array::from_fn(|at| shot.exposed(gain, at as f32 / INTERVALS as f32)) }
    }

    #[inline]
    fn of(&self, stored: f32) -> f32 {
        if (0.0..1.0).contains(&stored) { look_up(&self.table, stored) } else { self.shot.exposed(self.gain, stored) }
    }
}

impl<'a> Shot<'a> {
    pub fn new(picture: &'a Picture, reference: &'a Picture, homography: Homography) -> Self {
        let sizes @ [[width, height], _] = Self { picture, reference, homography, gains: [1.0; 3] }.sizes();
        // The median ratio of 4 × 4 blocks that are neither black nor clipped in either frame.
        let gain = |channel: usize| {
            let channel = channel.min(picture.channels().colours() - 1);
            let block = |picture: &Picture, [x, y]: [f32; 2]| {
                let inside =
                    x >= 0.0 && y >= 0.0 && x + 5.0 < picture.width() as f32 && y + 5.0 < picture.height() as f32;
                let mean = || {
                    (0..16)
                        .map(|i| stored(picture, x.round() as usize + i % 4, y.round() as usize + i / 4, channel))
                        .sum::<f32>()
                        / 16.0
                };
                inside.then(mean).filter(|mean| (0.04..0.9).contains(mean)).map(|mean| picture.tone().to_linear(mean))
            };
            let ratio = |probe: usize| {
                let [x, y] = [probe % PROBES * width / PROBES, probe / PROBES * height / PROBES].map(|at| at as f32);
                Some(block(reference, [x, y])? / block(picture, homography.pixel(x, y, sizes))?)
            };
            let mut ratios: Vec<f32> =
                (0..PROBES * PROBES).filter_map(ratio).filter(|ratio| ratio.is_finite()).collect();
            ratios.sort_by(f32::total_cmp);
            ratios.get(ratios.len() / 2).copied().unwrap_or(1.0)
        };
        Self { picture, reference, homography, gains: [0, 1, 2].map(gain) }
    }

    /// Those of the reference and of the frame.
    pub fn sizes(&self) -> [[usize; 2]; 2] {
        [self.reference, self.picture].map(|picture| [picture.width(), picture.height()])
    }

    /// The reference's pixels along one of the frame's.
    pub fn zoom(&self) -> f32 {
        half_of(self.sizes()[0])
            / half_of(self.sizes()[1])
            / (1.0 + 0.5 * (self.homography.0[2] + self.homography.0[5]))
    }

    fn exposed(&self, gain: f32, stored: f32) -> f32 {
        self.reference.tone().to_stored(gain * self.picture.tone().to_linear(stored))
    }

    /// About how much the gains and the zoom raise the noise in stored values, at the frequencies that the frame holds.
    pub fn noise_gain(&self) -> f32 {
        self.zoom().max(1.0)
            * if self.reference.tone().is_linear() { self.gains[1] } else { self.gains[1].powf(1.0 / 2.2) }
    }

    /// The frame's views of `rects` of the reference, one below the other. Where the frame has nothing, they
    /// hold `filler`, or else the reference.
    pub fn view(&self, rects: &[Rect], filler: Option<f32>) -> Picture {
        if std::ptr::eq(self.picture, self.reference) {
            return self.picture.stacked(rects);
        }
        let samples = if filler.is_some() || matches!(self.reference.samples(), Samples::F32(_)) {
            Samples::F32(with_samples!(self.picture.samples(), samples => self.resampled(samples, rects, filler)))
        } else {
            Samples::U16(with_samples!(self.picture.samples(), samples => self.resampled(samples, rects, filler)))
        };
        self.reference.with_samples(rects[0].width, rects.len() * rects[0].height, samples)
    }

    /// The part of the frame that a view of `rect` reads.
    pub fn source_of(&self, rect: Rect) -> Rect {
        let sides = [self.picture.width(), self.picture.height()];
        let corners = [0, 1, 2, 3].map(|at| {
            let (x, y) = (rect.left + at % 2 * rect.width, rect.top + at / 2 * rect.height);
            self.homography.pixel(x as f32, y as f32, self.sizes())
        });
        let [[left, right], [top, bottom]] = [0, 1].map(|axis| {
            let places = corners.map(|corner| (corner[axis] as usize).min(sides[axis] - 1));
            let [first, last] = [usize::min, usize::max].map(|pick| places.into_iter().fold(places[0], pick));
            [first.saturating_sub(2), (last + 4).min(sides[axis])]
        });
        Rect { left, top, width: right - left, height: bottom - top }
    }

    fn resampled<T: Sample, U: Sample>(&self, samples: &[T], rects: &[Rect], filler: Option<f32>) -> Vec<U> {
        match self.picture.channels().count() {
            1 => self.resampled_pixels::<T, U, 1>(samples.as_chunks().0, rects, filler),
            2 => self.resampled_pixels::<T, U, 2>(samples.as_chunks().0, rects, filler),
            3 => self.resampled_pixels::<T, U, 3>(samples.as_chunks().0, rects, filler),
            _ => self.resampled_pixels::<T, U, 4>(samples.as_chunks().0, rects, filler),
        }
    }

    fn resampled_pixels<T: Sample, U: Sample, const N: usize>(
        &self,
        source: &[[T; N]],
        rects: &[Rect],
        filler: Option<f32>,
    ) -> Vec<U> {
        let sizes @ [_, [width, height]] = self.sizes();
        let colours = self.picture.channels().colours();
        let exposures = self.gains.map(|gain| Exposure::new(self, gain));
        let mut result = vec![U::nearest(0.0); rects.len() * rects[0].area() * N];
        result.par_chunks_mut(rects[0].width * N).enumerate().for_each(|(row, pixels)| {
            let (rect, row) = (rects[row / rects[0].height], row % rects[0].height);
            for (column, pixel) in pixels.as_chunks_mut::<N>().0.iter_mut().enumerate() {
                let (x, y) = (rect.left + column, rect.top + row);
                let [u, v] = self.homography.pixel(x as f32, y as f32, sizes);
                if !(u >= 1.0 && v >= 1.0 && u < (width - 2) as f32 && v < (height - 2) as f32) {
                    pixel.iter_mut().enumerate().for_each(|(c, sample)| {
                        *sample = U::nearest(filler.unwrap_or_else(|| stored(self.reference, x, y, c)))
                    });
                    continue;
                }
                let (left, top) = (u as u32 as usize, v as u32 as usize);
                let across = cubic(u - left as f32);
                // Down the columns first, where the samples of four pixels lie side by side.
                let mut columns = [[0.0; N]; 4];
                for (line, tall) in (top - 1..).zip(cubic(v - top as f32)) {
                    let run = source[line * width + left - 1..][..4].as_flattened();
                    columns
                        .as_flattened_mut()
                        .iter_mut()
                        .zip(run)
                        .for_each(|(sum, sample)| *sum += tall * sample.unit());
                }
                let sums: [f32; N] = std::array::from_fn(|c| (0..4).map(|i| across[i] * columns[i][c]).sum());
                for (c, sample) in pixel.iter_mut().enumerate() {
                    *sample = U::nearest(if c < colours { exposures[c].of(sums[c]) } else { sums[c] });
                }
            }
        });
        result
    }
}
