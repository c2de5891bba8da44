//! Whether a picture's noise is as strong in its dark parts as in its bright ones, as a thermal camera's is.

use crate::Picture;
use crate::model::picture::{LEAST_ALPHA, Sample, with_samples};

/// About the pixels that are looked at, and the fewest that can tell.
const SAMPLED: usize = 30_000;
const FEWEST: usize = 300;
/// The brightest third's noise is under this many times the darkest third's. Photon noise passes it if their light differs by 2.
const MOST_RATIO: f32 = 1.4;

pub fn has_even_noise(picture: &Picture) -> bool {
    let (width, channels) = (picture.width(), picture.channels());
    let area = width * picture.height().saturating_sub(2);
    let corners = (0..area).step_by((area / SAMPLED) | 1).filter(|at| at % width + 2 < width);
    // The level of each 3 × 3 square, and its second difference both ways.
    let mut squares: Vec<[f32; 2]> = with_samples!(picture.samples(), samples => {
        let square = |corner: usize| {
            (0..9).try_fold([0.0; 2], |[level, bend], at| {
                let pixel = &samples[(corner + at / 3 * width + at % 3) * channels.count()..][..channels.count()];
                let (value, weight) = (pixel[channels.colours() / 2].unit(), [1.0, -2.0, 1.0]);
                let is_shown = pixel.get(channels.colours()).is_none_or(|alpha| alpha.unit() >= LEAST_ALPHA);
                is_shown.then_some([level + value, bend + value * weight[at / 3] * weight[at % 3]])
            })
        };
        corners.filter_map(square).collect()
    });
    squares.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let noise = |third: &[[f32; 2]]| {
        let mut bends: Vec<f32> = third.iter().map(|square| square[1].abs()).collect();
        *bends.select_nth_unstable_by(third.len() / 2, f32::total_cmp).1
    };
    let third = squares.len() / 3;
    squares.len() >= FEWEST && noise(&squares[2 * third..]) < MOST_RATIO * noise(&squares[..third])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::random::normal_pair;
    use crate::{Channels, Samples};

    #[test]
    fn photon_noise_is_not_even() {
        let random = &mut fastrand::Rng::with_seed(1);
        let even = [0.0, 0.5].map(|power| {
            let light = (0..90 * 60).map(|at| 0.05 + (at % 90) as f32 / 100.0);
            let values = light.map(|light| light + 0.01 * light.powf(power) * normal_pair(random)[0]).collect();
            has_even_noise(&Picture::new(90, 60, Channels::Grey, Samples::F32(values)).unwrap())
        });
        assert_eq!(even, [true, false]);
    }
}
