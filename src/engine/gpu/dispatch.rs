//! Each operation's shader, buffers and parameters.

use super::bindings::{lines, read, striding, update, write};
use super::command::{Access, Slot};
use super::shaders::*;
use super::state::Gpu;
use crate::Prior;
use crate::engine::{Belief, Buffer, CELL_VALUES, Gain, Next, Op, Query, Solver, Sum, cells_in};

impl Gpu {
    pub(super) fn layers(&self, buffer: Buffer) -> usize {
        (self.recorder.size(Slot::Buffer(buffer)) as usize / 8 / self.shape.area()).max(1)
    }

    pub(super) fn columns(&self, buffer: Buffer) -> [usize; 2] {
        [self.shape.width / lines(self.shape.height), self.layers(buffer)]
    }

    pub(super) fn rows(&self, buffer: Buffer) -> [usize; 2] {
        [self.shape.height / lines(self.shape.width), self.layers(buffer)]
    }

    /// Notes that a dispatch of `groups` has left its partial sums in `place`.
    pub(super) fn leave(&mut self, place: Sum, groups: [usize; 2]) {
        self.partials[place as usize] = groups[0];
    }

    fn belief(&mut self, belief: Belief<'_>, solver: Solver) -> [(&'static str, Word); 5] {
        let (prior, numbers) = match belief.prior {
            Prior::Jeffreys => (0, Vec::new()),
            Prior::Lp(p) => (1, vec![*p]),
            Prior::Affine(a, b) => (2, vec![*a, *b]),
            Prior::Mixture(parts) => (3, parts.iter().flat_map(|part| [part.0, part.1]).collect()),
        };
        params!(prior, numbers: self.recorder.upload(&numbers), count: numbers.len(), uncertain: belief.uncertain, curl: solver.curl)
    }

    fn advance(&mut self, solver: Solver, moves: bool, next: Next<'_>) {
        let Solver { mean, data_gradient, prior_precision, coverage, direction, work, .. } = solver;
        let (groups, unused) = (self.columns(work), Belief { prior: &Prior::Jeffreys, uncertain: false, mix: 0.0 });
        // Each with the buffers that it reads or writes once, and those that a move adds.
        let (code, belief, reset, passes) = match next {
            Next::Reweight { belief, reset } => (usize::from(reset.is_none()), belief, reset.unwrap_or(0.0), [7, 4]),
            Next::Conjugate => (2, unused, 0.0, [6, 3]),
            Next::End => (3, unused, 0.0, [2, 2]),
        };
        let own = params!(mix: belief.mix, moves, partials: groups[0], next: code, reset);
        let params = [&self.belief(belief, solver)[..], &own].concat();
        let [mean, data_gradient, prior_precision, direction, work] =
            [mean, data_gradient, prior_precision, direction, work].map(update);
        let bindings = [mean, data_gradient, prior_precision, read(coverage), direction, work];
        let moved = self.recorder.size(work.0) * (passes[0] + passes[1] * u64::from(moves));
        self.recorder.dispatch_moving(ADVANCE, &bindings, &params, groups, moved);
        self.leave(Sum::Progress, groups);
    }

    pub(super) fn numbers_in(&self, query: Query) -> usize {
        match query {
            Query::Sums(_) => 2,
            Query::Download { count, .. } => count,
            Query::Gather { width, height, .. }
            | Query::Window { size: [width, height], .. }
            | Query::Blocks { size: [width, height], .. } => width * height,
            Query::StructureTensor => cells_in(self.level).into_iter().product::<usize>() * CELL_VALUES,
        }
    }

    /// Its numbers are reported from `start` on.
    pub(super) fn record_query(&mut self, query: Query, start: usize) {
        match query {
            Query::Gather { buffer, layer, corner, width, height, imaginary } => {
                let left = corner[0].rem_euclid(self.shape.width as isize) as usize;
                let top = corner[1].rem_euclid(self.shape.height as isize) as usize;
                let params = params!(start, layer, left, top, width, height, imaginary);
                let bindings = [read(buffer), (Slot::Reported, Access::Write)];
                self.recorder.dispatch_moving(
                    GATHER,
                    &bindings,
                    &params,
                    striding(width * height),
                    12 * (width * height) as u64,
                );
            }
            Query::Window { work, size: [width, height] } => {
                let (groups, near) = (self.columns(work)[0], width / 2 / lines(self.shape.height) + 1);
                let needed = groups.min(2 * near);
                let params = params!(start, width, height, near, skipped: groups - needed);
                let moved = 8 * self.shape.area() * needed / groups + 4 * width * height;
                let bindings = [read(work), (Slot::Reported, Access::Write)];
                self.recorder.dispatch_moving(WINDOW, &bindings, &params, [needed, 1], moved as u64);
            }
            Query::Sums(place) => {
                let params = params!(start, place: place as usize, partials: self.partials[place as usize]);
                self.recorder.dispatch_moving(REPORT, &[(Slot::Reported, Access::Write)], &params, [1, 1], 8);
            }
            Query::Blocks { left, right, size: [columns, rows] } => {
                let params = params!(start, columns, rows, multiplies: right.is_some());
                let bindings = [read(left), read(right), (Slot::Reported, Access::Write)];
                self.recorder.dispatch(BLOCKS, &bindings, &params, striding(columns * rows));
            }
            Query::Download { map, count } => {
                let bindings = [read(map), (Slot::Reported, Access::Write)];
                self.recorder.dispatch_moving(
                    DOWNLOAD,
                    &bindings,
                    &params!(start, count),
                    striding(count),
                    6 * count as u64,
                );
            }
            Query::StructureTensor => self.structure_tensor(start),
        }
    }

    pub(super) fn record(&mut self, op: Op<'_>) {
        let all = striding(self.shape.area());
        match op {
            Op::Keep { picture } => self.keep(picture),
            Op::Release => (self.photo, self.bases) = Default::default(),
            Op::Luminance { picture, is_kept, rect, step, response, clip } => {
                self.luminance((picture, is_kept), rect, step, response, clip)
            }
            Op::Layer(op) => self.record_layer(op),
            Op::Step(op) => self.record_step(op),
            Op::SwapBase => self.bases.swap(0, 1),
            Op::Resample(sampling) => self.resample(sampling),
            Op::Load { picture, tiles, observed, blurred } => self.load(picture, tiles, observed, blurred),
            Op::Warp { shot, tiles, observed, blurred } => self.warp(shot, tiles, observed, blurred),
            Op::Brightness { to } => {
                let params = params!(width: self.level[0], height: self.level[1]);
                self.recorder.dispatch(BRIGHTNESS, &[(Slot::Level, Access::Read), write(to)], &params, all);
            }
            Op::Differences { observed, copy, mask, flaw_limit, surroundings } => {
                let bindings =
                    [(Slot::Level, Access::Read), read(surroundings), write(observed), write(copy), write(mask)];
                let [width, height] = self.level;
                let params = params!(width, height, flaw_limit, levelled: surroundings.is_some());
                self.recorder.dispatch(DIFFERENCES, &bindings, &params, all);
                self.leave(Sum::Space, all);
            }
            Op::Place { taps, to } => {
                let params = params!(taps: self.recorder.upload(&taps.values), width: taps.width, height: taps.height);
                self.recorder.dispatch(PLACE, &[write(to)], &params, self.columns(to));
            }
            Op::ColumnFft { from, to } => {
                let bindings = if from == to { [read(None), update(to)] } else { [read(from), write(to)] };
                self.recorder.dispatch(COLUMN_FFT, &bindings, &params!(copy: from != to), self.columns(to));
            }
            Op::InverseColumnFft { buffer } => {
                self.recorder.dispatch(
                    INVERSE_COLUMN_FFT,
                    &[update(buffer)],
                    &params!(unused: 0),
                    self.columns(buffer),
                );
            }
            Op::RowFft { from, to, weights } => {
                let bindings = [read(from), read(weights), write(to)];
                self.recorder.dispatch(ROW_FFT, &bindings, &params!(weighted: weights.is_some()), self.rows(to));
                if weights.is_some() {
                    self.leave(Sum::Energy, self.rows(to));
                }
            }
            Op::Product { left, right, conjugate, weights, to } => {
                let bindings = [read(left), read(right), read(weights), write(to)];
                self.recorder.dispatch(
                    PRODUCT,
                    &bindings,
                    &params!(conjugate, weighted: weights.is_some()),
                    self.rows(to),
                );
            }
            Op::Filter { work, by, gain } => {
                let (gain, weights) = match gain {
                    Gain::Curvature => (0, None),
                    Gain::Kernel => (1, None),
                    Gain::Adjoint => (2, None),
                    Gain::Weighted(weights) => (3, Some(weights)),
                };
                self.recorder.dispatch(
                    FILTER,
                    &[read(by), read(weights), update(work)],
                    &params!(gain),
                    self.rows(work),
                );
                if weights.is_some() {
                    self.leave(Sum::Energy, self.rows(work));
                }
            }
            Op::FrequencyWeights { kernel, residual_spectrum, weights, texture, noise_precision, add } => {
                let bindings =
                    [read(kernel), read(residual_spectrum), if add { update(weights) } else { write(weights) }];
                self.recorder.dispatch(FREQUENCY_WEIGHTS, &bindings, &params!(texture, noise_precision, add), all);
                self.leave(Sum::Norm, all);
                self.recorder.dispatch(TOTAL, &[], &params!(partials: all[0]), [1, 1]);
            }
            Op::Residual { work, observed, mask, outlier } => {
                let params = params!(subtract: observed.is_some(), outlier);
                self.recorder.dispatch(
                    RESIDUAL,
                    &[read(observed), read(mask), update(work)],
                    &params,
                    self.columns(work),
                );
                if observed.is_some() {
                    self.leave(Sum::Space, self.columns(work));
                }
            }
            Op::DataGradient { solver, noise_precision, add } => {
                let bindings = [
                    read(solver.mean),
                    read(solver.work),
                    if add { update(solver.data_gradient) } else { write(solver.data_gradient) },
                ];
                self.recorder.dispatch(
                    DATA_GRADIENT,
                    &bindings,
                    &params!(noise_precision, curl: solver.curl, add),
                    self.columns(solver.work),
                );
            }
            Op::Advance { solver, moves, next } => self.advance(solver, moves, next),
            Op::Curvature { solver: Solver { prior_precision, direction, work, curl, .. } } => {
                let bindings = [read(direction), read(prior_precision), update(work)];
                self.recorder.dispatch(CURVATURE, &bindings, &params!(curl), self.columns(work));
            }
            Op::Posterior { solver, belief, costs } => {
                let params = [&self.belief(belief, solver)[..], &params!(costs)].concat();
                let bindings =
                    [read(solver.mean), read(solver.prior_precision), read(solver.coverage), write(solver.work)];
                self.recorder.dispatch(POSTERIOR, &bindings, &params, all);
                self.leave(Sum::Space, all);
            }
            Op::Quotient { left, right, power, offset, exponent, factor, to } => {
                let bindings = [read(left), read(right), read(power), write(to)];
                self.recorder.dispatch(QUOTIENT, &bindings, &params!(offset, exponent, factor), all);
            }
            Op::Blend { to, kept, from, added, lift, doubt, keeps_unseen } => {
                let steepness = doubt.map_or(0.0, |(_, limit)| 1.0 / (limit * limit));
                let params = params!(layers: self.layers(to), kept, added, lift, steepness, keeps_unseen);
                self.recorder.dispatch(
                    BLEND,
                    &[read(from), read(doubt.map(|doubt| doubt.0)), update(to)],
                    &params,
                    all,
                );
            }
        }
    }
}
