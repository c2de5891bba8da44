//! The judge's first network: from a photo and its restoration to the error of both, place by place.
//!
//! The plain numbers here belong to its weights.

use std::sync::LazyLock;

use crate::analysis::pyramid::{Pyramid, View};
use crate::engine::{Crop, Engine, Op, Shape, StepOp};
use crate::estimate::trained::READING;
use crate::model::defects::shown;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Plane;
use crate::nn::Network;
use crate::{Picture, Result};

static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::built_in(include_bytes!("../../assets/forecast.safetensors")));

/// The side of a place, in pixels.
const PLACE: usize = 8;
/// The factor on the differences that the network is shown.
const UNIT: f32 = 25.0;
/// Numbers that it gives each place, and that sum up any number of places.
const OUTPUTS: usize = 6;
pub const SUMMARY: usize = 13;
/// The side, in places, of a square that a subject would fill.
const SUBJECT: usize = 8;
/// The shares are smoothed over so many places, so that the fade has no edges.
const SMOOTHING: f32 = 1.5;
/// A place gets none of the restoration if its best share is the first, and all of it from the second up. Under ½ all would harm.
const FADE: [f32; 2] = [0.2, 0.55];
/// From the first chance up, a place counts as wholly crisp; and beside a clipped area, from the second.
const CRISP: [f32; 2] = [0.1, 0.6];
/// A share is wholly in doubt up to the first of these, and not at all from the second.
const DOUBTED: [f32; 2] = [0.5, 0.7];
/// A value from the first of these up is clipped. A place is wholly among such if the second share of its surroundings is.
const CLIPPED: [f32; 2] = [0.97, 0.15];

/// What is foreseen of one place. Errors are mean squares against the sharp scene, and none is under 10⁻⁴.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// The error of the photo, of the restoration, and of the restoration once it is faded.
    pub before: f32,
    pub after: f32,
    pub faded: f32,
    /// The share of the restoration that leaves the least error.
    pub share: f32,
    /// The mean square of the sharp scene's differences.
    pub detail: f32,
    /// The chance that the place has detail in every direction, and that the photo shows it sharp.
    pub crisp: f32,
}

pub fn logistic(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds).exp())
}

impl Place {
    fn new(&[before, after, faded, share, detail, crisp]: &[f32; OUTPUTS]) -> Self {
        let level = |logarithm: f32| logarithm.clamp(-12.0, 2.0).exp();
        let start = 2.0 * before - 7.0;
        Self {
            before: level(start),
            after: level(start + after),
            faded: level(start + faded),
            share: logistic(2.0 * share + 1.0),
            detail: level(2.0 * detail - 7.0),
            crisp: logistic(2.0 * crisp - 2.0),
        }
    }

    /// A cautious restoration harms a crisp thing so little that some of it is best. If that is under about a half, none is wanted.
    fn wanted_share(&self) -> f32 {
        let doubt = ((DOUBTED[1] - self.share) / (DOUBTED[1] - DOUBTED[0])).clamp(0.0, 1.0);
        self.share * (1.0 - doubt * (2.0 * self.crisp).min(1.0))
    }
}

/// The value in the middle of a place, unless that is hidden.
fn middle_of(picture: &Picture, place: [usize; 2]) -> Option<f32> {
    let [x, y] = [(place[0], picture.width()), (place[1], picture.height())]
        .map(|(at, side)| (PLACE * at + PLACE / 2).min(side - 1));
    let (channels, at) = (picture.channels(), y * picture.width() + x);
    with_samples!(picture.samples(), samples => shown(&samples[at * channels.count()..][..channels.count()], channels, 1).next().map(|pixel| pixel[0].unit()))
}

#[derive(Debug)]
pub struct Forecast {
    columns: usize,
    /// Row by row. Nothing is foreseen of a place that is hidden.
    pub places: Vec<Option<Place>>,
    /// 1 where the photo is clipped.
    clipped: Plane,
}

impl Forecast {
    /// `pictures` are the photo and its restoration.
    pub fn new(engine: &mut dyn Engine, pictures: [&Picture; 2]) -> Result<Self> {
        let (width, height) = (pictures[0].width().max(2), pictures[0].height().max(2));
        let shape = Shape::halvable(width, height);
        engine.prepare(shape);
        let ([surroundings, linear], maps) = ([(); 2].map(|()| engine.buffer(1)), NETWORK.maps(engine));
        let [photo, result] = pictures.map(|picture| {
            let crop = Crop { linear, stored: engine.buffer(1), shade: engine.buffer(1) };
            // The network has learned on crops that fill its maps, and would take blank space for a fault.
            let filled = picture.mirrored_to([shape.width, shape.height]);
            let mut pyramid = Pyramid::new(&filled);
            pyramid.show(engine, View { rect: pyramid.whole(), scale: 1.0, weighting: READING });
            engine.run(Op::Brightness { to: surroundings });
            engine.run(Op::Step(StepOp::Slopes { surroundings, crop }));
            crop
        });
        // The trained step's features serve here too: the photo's differences, their change, the result's, and the change of the values.
        let change = result.shade;
        engine.run(Op::blend(change, 1.0, photo.shade, -1.0));
        let crop = Crop { linear: photo.stored, stored: result.stored, shade: photo.shade };
        engine.run(Op::Step(StepOp::Features {
            crop,
            guesses: [result.stored, change],
            unit: Some(UNIT),
            map: maps[0],
        }));
        NETWORK.run(engine, &maps, [shape.width, shape.height]);

        let [columns, rows] = [width, height].map(|side| side.div_ceil(PLACE));
        let outputs = engine.download(maps[0], [OUTPUTS * shape.width / PLACE, rows]);
        let outputs = engine.read()?.get(outputs)?;
        let said = (0..rows).flat_map(|row| &outputs.row(row).as_chunks().0[..columns]);
        let place = |(index, said)| {
            let middle = middle_of(pictures[0], [index % columns, index / columns]);
            (middle.map(|_| Place::new(said)), f32::from(middle.is_some_and(|value| value >= CLIPPED[0])))
        };
        let (places, values) = said.enumerate().map(place).unzip();
        Ok(Self { columns, places, clipped: Plane { width: columns, height: rows, values } })
    }

    fn map(&self, value: impl Fn(&Place) -> f32) -> Plane {
        let values = self.places.iter().map(|place| place.as_ref().map_or(f32::EPSILON.powi(2), &value)).collect();
        Plane { width: self.columns, height: self.places.len() / self.columns, values }.smoothed(SMOOTHING)
    }

    /// The greatest share of any [`SUBJECT`]'s square that is crisp.
    fn subject(&self) -> f32 {
        let starts = |length: usize| (0..=length.saturating_sub(SUBJECT)).step_by(SUBJECT / 2);
        let rows: Vec<&[Option<Place>]> = self.places.chunks(self.columns).collect();
        let crisp = |left: usize, top: usize| {
            let square = rows[top..].iter().take(SUBJECT).flat_map(|row| row[left..].iter().take(SUBJECT));
            square.flatten().map(|place| place.crisp).sum::<f32>() / (SUBJECT * SUBJECT) as f32
        };
        let corners = starts(rows.len()).flat_map(|top| starts(self.columns).map(move |left| (left, top)));
        corners.map(|(left, top)| crisp(left, top)).fold(0.0, f32::max)
    }

    /// The error that is foreseen of the restoration, place by place.
    pub fn errors(&self) -> Plane {
        self.map(|place| place.after)
    }

    /// The place, in pixels, where most hangs on whether the restoration is taken and that is least clear; and how much.
    pub fn least_sure(&self) -> ([f32; 2], f32) {
        let doubts = self.map(|place| place.after * place.share * (1.0 - place.share)).smoothed(2.0 * SMOOTHING);
        let (x, y, doubt) = doubts.cells().max_by(|a, b| a.2.total_cmp(&b.2)).unwrap_or_default();
        ([x, y].map(|at| (at as f32 + 0.5) * PLACE as f32), doubt)
    }

    /// The share of the restoration that each place should get, in steps of 1/255, unless all should get all.
    ///
    /// A blur that `is_even` is the same all over, so only crisp things that were laid over it afterwards are spared. The same holds
    /// round a clipped area: clipping gives its glow a hard rim, which the network takes for an edge that should stay.
    pub fn fade(&self, is_even: bool) -> Option<Plane> {
        // A place has the more say, the more is at stake there.
        let sparing = |share: &dyn Fn(&Place) -> f32, crisp: f32| {
            self.map(|place| (1.0 - (1.0 - share(place)) * (place.crisp / crisp).min(1.0)) * place.after)
        };
        let usual = sparing(&Place::wanted_share, if is_even { CRISP[0] } else { f32::MIN_POSITIVE });
        let lit = sparing(&|place| place.share, CRISP[1]);
        let (stakes, clipped) = (self.errors(), self.clipped.smoothed(2.0 * SMOOTHING));
        let fade = Plane::from_fn(usual.width, usual.height, |x, y| {
            let nearness = (clipped[(x, y)] / CLIPPED[1]).min(1.0);
            let share = (usual[(x, y)] + nearness * (lit[(x, y)] - usual[(x, y)])) / stakes[(x, y)];
            (255.0 * ((share - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0)).round() / 255.0
        });
        fade.values.iter().any(|&share| share < 1.0).then_some(fade)
    }
}

/// What the second network is told of all the places of some parts, if any is shown.
pub fn summary(parts: &[Forecast]) -> Option<[f32; SUMMARY]> {
    let places = || parts.iter().flat_map(|part| part.places.iter().flatten());
    let count = places().count() as f32;
    let mean = |value: fn(&Place) -> f32| places().map(value).sum::<f32>() / count;
    let (before, detail) = (mean(|place| place.before), mean(|place| place.detail));
    (count > 0.0).then_some([
        (before / mean(|place| place.faded)).ln(),
        (before / mean(|place| place.after)).ln(),
        mean(|place| (place.before / place.faded).ln()),
        mean(|place| (place.before / place.after).ln()),
        (mean(|place| (place.after - place.before).max(0.0)) / before + 0.01).ln(),
        mean(|place| place.share),
        mean(|place| place.share * place.before) / before,
        before.ln(),
        (before / detail).ln(),
        mean(|place| (place.before / place.detail).ln() * place.detail) / detail,
        (mean(|place| place.crisp) + 0.003).ln(),
        (mean(|place| place.crisp * place.detail) / detail + 0.003).ln(),
        parts.iter().map(Forecast::subject).fold(0.0, f32::max),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fade in the middle of a frame whose places are all alike.
    fn fade(share: f32, crisp: f32, clipped: f32) -> f32 {
        let place = Place { before: 1e-3, after: 1e-3, faded: 1e-3, share, detail: 1e-3, crisp };
        let forecast =
            Forecast { columns: 9, places: vec![Some(place); 81], clipped: Plane::from_fn(9, 9, |_, _| clipped) };
        forecast.fade(false).map_or(1.0, |fade| fade[(4, 4)])
    }

    #[test]
    fn a_glow_is_restored_and_a_white_caption_is_spared() {
        assert_eq!([fade(0.1, 0.1, 0.0), fade(0.1, 0.1, 1.0), fade(0.1, 0.9, 1.0)], [0.0, 1.0, 0.0]);
    }

    #[test]
    fn a_crisp_place_is_spared_unless_it_clearly_gains() {
        assert_eq!([fade(0.5, 0.6, 0.0), fade(0.8, 0.6, 0.0)], [0.0, 1.0]);
    }
}
