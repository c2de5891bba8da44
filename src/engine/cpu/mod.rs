//! The CPU back end: the reference for every shader.

mod fft;
mod grid;
mod lanes;

mod across;
mod advance;
mod begin;
mod blend;
mod curl;
mod cushion;
mod differences;
mod direction;
mod down;
mod filter;
mod fit;
mod gather;
mod load;
mod luminance;
mod opponent;
mod place;
mod posterior;
mod product;
mod pull;
mod quotient;
mod resample;
mod residual;
mod reweight;
mod shrink;
mod solve;
mod spread;
mod store;
mod survey;
mod up;
mod weigh;

use self::grid::{Grid, Sums};
use self::lanes::{LANES, Pack};
use super::{Engine, Field, Op, Shape, Sum, Tiles};
use crate::{Counters, Picture, Result};

/// Luminance and flaws, row by row.
#[derive(Debug, Default)]
struct Luma {
    width: usize,
    height: usize,
    pixels: Vec<[f32; 2]>,
}

impl Luma {
    fn resize(&mut self, width: usize, height: usize) {
        (self.width, self.height) = (width, height);
        self.pixels.resize(width * height, [0.0; 2]);
    }

    fn row(&self, y: usize) -> &[[f32; 2]] {
        &self.pixels[y * self.width..][..self.width]
    }
}

/// The memory of all fields, kept from one torus to the next.
#[derive(Debug, Default)]
struct Fields {
    buffers: Vec<Vec<Pack>>,
    used: usize,
}

impl Fields {
    /// Borrows some fields to write and others to read. One that is read may be named twice.
    fn borrow<const W: usize, const R: usize>(
        &mut self,
        written: [Field; W],
        read: [Field; R],
    ) -> ([&mut [Pack]; W], [&[Pack]; R]) {
        let mut writes: [&mut [Pack]; W] = std::array::from_fn(|_| Default::default());
        let mut reads: [&[Pack]; R] = [&[]; R];
        for (index, buffer) in self.buffers[..self.used].iter_mut().enumerate() {
            if let Some(at) = written.iter().position(|field| field.0 == index) {
                writes[at] = buffer;
            } else {
                let buffer: &[Pack] = buffer;
                reads.iter_mut().zip(read).filter(|(_, field)| field.0 == index).for_each(|(slot, _)| *slot = buffer);
            }
        }
        (writes, reads)
    }
}

/// Runs operations at once, on the threads of the rayon pool that it is called in.
#[derive(Debug, Default)]
pub struct Cpu {
    grid: Grid,
    fields: Fields,
    sums: [[f32; 3]; Sum::COUNT],
    reported: Vec<f32>,
    base: Luma,
    spare_base: Luma,
    level: Luma,
    /// A tile on its way into the picture, in words so that any sample is aligned.
    stored: Vec<u32>,
}

impl Cpu {
    fn keep(&mut self, place: Sum, sums: Sums) {
        let place: &mut [f32; 3] = &mut self.sums[place as usize];
        *place = [sums[0], sums[1], place[0]];
    }

    fn sum(&self, place: Sum) -> [f32; 3] {
        self.sums[place as usize]
    }

    fn is_colour(&self, field: Field) -> bool {
        self.fields.buffers[field.0].len() * LANES > self.grid.shape.area()
    }
}

/// `numerator / denominator`, or 0 where a solve has nothing left to do.
fn ratio(numerator: f32, denominator: f32) -> f32 {
    if denominator > 1e-30 { numerator / denominator } else { 0.0 }
}

impl Engine for Cpu {
    fn prepare(&mut self, shape: Shape) {
        if shape != self.grid.shape {
            self.grid = Grid::new(shape, rayon::current_num_threads());
        }
        self.fields.used = 0;
    }

    fn field(&mut self, layers: usize) -> Field {
        let Fields { buffers, used } = &mut self.fields;
        if *used == buffers.len() {
            buffers.push(Vec::new());
        }
        let length: usize = layers * self.grid.shape.area() / LANES;
        if length > buffers[*used].capacity() {
            buffers[*used] = Vec::with_capacity(length);
        }
        buffers[*used].resize(length, Pack::default());
        *used += 1;
        Field(*used - 1)
    }

    fn run(&mut self, op: Op<'_>) {
        match op {
            Op::SwapBase => std::mem::swap(&mut self.base, &mut self.spare_base),
            Op::Luminance { picture, rect, step, light } => self.luminance(picture, rect, step, light),
            Op::Resample(sampling) => self.resample(sampling),
            Op::Survey => self.survey(),
            Op::Differences { observed, copy, mask, limit } => self.differences([observed, copy, mask], limit),
            Op::Place { taps, to } => self.place(taps, to),
            Op::Down { from, to } => self.down(from, to),
            Op::Up { field, reach } => self.up(field, reach),
            Op::Across { from, to, weights } => self.across(from, to, weights),
            Op::Product { left, right, conjugate, weights, to } => self.product(left, right, conjugate, weights, to),
            Op::Filter { work, by, gain } => self.filter(work, by, gain),
            Op::Weigh { kernel, colour, weights, texture, precision, add } => {
                self.weigh([kernel, colour], weights, texture, precision, add);
            }
            Op::Residual { work, observed, mask, outlier } => self.residual(work, observed, mask, outlier),
            Op::Pull { solver, precision, add } => self.pull(solver, precision, add),
            Op::Reweight { solver, belief, reset } => self.reweight(solver, belief, reset),
            Op::Direction { solver, restart } => self.direction(solver, restart),
            Op::Advance { solver, .. } => self.advance(solver),
            Op::Posterior { solver, belief } => self.posterior(solver, belief),
            Op::Gather { field, corner, width, height, imaginary } => {
                self.gather(field, corner, width, height, imaginary);
            }
            Op::Quotient { left, right, power, offset, exponent, factor, to } => {
                self.quotient([left, right, power], offset, exponent, factor, to);
            }
            Op::Blend { to, kept, from, added, doubt, keeps_unseen } => {
                self.blend([to, from], [kept, added], doubt, keeps_unseen);
            }
            Op::Report(place) => self.reported.extend_from_slice(&self.sums[place as usize][..2]),
            Op::Load { picture, tiles, observed, blurred } => self.load(picture, tiles, observed, blurred),
            Op::Begin { fields, speck, light } => self.begin(fields, speck, light),
            Op::Fit { fields, carry, penalty, huber, clip } => self.fit(fields, carry, penalty, huber, clip),
            Op::Shrink { fields, carry, threshold } => self.shrink(fields, carry, threshold),
            Op::Spread { fields, rescale } => self.spread(fields, rescale),
            Op::Solve { fields, kernel, roughness, ratio } => self.solve(fields, [kernel, roughness], ratio),
            Op::Cushion { fields, share } => self.cushion(fields, share),
        }
    }

    fn read(&mut self) -> Result<Vec<f32>> {
        Ok(std::mem::take(&mut self.reported))
    }

    fn store(&mut self, sharp: Field, tiles: &Tiles, picture: &mut Picture) -> Result<()> {
        self.store_tiles(sharp, tiles, picture);
        Ok(())
    }

    fn finish(&mut self, _: &mut Picture) -> Result<()> {
        Ok(())
    }

    fn take_counters(&mut self) -> Option<Counters> {
        None
    }
}
