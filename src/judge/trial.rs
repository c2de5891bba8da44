//! Trial restorations: of the green alone, on few pixels, and always at the usual strength and with the network.

use super::forecast::Forecast;
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::engine::Engine;
use crate::estimate::candidates::Candidate;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::{SLENDER, roundness};
use crate::model::blur::Blur;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::shrink::shrunk;
use crate::model::support::{extent, reduced};
use crate::restore::recipe::Recipe;
use crate::restore::{Subject, restore};
use crate::{Options, Picture, Result};

/// The photo is shrunk until the first candidate spans at most this many pixels, and all of them at most that many. The judge has
/// learned on such blurs.
const MOST_EXTENTS: [usize; 2] = [56, 110];
/// The patches along the frame's longer and shorter side, and the side of each without its margin.
const PATCHES: [usize; 2] = [3, 2];
const PATCH_SIDE: usize = 176;
/// A frame of up to this many pixels costs no more than its patches.
const SMALL_AREA: usize = 350_000;
/// The most pixels, and the longest side, of a frame that is tried whole for its fade.
const FRAME_AREA: f32 = 800_000.0;
const FRAME_SIDE: f32 = 1600.0;
/// A blur that then spans fewer pixels hardly shows, and the trial would say nothing of its removal. A path needs more at under half
/// the size: the photo is then so clean, and so crisp across the path, that the judge would fade a good result away.
const LEAST_EXTENT: usize = 5;
const LEAST_PATH: usize = 10;
/// The pixels that are restored side by side, and the side of a torus whose memory each part may take.
const AT_ONCE: usize = 2_100_000;
const SIDE: usize = 768;

/// A part of the photo, shrunk.
#[derive(Debug)]
pub struct Part {
    /// What is restored, in the photo's pixels.
    pub seen: Rect,
    /// What is judged, in those of `picture`.
    pub judged: Rect,
    picture: Picture,
}

#[derive(Debug)]
pub struct Trial<'a> {
    photo: &'a Picture,
    pub step: usize,
    pub parts: Vec<Part>,
    response: Response,
    noise: f32,
}

/// The factor by which the photo is shrunk for a trial of these.
pub fn step_for(candidates: &[Candidate]) -> usize {
    let extents = candidates.iter().map(|candidate| extent(candidate.kernel.plane()));
    let steps = extents.enumerate().map(|(index, extent)| extent.div_ceil(MOST_EXTENTS[index.min(1)]));
    steps.max().unwrap_or(1).max(1)
}

/// The factor by which a `whole` frame is shrunk to be judged, if its blur has this `extent`.
pub fn frame_step(whole: &Rect, extent: usize) -> usize {
    extent.div_ceil(MOST_EXTENTS[0]).max((1.0 / whole.scale_within(FRAME_AREA, FRAME_SIDE)).ceil() as usize)
}

/// The same, if the blur of these `taps` still shows then.
fn showing_step(whole: &Rect, taps: &Plane) -> Option<usize> {
    let step = frame_step(whole, extent(taps));
    let least = if step > 2 && roundness(taps) < SLENDER { LEAST_PATH } else { LEAST_EXTENT };
    (step == 1 || extent(taps) >= least * step).then_some(step)
}

impl<'a> Trial<'a> {
    /// Patches from all over the frame, or all of a small one.
    pub fn of_patches(
        photo: &'a Picture,
        analysis: &Analysis,
        candidates: &[Candidate],
        response: Response,
    ) -> Result<Self> {
        let (whole, step) = (analysis.whole, step_for(candidates));
        if whole.area() <= SMALL_AREA * step * step && whole.width.max(whole.height) / step <= FRAME_SIDE as usize {
            return Self::new(photo, analysis, &[[whole; 2]], step, response);
        }
        let margin = (extent(candidates[0].kernel.plane()) / 2 / step + 8) * step;
        let with_margin = |rect: Rect| [rect.grown(margin, [whole.width, whole.height]).out_to_blocks(), rect];
        let patches = analysis.patches(PATCHES, (PATCH_SIDE * step) as f32, 1.0, Weighting::STORED);
        let rects: Vec<[Rect; 2]> = patches.iter().map(|view| with_margin(view.rect)).collect();
        Self::new(photo, analysis, &rects, step, response)
    }

    /// All of the frame, as large as can be afforded, if the blur shows at that size.
    pub fn of_frame(
        photo: &'a Picture,
        analysis: &Analysis,
        candidate: &Candidate,
        response: Response,
    ) -> Result<Option<Self>> {
        let step = showing_step(&analysis.whole, candidate.kernel.plane());
        step.map(|step| Self::new(photo, analysis, &[[analysis.whole; 2]], step, response)).transpose()
    }

    /// `rects` are what is seen and what is judged of each part, in the photo's pixels.
    pub fn new(
        photo: &'a Picture,
        analysis: &Analysis,
        rects: &[[Rect; 2]],
        step: usize,
        response: Response,
    ) -> Result<Self> {
        let part = |&[seen, judged]: &[Rect; 2]| {
            let [left, top] = [judged.left - seen.left, judged.top - seen.top].map(|start| start / step);
            let [width, height] = [judged.width, judged.height].map(|side| side.div_ceil(step));
            Ok(Part { seen, judged: Rect { left, top, width, height }, picture: shrunk(photo, seen, step)?.green() })
        };
        let parts = rects.iter().map(part).collect::<Result<_>>()?;
        Ok(Self { photo, step, parts, response, noise: analysis.restoration_sigma() })
    }

    /// The place of the photo where the `forecasts` of the parts are least sure.
    pub fn least_sure(&self, forecasts: &[Forecast]) -> Option<[f32; 2]> {
        let doubts = self.parts.iter().zip(forecasts.iter().map(Forecast::least_sure));
        let (Part { seen, judged, .. }, ([x, y], _)) = doubts.max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let in_photo = |seen: usize, judged: usize, at: f32| seen as f32 + (judged as f32 + at) * self.step as f32;
        Some([in_photo(seen.left, judged.left, x), in_photo(seen.top, judged.top, y)])
    }

    pub fn is_whole(&self) -> bool {
        self.parts.len() == 1
    }

    /// What `look` makes of each part and its restoration, candidate by candidate.
    pub fn run<T: Send>(
        &self,
        work: &mut Workspace<'_>,
        candidates: &[Candidate],
        look: impl Fn(&mut dyn Engine, [&Picture; 2]) -> Result<T> + Sync,
    ) -> Result<Vec<Vec<T>>> {
        let recipe = |candidate: &Candidate| {
            let uncertainty = candidate.uncertainty(self.response, self.noise);
            Recipe::new(self.photo, self.response, self.noise, uncertainty, &Options::default()).shrunk(self.step)
        };
        let with_parts = |candidate| {
            let recipe = recipe(candidate);
            self.parts.iter().map(move |part| (candidate, recipe, part))
        };
        let tasks: Vec<(&Candidate, Recipe, &Part)> = candidates.iter().flat_map(with_parts).collect();
        let tried =
            |work: &mut Workspace<'_>,
             (candidate, recipe, Part { seen, judged, picture }): &(&Candidate, Recipe, &Part)| {
                let blur = match &candidate.field {
                    Some(field) => field.part(*seen, [picture.width(), picture.height()])?.blur,
                    None => Blur::Kernel(candidate.kernel.map(|taps| reduced(taps, self.step))?),
                };
                let restored =
                    restore(work.engine, Subject::photo(picture, &blur), recipe, SIDE, &work.monitor.silenced())?;
                look(work.engine, [&picture.cropped(*judged), &restored.cropped(*judged)])
            };
        let mut seen = Vec::new();
        let area = self.parts[0].picture.width() * self.parts[0].picture.height();
        for some in tasks.chunks((AT_ONCE / area).max(2)) {
            seen.extend(work.each(some, tried)?);
        }
        let mut seen = seen.into_iter();
        Ok(candidates.iter().map(|_| seen.by_ref().take(self.parts.len()).collect()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_not_tried_at_a_size_where_its_blur_hardly_shows() {
        let step = |width, across: usize, down: usize| {
            let taps = Plane::from_fn(across, down, |_, _| 1.0 / (across * down) as f32);
            showing_step(&Rect::whole(width, width * 3 / 4), &taps)
        };
        assert_eq!([step(800, 3, 1), step(1600, 7, 1), step(1600, 13, 1)], [Some(1), None, Some(2)]);
        assert_eq!([step(4608, 35, 3), step(4608, 35, 35), step(4608, 71, 3)], [None, Some(5), Some(5)]);
    }
}
