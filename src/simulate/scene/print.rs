//! Pages of print, in a made-up alphabet of stems, bars, slants and bowls.

use fastrand::Rng;

use crate::simulate::random::between;

/// The ends of the straight strokes that letters are made of, in a cell of side 1.
const STROKES: [[f32; 4]; 10] = [
    [0.2, 0.15, 0.2, 0.8],
    [0.8, 0.15, 0.8, 0.8],
    [0.5, 0.15, 0.5, 0.8],
    [0.2, 0.35, 0.2, 0.8],
    [0.2, 0.15, 0.8, 0.15],
    [0.2, 0.48, 0.75, 0.48],
    [0.2, 0.8, 0.8, 0.8],
    [0.2, 0.15, 0.8, 0.8],
    [0.5, 0.15, 0.15, 0.8],
    [0.85, 0.35, 0.5, 0.8],
];
/// The middle's height and the half height of the round ones.
const BOWLS: [[f32; 2]; 3] = [[0.57, 0.23], [0.48, 0.33], [0.33, 0.18]];
/// One letter in so many is a space.
const WORD: u64 = 6;

/// An endless page, whose lines are 1 apart.
#[derive(Debug, Clone, Copy)]
pub struct Print {
    seed: u64,
    letter_width: f32,
    half_stroke: f32,
    slant: f32,
}

impl Print {
    pub fn random(random: &mut Rng) -> Self {
        Self {
            seed: random.u64(..),
            letter_width: between(random, 0.4, 0.8),
            half_stroke: between(random, 0.025, 0.08),
            slant: if random.u8(..5) == 0 { 0.2 } else { 0.0 },
        }
    }

    /// How deep a place lies within the ink. Beside the ink it is negative.
    pub fn depth(&self, [x, y]: [f32; 2]) -> f32 {
        let x = (x + self.slant * y) / self.letter_width;
        let letter = &mut Rng::with_seed(self.seed ^ ((x.floor() as i64) << 20 ^ y.floor() as i64) as u64);
        if letter.u64(..WORD) == 0 {
            return -1.0;
        }
        let [x, y] = [(x - x.floor()) * self.letter_width, y - y.floor()];
        let distance = |stroke: usize| match STROKES.get(stroke) {
            Some(&[x0, y0, x1, y1]) => {
                let (x, y, across, down) = (x - x0 * self.letter_width, y - y0, (x1 - x0) * self.letter_width, y1 - y0);
                let along = ((x * across + y * down) / (across * across + down * down)).clamp(0.0, 1.0);
                ((x - along * across).powi(2) + (y - along * down).powi(2)).sqrt()
            }
            None => {
                let ([middle, half_height], half_width) = (BOWLS[stroke % BOWLS.len()], 0.3 * self.letter_width);
                let (x, y) = (x - 0.5 * self.letter_width, y - middle);
                let radii = ((x / half_width).powi(2) + (y / half_height).powi(2)).sqrt().max(1e-3);
                (x * x + y * y).sqrt().max(1e-3) * (1.0 - 1.0 / radii).abs()
            }
        };
        let strokes = (0..letter.u8(2..=3)).map(|_| letter.usize(..STROKES.len() + 2 * BOWLS.len()));
        self.half_stroke - strokes.map(distance).fold(1.0, f32::min)
    }
}
