//! Whether a picture has been a JPEG, however fine: most of its blocks' cosines were then rounded to nothing.

use std::f32::consts::PI;

use crate::engine::LUMA;
use crate::model::plane::Plane;
use crate::{Picture, Samples};

const BLOCK: usize = 8;
/// The blocks that are looked at, along each side.
const PROBES: usize = 16;
/// A cosine is nothing if it is under this many 8-bit steps.
const NOTHING: f32 = 0.5;
/// So much more of them must be nothing on JPEG's grid than off it. A JPEG has 0.15 to 0.45 more, and any other picture none.
const EXCESS: f32 = 0.06;

pub fn has_been_jpeg(picture: &Picture) -> bool {
    let Samples::U8(samples) = picture.samples() else { return false };
    let (channels, colours) = (picture.channels().count(), picture.channels().colours());
    let [columns, rows] = [picture.width(), picture.height()].map(|side| (side / BLOCK).saturating_sub(1));
    let cosines = Plane::from_fn(BLOCK, BLOCK, |x, wave| {
        (PI * wave as f32 * (x as f32 + 0.5) / BLOCK as f32).cos() * if wave == 0 { 0.125_f32.sqrt() } else { 0.5 }
    });
    let nothings = |offset: usize| {
        let in_block = |probe: usize| {
            let [left, top] = [probe % PROBES * columns, probe / PROBES * rows].map(|at| at / PROBES * BLOCK + offset);
            let block = Plane::from_fn(BLOCK, BLOCK, |x, y| {
                let pixel = &samples[((top + y) * picture.width() + left + x) * channels..];
                (0..3).map(|c| LUMA[c] * f32::from(pixel[c % colours])).sum()
            });
            cosines
                .times(&cosines.times(&block).transposed())
                .values
                .iter()
                .filter(|value| value.abs() < NOTHING)
                .count()
        };
        (0..PROBES * PROBES).map(in_block).sum::<usize>() as f32 / (PROBES * BLOCK).pow(2) as f32
    };
    columns.min(rows) >= PROBES / 2 && nothings(0) - nothings(3) > EXCESS
}
