//! Opponent colours on the perceptual scale, to and from [about CIELAB](crate::model::lab): Y's root, a and b.

use super::lanes::*;
use super::opponent::{from_opponent, to_opponent};
use crate::model::lab::{AXES, FROM_XYZ, ROOT_GAIN, ROOT_LINE, ROOT_TOE, TO_XYZ};

#[inline(always)]
fn through<S: Simd>(matrix: [[f32; 3]; 3], [a, b, c]: [Pair<S>; 3]) -> [Pair<S>; 3] {
    let [x, y, z] = matrix;
    [a * x[0] + b * x[1] + c * x[2], a * y[0] + b * y[1] + c * y[2], a * z[0] + b * z[1] + c * z[2]]
}

#[inline(always)]
fn bulge<S: Simd>(value: Pair<S>, [start, slope]: [f32; 2]) -> Pair<S> {
    (value - value * value) * (value * slope + start)
}

/// Of the pixel as it is shown, between black and white.
#[inline(always)]
pub fn to_lab<S: Simd>(pixel: [Pair<S>; 3], bend: [f32; 2]) -> [Pair<S>; 3] {
    let mut values = from_opponent(pixel);
    for value in &mut values {
        *value = value.within([0.0, 1.0]);
        *value = *value + bulge(*value, bend);
        *value = *value * *value;
    }
    values = through(TO_XYZ, values);
    for value in &mut values {
        let root = (*value + ROOT_TOE).sqrt().sqrt();
        *value = root * (root + ROOT_LINE) * ROOT_GAIN;
    }
    let [x, y, z] = values;
    [y, (x - y) * AXES[0], (y - z) * AXES[1]]
}

#[inline(always)]
pub fn from_lab<S: Simd>([y, a, b]: [Pair<S>; 3], bend: [f32; 2]) -> [Pair<S>; 3] {
    let mut values = [y + a * (1.0 / AXES[0]), y, y - b * (1.0 / AXES[1])];
    for value in &mut values {
        let root = (value.at_least(0.0) * (1.0 / ROOT_GAIN) + 0.25 * ROOT_LINE * ROOT_LINE).sqrt() - 0.5 * ROOT_LINE;
        *value = root * root * root * root - ROOT_TOE;
    }
    values = through(FROM_XYZ, values);
    for value in &mut values {
        let root = value.within([0.0, 1.0]).sqrt();
        *value = root;
        for _ in 0..4 {
            *value = root - bulge(*value, bend);
        }
    }
    to_opponent(values)
}
