//! The tuned schedule for each stage of a search. Under the literal preset, every one is the paper's.

use crate::Method;
use crate::vb::departures::{Departures, ResidualSpectrum};
use crate::vb::qp::Penalty;
use crate::vb::schedule::Schedule;

/// `schedule` with a `change`, unless its preset is the literal one.
pub fn tuned<'a>(mut schedule: Schedule<'a>, change: impl FnOnce(&mut Schedule<'a>)) -> Schedule<'a> {
    if schedule.method.preset.is_tuned() {
        change(&mut schedule);
    }
    schedule
}

/// For a kernel that has no shape yet: many quick updates.
pub fn search(method: &Method) -> Schedule<'_> {
    let departures = Departures {
        fresh_precision: true,
        mix: 0.1,
        curl: 2.0,
        unmasked_steps: true,
        outlier: Some(8.0),
        spectrum: ResidualSpectrum { picture: 0.6, roughness: 0.0, texture: 0.0 },
        sensor_variance: Some(0.0),
        stale_coverage: true,
        pooled_variance: true,
        penalty: Penalty { sparsity: 2e-5, significance: 1.0, smoothness: 0.0 },
        unit_sum: true,
        momentum: 0.75,
        annealing: 0.2,
        annealing_decay: 0.85,
    };
    tuned(Schedule::literal(method), |it| {
        *it = Schedule { updates: 18, passes: 4, steps: 2, sweeps: 6, floor: 5e-6, departures, ..*it }
    })
}

/// `schedule` in fewer updates, over which its annealing fades as far: seven for a search, and six for finer detail.
pub fn brief(schedule: Schedule<'_>) -> Schedule<'_> {
    tuned(schedule, |it| {
        it.updates = it.updates.min(if it.updates > 7 { 7 } else { 6 });
        it.departures.annealing_decay = it.departures.annealing_decay.powf(schedule.updates as f32 / it.updates as f32);
    })
}

/// For a camera's photo, whose noise and lights draw a kernel towards a point until only bold edges take part.
pub fn bold_search(method: &Method) -> Schedule<'_> {
    tuned(search(method), |it| it.departures.annealing = 0.6)
}

/// For a search that should not fail on the same photos as the others.
pub fn search_again(method: &Method) -> Schedule<'_> {
    tuned(search(method), |it| {
        it.departures.spectrum.picture = 0.3;
        it.departures.annealing = 0.5;
    })
}

/// The same for a camera's photo. A scene's long lines grow faint arms on the kernel, unless each tap must stand well clear of
/// its error. That also cuts the fast parts off a true path, so it is left to a rival.
pub fn strict_search(method: &Method) -> Schedule<'_> {
    tuned(search_again(method), |it| it.departures.penalty.significance = 2.5)
}

/// For a start that has a shape, which the first updates must not draw towards a point.
pub fn restart(method: &Method) -> Schedule<'_> {
    tuned(search(method), |it| it.departures.annealing = 0.05)
}

/// For a kernel that only needs finer detail.
pub fn refine(method: &Method) -> Schedule<'_> {
    tuned(search(method), |it| {
        it.updates = 7;
        it.first_variance = 0.1;
        it.departures.curl = 4.0;
        it.departures.spectrum = ResidualSpectrum::default();
        it.departures.penalty = Penalty { sparsity: 5e-6, significance: 0.3, smoothness: 0.3 };
        it.departures.momentum = 0.6;
        it.departures.annealing = 0.0;
    })
}

/// The same among lights, which no kernel explains exactly. It keeps a path whole, but leaves it a little thick.
pub fn cautious(method: &Method) -> Schedule<'_> {
    tuned(refine(method), |it| {
        it.first_variance = 0.5;
        it.departures.annealing = 0.5;
        it.departures.outlier = Some(2.0);
        it.departures.spectrum.picture = 0.5;
        it.departures.penalty.smoothness = 2.0;
    })
}

/// For a kernel that is nearly right. Weighing frequencies by it would mislead any other.
pub fn polish(method: &Method) -> Schedule<'_> {
    tuned(refine(method), |it| {
        it.updates = 5;
        it.departures.spectrum = ResidualSpectrum { picture: 0.0, roughness: 0.3, texture: 20.0 };
        it.departures.penalty = Penalty { sparsity: 1.5e-6, significance: 1.0, smoothness: 0.3 };
    })
}

/// For the kernels of a burst, once they have a shape. The fine texture that μ leaves out is the same in every
/// frame's residual, so it is discounted by the photo's spectrum and not by a kernel's.
pub fn together(method: &Method) -> Schedule<'_> {
    tuned(polish(method), |it| {
        it.updates = 7;
        it.departures.spectrum = ResidualSpectrum { picture: 0.8, roughness: 0.3, texture: 0.0 };
    })
}

/// For levels that are mostly noise: the boldest edges only, just enough to thin a magnified kernel.
pub fn sharpen(method: &Method) -> Schedule<'_> {
    tuned(refine(method), |it| {
        it.updates = 4;
        it.first_variance = 1.0;
        it.departures.penalty.sparsity = 2e-6;
        it.departures.penalty.smoothness = 1.0;
        it.departures.momentum = 0.5;
        it.departures.annealing = 0.7;
    })
}

/// For camera poses, `searching` or refining. With a third dimension to spread in, they need more sparsity. No
/// one kernel fits a whole patch, and without annealing that misfit draws them towards no blur.
pub fn poses(method: &Method, searching: bool) -> Schedule<'_> {
    let (base, updates, significance, annealing, texture) =
        if searching { (search(method), 14, 1.5, 0.6, 0.0) } else { (refine(method), 12, 1.0, 0.3, 10.0) };
    tuned(base, |it| {
        it.updates = updates;
        it.departures.spectrum = ResidualSpectrum { picture: 0.3, roughness: 0.0, texture };
        it.departures.penalty.significance = significance;
        it.departures.annealing = annealing;
    })
}

/// For seeing where a kernel would drift to, on a small patch.
pub fn glance(method: &Method) -> Schedule<'_> {
    tuned(refine(method), |it| {
        it.updates = 5;
        it.departures.spectrum.picture = 0.3;
        it.departures.penalty.significance = 1.5;
        it.departures.penalty.smoothness = 1.0;
        it.departures.momentum = 0.75;
    })
}

/// For the free energy of a kernel that is held fixed. λ is held too, at a level that leaves only clear edges in μ.
pub fn judge(method: &Method) -> Schedule<'_> {
    tuned(refine(method), |it| {
        it.updates = 2;
        it.steps = 3;
        it.holds_variance = true;
        it.departures.curl = 2.0;
        it.departures.outlier = None;
        it.departures.spectrum.picture = 0.3;
    })
}

/// For the same place by place, where a light that a kernel cannot explain must not outweigh all else.
pub fn survey(method: &Method) -> Schedule<'_> {
    tuned(judge(method), |it| {
        it.updates = 3;
        it.steps = 2;
        it.first_variance = 0.15;
        it.departures.spectrum.picture = 0.6;
        it.departures.outlier = Some(6.0);
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Preset;

    #[test]
    fn the_literal_preset_has_no_departure_at_any_stage() {
        let method = &Method { preset: Preset::Literal, ..Method::default() };
        let stages = [
            search,
            bold_search,
            search_again,
            strict_search,
            restart,
            refine,
            cautious,
            polish,
            together,
            sharpen,
            glance,
            judge,
        ]
        .map(|stage| stage(method));
        for schedule in stages.into_iter().chain([poses(method, true), poses(method, false)]) {
            assert_eq!(schedule.above_noise(0.1, 0.1).departures, Departures::default());
        }
    }
}
