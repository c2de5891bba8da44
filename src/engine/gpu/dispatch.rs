//! Each operation's shader, buffers and parameters.

use super::bindings::{lines, read, striding, update, write};
use super::command::{Access, Slot};
use super::shaders::*;
use super::state::Gpu;
use crate::Prior;
use crate::engine::{Belief, Buffer, CELL_VALUES, Op, Query, Solver, Sum, cells_in};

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
    fn leave(&mut self, place: Sum, groups: [usize; 2]) {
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

    pub(super) fn numbers_in(&self, query: Query) -> usize {
        match query {
            Query::Sums(_) => 2,
            Query::Gather { width, height, .. } | Query::Blocks { size: [width, height], .. } => width * height,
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
            Query::Sums(place) => {
                let params = params!(start, place: place as usize, partials: self.partials[place as usize]);
                self.recorder.dispatch_moving(REPORT, &[(Slot::Reported, Access::Write)], &params, [1, 1], 8);
            }
            Query::Blocks { left, right, size: [columns, rows] } => {
                let params = params!(start, columns, rows, multiplies: right.is_some());
                let bindings = [read(left), read(right), (Slot::Reported, Access::Write)];
                self.recorder.dispatch(BLOCKS, &bindings, &params, striding(columns * rows));
            }
            Query::StructureTensor => self.structure_tensor(start),
        }
    }

    pub(super) fn record(&mut self, op: Op<'_>) {
        let all = striding(self.shape.area());
        match op {
            Op::Luminance { picture, rect, step, response, clip } => {
                self.luminance(picture, rect, step, response, clip)
            }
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
            Op::Activity { slopes, mask, to } => {
                self.recorder.dispatch(
                    ACTIVITY,
                    &[read(slopes), read(mask), write(to)],
                    &params!(count: self.shape.area()),
                    all,
                );
            }
            Op::Temper { slopes, surroundings, floor } => {
                self.recorder.dispatch(TEMPER, &[read(surroundings), update(slopes)], &params!(least: floor), all);
            }
            Op::Place { taps, to } => {
                let params = params!(taps: self.recorder.upload(&taps.values), width: taps.width, height: taps.height);
                self.recorder.dispatch(PLACE, &[write(to)], &params, self.columns(to));
            }
            Op::ColumnFft { from, to } => {
                let bindings = if from == to { [read(None), update(to)] } else { [read(from), write(to)] };
                self.recorder.dispatch(COLUMN_FFT, &bindings, &params!(copy: from != to), self.columns(to));
            }
            Op::InverseColumnFft { buffer, reach } => {
                let [groups, layers] = self.columns(buffer);
                let near = reach.min(self.shape.width) / lines(self.shape.height) + 1;
                let needed = groups.min(2 * near);
                let bytes = 2 * self.recorder.size(Slot::Buffer(buffer)) * needed as u64 / groups as u64;
                self.recorder.dispatch_moving(
                    INVERSE_COLUMN_FFT,
                    &[update(buffer)],
                    &params!(near, skipped: groups - needed),
                    [needed, layers],
                    bytes,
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
                self.recorder.dispatch(
                    FILTER,
                    &[read(by), update(work)],
                    &params!(gain: gain as usize),
                    self.rows(work),
                );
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
            Op::Reweight { solver, belief, reset } => {
                let own = params!(mix: belief.mix, resets: reset.is_some(), reset: reset.unwrap_or(0.0));
                let params = [&self.belief(belief, solver)[..], &own].concat();
                let bindings = [
                    read(solver.mean),
                    read(solver.data_gradient),
                    read(solver.coverage),
                    update(solver.prior_precision),
                ];
                self.recorder.dispatch(REWEIGHT, &bindings, &params, all);
                self.leave(Sum::Progress, all);
            }
            Op::Direction { solver, restart } => {
                let direction = if restart { write(solver.direction) } else { update(solver.direction) };
                let bindings = [
                    read(solver.mean),
                    read(solver.data_gradient),
                    read(solver.prior_precision),
                    direction,
                    write(solver.work),
                ];
                self.recorder.dispatch(
                    DIRECTION,
                    &bindings,
                    &params!(restart, curl: solver.curl, partials: self.partials[Sum::Progress as usize]),
                    self.columns(solver.work),
                );
            }
            Op::Advance {
                solver: Solver { mean, data_gradient, prior_precision, direction, work, curl, .. },
                last,
            } => {
                let columns = self.columns(work);
                self.recorder.dispatch(
                    CURVATURE,
                    &[read(direction), read(prior_precision), update(work)],
                    &params!(curl),
                    columns,
                );
                let bindings =
                    [read(direction), read(work), read(prior_precision), update(mean), update(data_gradient)];
                self.recorder.dispatch(ADVANCE, &bindings, &params!(partials: columns[0], curl), all);
                if !last {
                    self.leave(Sum::Progress, all);
                }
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
            Op::Blend { to, kept, from, added, doubt, keeps_unseen } => {
                let steepness = doubt.map_or(0.0, |(_, limit)| 1.0 / (limit * limit));
                let params = params!(layers: self.layers(to), kept, added, steepness, keeps_unseen);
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
