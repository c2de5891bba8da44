//! What the variational cost says of a kernel that is held fixed.

use super::Estimator;
use super::descent::{Aim, Turn};
use super::pyramid::View;
use super::scene::Answers;
use super::schedule::Schedule;
use super::support::{centroid, extent, point, resampled, spread};
use crate::engine::{Field, Op};
use crate::model::plane::Plane;
use crate::tune as t;
use crate::{Light, Method, Posterior, Result, Verdict};

/// A kernel is weighed at the scale where it spans at most this many pixels…
const JUDGED_EXTENT: f32 = 40.0;
/// …on a region of this side.
const JUDGED_SIDE: usize = 300;

/// `taps` at the scale at which it is weighed, and that scale as a share of its own.
fn shrunk(taps: &Plane) -> (Plane, f32) {
    let zoom: f32 = (t("jext", JUDGED_EXTENT) / extent(taps) as f32).min(1.0);
    let window: [usize; 2] = [taps.width, taps.height].map(|side| (side as f32 * zoom).ceil() as usize | 1);
    (resampled(taps, zoom, [(taps.width / 2) as f32, (taps.height / 2) as f32], window), zoom)
}

impl Estimator<'_> {
    /// The cost of one value of `view` under `taps`, less that of plain noise with the same mean square.
    pub fn weigh(&mut self, view: View, taps: &Plane) -> Result<f32> {
        let method: Method = Method::default();
        let (_, scene, turns) = self.descend(view, taps.clone(), &Schedule::judge(&method), Aim::Weigh)?;
        let cost: f32 = turns.last().map_or(0.0, |turn| turn.cost);
        Ok(cost / scene.frames[0].count - (scene.frames[0].energy + 1e-12).ln() - 1.0)
    }

    /// The values in which `taps`, a kernel at `scale`, explains more.
    pub fn likelier_light(&mut self, taps: &Plane, scale: f32) -> Result<Light> {
        if self.pyramid.picture.tone().is_linear() {
            return Ok(Light::Linear);
        }
        if t("autolight", 0.0) == 0.0 {
            return Ok(Light::Encoded);
        }
        let (taps, zoom) = shrunk(taps);
        let view: View = self.best_view(
            &self.pyramid.whole(),
            t("jside", JUDGED_SIDE as f32) as usize,
            scale * zoom,
            Light::Encoded,
        );
        let mut all = vec![];
        for light in [Light::Encoded, Light::Linear] {
            let view: View = View { light, ..view };
            all.push([self.weigh(view, &taps)?, self.weigh(view, &point(1, 1))?]);
        }
        eprintln!("light {scale:.2} {all:.3?}");
        Ok(Light::Encoded)
    }

    pub fn verdict(&mut self, taps: &Plane, light: Light) -> Result<Verdict> {
        let _ = (centroid(taps), spread(taps), light);
        Ok(Verdict::Deblurred)
    }

    /// μ and C over the whole picture, under `taps`.
    pub fn posterior(&mut self, taps: &Plane, light: Light) -> Result<Posterior> {
        let view: View = View { rect: self.pyramid.whole(), scale: 1.0, light };
        let schedule: Schedule<'_> = Schedule::refine(&self.options.method);
        let (_, scene, turns) = self.descend(view, taps.clone(), &schedule, Aim::Weigh)?;
        let [width, height] = view.size().map(|side| side - 1);
        self.engine.run(Op::Posterior { solver: scene.solver, belief: schedule.belief() });
        let fields: [Field; 2] = [scene.solver.mean, scene.solver.work];
        for (field, imaginary) in fields.into_iter().flat_map(|field| [(field, false), (field, true)]) {
            self.engine.run(Op::Gather { field, corner: [0, 0], width, height, imaginary });
        }
        let mut answers: Answers = Answers::read(self.engine)?;
        let [mean, variance] = [(); 2].map(|()| [(); 2].map(|()| answers.plane(width, height).values));
        let last: Turn = turns.last().copied().unwrap_or_default();
        Ok(Posterior { width, height, mean, variance, noise_variance: last.noise, cost: last.cost })
    }
}
