//! The CPU back end: the reference for every shader.

mod fft;
mod grid;
mod lab;
mod lanes;
mod memory;
mod palette;
mod peak;
mod stack;
mod state;
mod transpose;

mod advance;
mod begin;
mod blend;
mod blocks;
mod brightness;
mod column_fft;
mod confine;
mod curl;
mod curvature;
mod data_gradient;
mod differences;
mod double;
mod filter;
mod fit;
mod frequency_weights;
mod gather;
mod grey;
mod halve;
mod handover;
mod head;
mod inverse_column_fft;
mod invert;
mod layers;
mod load;
mod luminance;
mod matrix;
mod misfit;
mod multiply;
mod opponent;
mod perceptual;
mod place;
mod posterior;
mod product;
mod quotient;
mod ratio;
mod resample;
mod residual;
mod restoration;
mod retarget;
mod row_fft;
mod shrink;
mod solve;
mod spread;
mod stem;
mod step;
mod store;
mod strike;
mod structure_tensor;
mod tint;
mod warp;
mod window;

use std::iter;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use self::grid::Grid;
#[cfg(test)]
pub use self::grid::workers_for;
use self::lanes::LANES;
pub use self::peak::peak;
pub use self::state::Cpu;
use super::{Buffer, Engine, Op, Query, Readback, Receipt, Restoration, Shape, Task, Tiles, paste};
use crate::{Counters, Picture, Result, workers};

impl Engine for Cpu {
    fn move_to(&mut self, shape: Shape) {
        if shape != self.grid.shape {
            std::mem::swap(&mut self.grid, &mut self.last_grid);
        }
        if shape != self.grid.shape {
            self.grid = Grid::new(shape, rayon::current_num_threads());
        }
    }

    fn prepare(&mut self, shape: Shape) {
        self.move_to(shape);
        self.buffers.clear();
    }

    fn buffer(&mut self, layers: usize) -> Buffer {
        self.buffers.add(layers * self.grid.shape.area() / LANES)
    }

    fn run(&mut self, op: Op<'_>) {
        match op {
            Op::SwapBase => self.bases.swap(0, 1),
            Op::Keep { .. } => {}
            Op::Release => (self.bases, self.level, self.lanes) = Default::default(),
            Op::Luminance { picture, rect, step, response, clip, .. } => {
                self.luminance(picture, rect, step, response, clip)
            }
            Op::Resample(sampling) => self.resample(sampling),
            Op::Brightness { to } => self.brightness(to),
            Op::Differences { observed, copy, mask, flaw_limit, surroundings } => {
                self.differences([observed, copy, mask], flaw_limit, surroundings)
            }
            Op::Place { taps, to } => self.place(taps, to),
            Op::ColumnFft { from, to } => self.column_fft(from, to),
            Op::InverseColumnFft { buffer } => self.inverse_column_fft(buffer),
            Op::RowFft { from, to, weights } => self.row_fft(from, to, weights),
            Op::Product { left, right, conjugate, weights, to } => self.product(left, right, conjugate, weights, to),
            Op::Filter { work, by, gain } => self.filter(work, by, gain),
            Op::FrequencyWeights { kernel, residual_spectrum, weights, texture, noise_precision, add } => {
                self.frequency_weights([kernel, residual_spectrum], weights, texture, noise_precision, add);
            }
            Op::Residual { work, observed, mask, outlier } => self.residual(work, observed, mask, outlier),
            Op::DataGradient { solver, noise_precision, add } => self.data_gradient(solver, noise_precision, add),
            Op::Advance { solver, moves, next } => self.advance(solver, moves, next),
            Op::Curvature { solver } => self.curvature(solver),
            Op::Posterior { solver, belief, costs } => self.posterior(solver, belief, costs),
            Op::Quotient { left, right, power, offset, exponent, factor, to } => {
                self.quotient([left, right, power], offset, exponent, factor, to);
            }
            Op::Blend { to, kept, from, added, lift, doubt, keeps_unseen } => {
                self.blend([to, from], [kept, added, lift], doubt, keeps_unseen);
            }
            Op::Layer(op) => self.layer(op),
            Op::Step(op) => self.step(op),
            Op::Load { picture, tiles, observed, blurred } => self.load(picture, tiles, observed, blurred),
            Op::Warp { shot, tiles, observed, blurred } => self.warp(shot, tiles, observed, blurred),
        }
    }

    fn restore(&mut self, op: Restoration<'_>) {
        self.restoration(op);
    }

    fn query(&mut self, query: Query) -> Receipt {
        let receipt = Receipt { read: self.reads, start: self.reported.len() };
        match query {
            Query::Sums(place) => self.reported.extend_from_slice(&self.sums[place as usize]),
            Query::Window { work, size } => self.window(work, size),
            Query::Gather { buffer, layer, corner, width, height, imaginary } => {
                self.gather(buffer, layer, corner, [width, height], imaginary)
            }
            Query::Blocks { left, right, size } => self.blocks(left, right, size),
            Query::Download { map, count } => self.download(map, count),
            Query::StructureTensor => self.structure_tensor(),
        }
        receipt
    }

    fn read(&mut self) -> Result<Readback> {
        self.reads += 1;
        Ok(Readback { read: self.reads - 1, numbers: std::mem::take(&mut self.reported).into() })
    }

    fn side_by_side(&mut self, count: usize, task: &Task<'_>) {
        let threads = rayon::current_num_threads().min(count);
        self.buffers.clear();
        self.lanes.resize_with(threads.max(self.lanes.len()), || Self {
            buffers: self.buffers.for_lane(),
            ..Self::default()
        });
        let (next, (sender, stored)) = (AtomicUsize::new(0), mpsc::channel());
        workers::each(&mut self.lanes[..threads], &|lane| {
            for index in iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count) {
                lane.bases = self.bases.clone();
                task(index, lane);
                lane.bases = Default::default();
                lane.buffers.clear();
                drop(sender.send((index, std::mem::take(&mut lane.stored))));
            }
        });
        let mut stored: Vec<_> = stored.try_iter().collect();
        stored.sort_by_key(|task| task.0);
        self.stored.extend(stored.into_iter().flat_map(|task| task.1));
    }

    fn store(&mut self, sharp: Buffer, tiles: &Tiles, picture: &Picture) {
        self.store_tiles(sharp, tiles, picture);
    }

    fn deliver(&mut self, picture: &mut Picture, _: bool) -> Result<()> {
        for (tile, words) in self.stored.drain(..) {
            paste(picture, &tile, bytemuck::cast_slice(&words), tile.kept.width * picture.pixel_bytes());
        }
        Ok(())
    }

    fn take_counters(&mut self) -> Option<Counters> {
        None
    }
}
