//! Parts of the photo at any scale.

use crate::engine::{Engine, Op, Sampling, clip_level};
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::{Light, Picture, ToneCurve};

/// The Gaussian that precedes shrinking, in pixels of the level.
const SOFTNESS: f32 = 0.5;
/// A base plane has at least this many pixels across each of the level's, so that its own boxes leave no trace.
const OVERSAMPLING: f32 = 1.4;
/// About the most pixels in a base plane that is made for more than the view at hand.
const OVERVIEW_AREA: f32 = 2.5e6;

/// The scale of a level of the pyramid, whose steps are √2. Level 0 is the photo's own size.
pub fn scale_of(level: usize) -> f32 {
    0.5_f32.powf(0.5 * level as f32)
}

/// The width of the Gaussian that makes the level at `scale`, in the photo's pixels.
pub fn softness(scale: f32) -> f32 {
    let spacing = 1.0 / scale;
    // A sixth of a pixel squared is the least that hides where a sample falls between pixels.
    (SOFTNESS * SOFTNESS * (spacing * spacing - 1.0) + if spacing > 1.0 { 1.0 / 6.0 } else { 0.0 }).max(0.0).sqrt()
}

/// In which values a photo is read, and what each of its pixels counts for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weighting {
    pub response: Response,
    /// Whether noise is taken to grow with the light, as in a camera.
    pub levelled: bool,
}

impl Weighting {
    pub const STORED: Self = Self::plain(Light::Encoded);

    /// As befits a blur under `response`.
    pub fn of(response: Response) -> Self {
        Self { response, levelled: response.is_linear() }
    }

    /// As befits a camera's photo whose stated curve is `tone`.
    pub fn camera(tone: &ToneCurve) -> Self {
        Self::of(if tone.is_linear() { Response::LINEAR } else { Response::CAMERA })
    }

    /// Every pixel that is not clipped counts alike.
    pub const fn plain(light: Light) -> Self {
        Self { response: Response { light, contrast: 0.0 }, levelled: false }
    }
}

/// A rectangle of the photo, and how much it is shrunk.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct View {
    pub rect: Rect,
    pub scale: f32,
    pub weighting: Weighting,
}

impl View {
    /// Its width and height once shrunk.
    pub fn size(&self) -> [usize; 2] {
        [self.rect.width, self.rect.height].map(|side| ((side as f32 * self.scale) as usize).max(2))
    }
}

/// What a base plane holds: a rectangle, averaged over squares of a side, in a light.
type Base = (Rect, usize, Response);

/// Keeps track of the engine's base planes, and makes one anew only when a view needs other or finer pixels.
#[derive(Debug, Clone)]
pub struct Pyramid<'a> {
    pub picture: &'a Picture,
    is_kept: bool,
    base: Option<Base>,
    /// The last base plane of the whole photo, which is the dearest to make, once another has taken its place.
    spare: Option<Base>,
}

impl<'a> Pyramid<'a> {
    pub fn new(picture: &'a Picture) -> Self {
        Self { picture, is_kept: false, base: None, spare: None }
    }

    /// One that will be read often, so the engine keeps its photo. It can keep only one.
    pub fn kept(engine: &mut dyn Engine, picture: &'a Picture) -> Self {
        engine.run(Op::Keep { picture });
        Self { is_kept: true, ..Self::new(picture) }
    }

    pub fn whole(&self) -> Rect {
        Rect::whole(self.picture.width(), self.picture.height())
    }

    /// Gives up the engine's base plane, as it must before another pyramid shows one view there.
    pub fn vacate(&mut self, engine: &mut dyn Engine) {
        if let Some(base) = self.base.take().filter(|base| base.0 == self.whole()) {
            engine.run(Op::SwapBase);
            self.spare = Some(base);
        }
    }

    /// The step of a base plane of the whole photo, and the coarsest one that serves `view`.
    fn steps(&self, view: &View) -> [usize; 2] {
        let overview = (self.whole().area() as f32 / OVERVIEW_AREA).sqrt().ceil() as usize;
        [overview, ((1.0 / (OVERSAMPLING * view.scale)) as usize).max(1)]
    }

    /// Makes the base plane that several lanes would otherwise each make for views like `view`.
    pub fn share(&mut self, engine: &mut dyn Engine, view: View) {
        let [overview, coarsest] = self.steps(&view);
        if overview <= coarsest {
            self.base_for(engine, View { rect: self.whole(), ..view });
        }
    }

    fn base_for(&mut self, engine: &mut dyn Engine, view: View) -> Base {
        let [overview, coarsest] = self.steps(&view);
        let reading = view.weighting.response;
        let serves = |(rect, step, light): &Base| rect.contains(&view.rect) && *step <= coarsest && *light == reading;
        if self.base.filter(serves).is_none() && self.spare.filter(serves).is_some() {
            engine.run(Op::SwapBase);
            std::mem::swap(&mut self.base, &mut self.spare);
        }
        let base = self.base.filter(serves).unwrap_or_else(|| {
            self.vacate(engine);
            let (rect, step) = if overview <= coarsest { (self.whole(), overview) } else { (view.rect, coarsest) };
            let step = step.min(rect.width).min(rect.height);
            engine.run(Op::Luminance {
                picture: self.picture,
                is_kept: self.is_kept,
                rect,
                step,
                response: reading,
                clip: clip_level(self.picture),
            });
            (rect, step, reading)
        });
        *self.base.insert(base)
    }

    /// Makes `view` the engine's level plane.
    pub fn show(&mut self, engine: &mut dyn Engine, view: View) {
        let (rect, step, _) = self.base_for(engine, view);
        let (step, spacing) = (step as f32, 1.0 / view.scale);
        let sigma = (softness(view.scale).powi(2) - (step * step - 1.0) / 12.0).max(0.01).sqrt() / step;
        let first = |offset: usize| (offset as f32 + 0.5 * spacing) / step - 0.5;
        let origin = [first(view.rect.left - rect.left), first(view.rect.top - rect.top)];
        let [width, height] = view.size();
        engine.run(Op::Resample(Sampling { origin, spacing: spacing / step, sigma, width, height }));
    }
}
