//! μ and C over a whole picture, for those who study the method.

use crate::analysis::analyse;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::engine::{Engine, MAX_SIDE, Op};
use crate::estimate::fit::{Fit, Workspace, fit};
use crate::estimate::schedules;
use crate::vb::turn::Aim;
use crate::{Error, Options, Picture, Posterior, Result, job};

/// The posterior under the kernel that `options` give or lead to.
pub fn posterior(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Posterior> {
    let report = job::examine(engine, picture, options)?;
    let taps = report.kernel.plane().clone();
    let sides = [picture.width() + taps.width, picture.height() + taps.height];
    if picture.width().min(picture.height()) < 2 || sides.iter().any(|&side| side > MAX_SIDE) {
        return Err(Error::Picture(format!(
            "a posterior needs a picture of at least 2 pixels a side and, with the kernel, at most {MAX_SIDE}"
        )));
    }
    let mut work = Workspace { engine, pyramid: Pyramid::new(picture), monitor: &options.monitor, trace: Vec::new() };
    let analysis = analyse(work.engine, &mut work.pyramid)?;
    let view = View { rect: analysis.whole, scale: 1.0, weighting: Weighting::plain(report.light) };
    let schedule = schedules::refine(&options.method);
    let Fit { scene, turns, .. } = fit(&mut work, &analysis, view, taps, &schedule, Aim::FreeEnergy)?;

    let [width, height] = view.size().map(|side| side - 1);
    engine.run(Op::Posterior { solver: scene.solver, belief: schedule.belief(), costs: false });
    let [mean, variance] = [scene.solver.mean, scene.solver.work]
        .map(|buffer| [false, true].map(|imaginary| engine.gather(buffer, [0, 0], [width, height], imaginary)));
    let readback = engine.read()?;
    let [mean, variance] =
        [mean, variance].map(|[x, y]| -> Result<_> { Ok([readback.get(x)?.values, readback.get(y)?.values]) });
    let last = turns.last().copied().unwrap_or_default();
    Ok(Posterior {
        width,
        height,
        mean: mean?,
        variance: variance?,
        noise_variance: last.noise_variance,
        cost: last.free_energy,
    })
}
