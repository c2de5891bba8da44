//! Which of a photo's crisp edges lie over it, like a caption, and which its blur has drawn, like a light trail.

use crate::analysis::crisp::fine_detail;
use crate::analysis::sketch::Sketch;
use crate::engine::{Engine, Op, Shape, Tile, Tiles, UNSEEN};
use crate::model::picture::Sample;
use crate::model::plane::{Plane, Rect};
use crate::model::response::{Response, TOE};
use crate::model::support::shrunk;
use crate::restore::lucy;
use crate::restore::recipe::Recipe;
use crate::restore::workspace::TileWorkspace;
use crate::{Channels, Picture, Result, Samples, ToneCurve};

/// Enough steps of Richardson–Lucy to draw a light's trail together.
const LUCY_STEPS: usize = 10;
/// An edge is unexplained if the first share of it is left in the residual, and a group if the second of its edges are.
const UNEXPLAINED: [f32; 2] = [0.55, 0.35];
/// So is one where the restoration would fade below this.
const OPPOSED: f32 = 0.8;
/// Edges are of one group where they are this dense.
const GROUP_DENSITY: f32 = 0.1;
/// A covering is the edges under a Gaussian of this width, times this.
const COVER: [f32; 2] = [2.2, 6.0];
/// The width of the neighbourhood over which an edge is judged.
const NEIGHBOURHOOD: f32 = 4.0;

/// What Richardson–Lucy, under which a light may be as bright as it likes, cannot explain of the sketch.
fn residual(engine: &mut dyn Engine, sketch: &Sketch, taps: &Plane, response: Response) -> Result<Plane> {
    let Plane { width, height, ref values } = sketch.brightness;
    let pixel = |&root: &f32| [(root * root - TOE).max(0.0).sqrt(), f32::from(root > 0.0)].map(u16::nearest);
    let picture =
        Picture::new(width, height, Channels::GreyAlpha, Samples::U16(values.iter().flat_map(pixel).collect()))?;
    let picture = &picture.with_tone(ToneCurve::from_fn(|root| root * root)?);
    let (taps, response) = (shrunk(taps, sketch.scale), Response { contrast: 0.0, ..response });
    let mut workspace = TileWorkspace::new(engine, Shape::holding(width + taps.width, height + taps.height), 1);
    workspace.set_kernel(engine, &taps);
    let (seen, buffers) = (Rect::whole(width, height), workspace.buffers);
    let tiles = &Tiles { first: Tile { seen, kept: seen, feather: [0; 2] }, second: None, response };
    engine.run(Op::Load { picture, tiles, observed: buffers.observed, blurred: buffers.photo });
    lucy::run(engine, &workspace, &Recipe::plain(picture, response, 0.05, 1.0), LUCY_STEPS);
    let residual = engine.gather(buffers.observed, [0, 0], [width, height], false);
    Ok(engine.read()?.get(residual)?.map(|value| if value < 0.5 * UNSEEN { 0.0 } else { value }))
}

/// Those of the `crisp` edges that the blur `taps` cannot have made, or that lie where a survey has had it `fade` out:
/// on a bright ground, ringing can explain almost anything.
pub fn unexplained(
    engine: &mut dyn Engine,
    sketch: &Sketch,
    (crisp, fade): (&Plane, Option<&Plane>),
    taps: &Plane,
    response: Response,
) -> Result<Plane> {
    let left = fine_detail(&residual(engine, sketch, taps, response)?);
    let [left, whole] = [&left, crisp].map(|detail| {
        Plane::from_fn(crisp.width, crisp.height, |x, y| detail[(x, y)] * crisp[(x, y)]).smoothed(NEIGHBOURHOOD)
    });
    let [least, most] = UNEXPLAINED;
    let is_left = |at: usize| {
        let place = [(at % crisp.width) as f32 / crisp.width as f32, (at / crisp.width) as f32 / crisp.height as f32];
        left.values[at] > least * whole.values[at] || fade.is_some_and(|fade| fade.stretched(place) < OPPOSED)
    };
    // A word is one thing, though the blur may happen to explain some of its letters.
    let mut edges = Plane::zeros(crisp.width, crisp.height);
    for group in crisp.map(|edge| f32::from(edge != 0.0)).smoothed(NEIGHBOURHOOD).islands(GROUP_DENSITY, 1) {
        let own: Vec<usize> = group.into_iter().filter(|&at| crisp.values[at] != 0.0).collect();
        if own.iter().filter(|&&at| is_left(at)).count() as f32 > most * own.len() as f32 {
            own.into_iter().for_each(|at| edges.values[at] = crisp.values[at]);
        }
    }
    Ok(edges)
}

/// A map that is ½ or more on `edges`, close beside them and in the strokes between them; none if there are none.
pub fn covering(edges: &Plane) -> Option<Plane> {
    let [width, gain] = COVER;
    let cover = edges.map(|edge| f32::from(edge != 0.0)).smoothed(width).map(|near| (gain * near).min(1.0));
    (cover.peak() >= 0.5).then_some(cover)
}

/// The share of the frame that a [`covering`] takes up.
pub fn share(cover: &Plane) -> f32 {
    cover.values.iter().filter(|&&cover| cover >= 0.5).count() as f32 / cover.values.len() as f32
}

/// How densely a [`covering`] fills the fullest part of the frame that is large enough to be a subject.
pub fn bulk(cover: &Plane) -> f32 {
    let step = (cover.width.min(cover.height) / 40).max(1);
    Plane::from_fn(cover.width / step, cover.height / step, |x, y| cover[(x * step, y * step)]).smoothed(4.0).peak()
}
