//! The autocorrelation of a view's differences.

use super::Spectrum;
use super::basis::Basis;
use super::scene::Observed;
use crate::Result;
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::engine::{DifferenceSums, Op, Shape};
use crate::estimate::fit::Workspace;

/// The side of the view.
const SIDE: usize = 704;
/// The width of the surroundings by whose brightness and activity each difference is divided.
const SURROUNDINGS: f32 = 10.0;
/// The share of the mean activity that is added to each pixel's, so that noise on a bare ground stays faint.
const CALM: f32 = 0.3;

impl Spectrum {
    /// Of the richest part of the photo at `scale`, from lags of up to `reach` of its pixels.
    pub fn measure(
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        scale: f32,
        reach: usize,
        weighting: Weighting,
    ) -> Result<Self> {
        let (engine, view) = (&mut *work.engine, analysis.best_view(&analysis.whole, SIDE, scale, weighting));
        let (basis, [width, height]) = (Basis::new(reach), view.size().map(|side| side.max(reach + 1) + reach));
        engine.prepare(Shape::holding(width, height));
        let [slopes, mask, around, half, spectrum] = [(); 5].map(|()| engine.buffer(1));
        work.pyramid.show(engine, view);
        let surroundings = weighting.levelled.then(|| {
            engine.run(Op::Brightness { to: around });
            engine.smooth(around, SURROUNDINGS, [half, spectrum]);
            around
        });
        engine.run(Op::Differences {
            observed: slopes,
            copy: half,
            mask,
            flaw_limit: analysis.flaw_limit(&view),
            surroundings,
        });
        let sums = engine.sums();
        let DifferenceSums { count, energy } = engine.read()?.get(sums)?;
        engine.run(Op::Activity { slopes, mask, to: around });
        engine.smooth(around, SURROUNDINGS, [half, spectrum]);
        engine.run(Op::Temper { slopes, surroundings: around, floor: 2.0 * CALM * energy / count.max(1.0) + 1e-12 });
        engine.transform(slopes, half, spectrum);
        engine.run(Op::Product { left: spectrum, right: spectrum, conjugate: true, weights: None, to: half });
        let lags = engine.window(half, basis.window());
        let lags = engine.read()?.get(lags)?;
        let peak = lags.peak().max(1e-6);
        Ok(Self { observed: Observed::new(&basis, &basis.power(&lags.map(|lag| lag / peak))), basis, scale })
    }
}
