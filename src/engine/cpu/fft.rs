//! Eight mixed-radix FFTs side by side, one a lane, in place.
//!
//! The forward transform decimates in frequency and leaves its result in digit-reversed order; the
//! inverse takes that order. Spectra are only ever multiplied with each other, so nothing is reordered.
//! Neither direction is scaled.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use super::lanes::*;
use crate::engine::radices;

/// A line of up to this length stays in the nearest cache.
const CACHED_LENGTH: usize = 400;

#[derive(Debug)]
struct Stage {
    radix: usize,
    /// The distance between the points of a butterfly.
    stride: usize,
    /// `radix - 1` factors for each butterfly of a block.
    twiddles: Vec<[f32; 2]>,
}

/// The plan for one length: a multiple of 8 with no prime factor above 5.
#[derive(Debug, Default)]
pub struct Fft {
    /// All but the last stage, which has radix 8 and needs no twiddles.
    stages: Vec<Stage>,
}

impl Fft {
    pub fn new(length: usize) -> Self {
        let mut stages = Vec::new();
        let mut block = length;
        for radix in radices(length).into_iter().filter(|&radix| radix < 8) {
            let stride = block / radix;
            let angles = (0..stride).flat_map(|j| (1..radix).map(move |r| -TAU * (j * r) as f64 / block as f64));
            let twiddles: Vec<[f32; 2]> = angles.map(|angle| [angle.cos() as f32, angle.sin() as f32]).collect();
            stages.push(Stage { radix, stride, twiddles });
            block = stride;
        }
        Self { stages }
    }

    /// After the first stage, each of its legs is finished while it is in the nearest cache.
    pub fn forward(&self, line: &mut [Pack]) {
        let (first, rest, leg) = self.split(line.len());
        vectorised!(simd => {
            for stage in first {
                stage.run::<_, false>(simd, line);
            }
            for leg in line.chunks_exact_mut(leg) {
                for stage in rest {
                    stage.run::<_, false>(simd, leg);
                }
                eights::<_, false>(simd, leg);
            }
        });
    }

    pub fn inverse(&self, line: &mut [Pack]) {
        let (first, rest, leg) = self.split(line.len());
        vectorised!(simd => {
            for leg in line.chunks_exact_mut(leg) {
                eights::<_, true>(simd, leg);
                for stage in rest.iter().rev() {
                    stage.run::<_, true>(simd, leg);
                }
            }
            for stage in first {
                stage.run::<_, true>(simd, line);
            }
        });
    }

    /// The stages that run over a whole line, the rest, and the length over which those run.
    fn split(&self, length: usize) -> (&[Stage], &[Stage], usize) {
        let (first, rest) = self.stages.split_at(usize::from(length > CACHED_LENGTH));
        (first, rest, first.first().map_or(length, |stage| stage.stride))
    }
}

impl Stage {
    #[inline(always)]
    fn run<S: Simd, const INVERSE: bool>(&self, simd: S, line: &mut [Pack]) {
        match self.radix {
            2 => self.butterflies::<S, INVERSE, 2>(simd, line),
            3 => self.butterflies::<S, INVERSE, 3>(simd, line),
            4 => self.butterflies::<S, INVERSE, 4>(simd, line),
            _ => self.butterflies::<S, INVERSE, 5>(simd, line),
        }
    }

    #[inline(always)]
    fn butterflies<S: Simd, const INVERSE: bool, const RADIX: usize>(&self, simd: S, line: &mut [Pack]) {
        let stride = self.stride;
        for mut block in line.chunks_exact_mut(RADIX * stride) {
            let mut legs: [&mut [Pack]; RADIX] = std::array::from_fn(|_| Default::default());
            for leg in &mut legs {
                (*leg, block) = block.split_at_mut(stride);
            }
            for (j, twiddles) in (0..stride).zip(self.twiddles.chunks_exact(RADIX - 1)) {
                let mut points = [Pair::splat(simd, 0.0); RADIX];
                for r in 0..RADIX {
                    points[r] = legs[r][j].load(simd);
                }
                if !INVERSE {
                    small_dft::<S, INVERSE>(&mut points);
                }
                for r in 1..RADIX {
                    let [re, im] = twiddles[r - 1];
                    points[r] = points[r].turned(Pair::splat(simd, re), Pair::splat(simd, im), INVERSE);
                }
                if INVERSE {
                    small_dft::<S, INVERSE>(&mut points);
                }
                for r in 0..RADIX {
                    legs[r][j].store(points[r]);
                }
            }
        }
    }
}

/// `a - ib` and `a + ib`, or in the inverse transform the other way round.
#[inline(always)]
fn quarter_turns<S: Simd, const INVERSE: bool>(a: Pair<S>, b: Pair<S>) -> (Pair<S>, Pair<S>) {
    let (minus, plus) = a.quarter_turns(b);
    if INVERSE { (plus, minus) } else { (minus, plus) }
}

#[inline(always)]
fn small_dft<S: Simd, const INVERSE: bool>(points: &mut [Pair<S>]) {
    const SIN_THIRD: f32 = 0.866_025_4;
    const COS_FIFTHS: [f32; 2] = [0.309_017, -0.809_017];
    const SIN_FIFTHS: [f32; 2] = [0.951_056_54, 0.587_785_24];
    match points {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let sum = *b + *c;
            (*b, *c) = quarter_turns::<S, INVERSE>(sum.scale_add(-0.5, *a), (*b - *c) * SIN_THIRD);
            *a = *a + sum;
        }
        [a, b, c, d] => {
            let (even, odd) = (*a + *c, *b + *d);
            (*b, *d) = quarter_turns::<S, INVERSE>(*a - *c, *b - *d);
            (*a, *c) = (even + odd, even - odd);
        }
        [a, b, c, d, e] => {
            let (sums, gaps) = ([*b + *e, *c + *d], [*b - *e, *c - *d]);
            (*b, *e) = quarter_turns::<S, INVERSE>(
                sums[0].scale_add(COS_FIFTHS[0], sums[1].scale_add(COS_FIFTHS[1], *a)),
                gaps[0].scale_add(SIN_FIFTHS[0], gaps[1] * SIN_FIFTHS[1]),
            );
            (*c, *d) = quarter_turns::<S, INVERSE>(
                sums[0].scale_add(COS_FIFTHS[1], sums[1].scale_add(COS_FIFTHS[0], *a)),
                gaps[0].scale_add(SIN_FIFTHS[1], gaps[1] * -SIN_FIFTHS[0]),
            );
            *a = *a + sums[0] + sums[1];
        }
        _ => unreachable!("radices run from 2 to 5"),
    }
}

#[inline(always)]
fn eights<S: Simd, const INVERSE: bool>(simd: S, line: &mut [Pack]) {
    for block in line.as_chunks_mut::<8>().0 {
        let mut even = [Pair::splat(simd, 0.0); 4];
        let mut odd = even;
        for i in 0..4 {
            even[i] = block[2 * i].load(simd);
            odd[i] = block[2 * i + 1].load(simd);
        }
        small_dft::<S, INVERSE>(&mut even);
        small_dft::<S, INVERSE>(&mut odd);
        let first = quarter_turns::<S, INVERSE>(odd[1], odd[1]).0;
        let third = quarter_turns::<S, INVERSE>(odd[3], odd[3]).1;
        let halves = [
            (even[0] + odd[0], even[0] - odd[0]),
            (first.scale_add(FRAC_1_SQRT_2, even[1]), first.scale_add(-FRAC_1_SQRT_2, even[1])),
            quarter_turns::<S, INVERSE>(even[2], odd[2]),
            (third.scale_add(-FRAC_1_SQRT_2, even[3]), third.scale_add(FRAC_1_SQRT_2, even[3])),
        ];
        for i in 0..4 {
            block[i].store(halves[i].0);
            block[i + 4].store(halves[i].1);
        }
    }
}
