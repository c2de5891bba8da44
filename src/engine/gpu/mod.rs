//! The GPU back end: each operation as a dispatch or a few, queued until the host needs a result.

pub mod adapter;
mod fields;
pub mod link;
mod pixels;
mod recorder;
mod shaders;

use std::f64::consts::TAU;

use self::link::Link;
use self::recorder::{Readback, Recorder, Slot};
use super::{Engine, Field, MAX_SIDE, Op, Shape, Tiles, radices};
use crate::{Counters, Picture, Result};

/// Invocations in a workgroup.
const THREADS: usize = 256;

#[derive(Debug)]
pub struct Gpu {
    recorder: Recorder,
    shape: Shape,
    fields: usize,
    /// Numbers reported since the last read.
    reported: usize,
    /// The base plane and the spare one, each with its size.
    bases: [(Slot, [usize; 2]); 2],
    level: [usize; 2],
    /// Tiles on their way back.
    returning: Option<(Readback, Tiles)>,
}

/// The lines of this length that one workgroup transforms.
fn lines(length: usize) -> usize {
    1 << (MAX_SIDE / length).ilog2().min(3)
}

impl Gpu {
    /// Opens the adapter that is `wanted`, or the best.
    pub fn open(wanted: Option<&str>, software_too: bool) -> Result<Self> {
        let (description, adapter) = adapter::choose(wanted, software_too)?;
        let mut gpu: Self = Self {
            recorder: Recorder::new(Link::open(&description, &adapter)?)?,
            shape: Shape::default(),
            fields: 0,
            reported: 0,
            bases: [0, 1].map(|index| (Slot::Base(index), [0; 2])),
            level: [0; 2],
            returning: None,
        };
        gpu.reset();
        Ok(gpu)
    }

    /// Gives up all memory and unfinished work, as after a job that failed.
    pub fn reset(&mut self) {
        (self.reported, self.returning) = (0, None);
        self.recorder.release();
        self.recorder.reserve(Slot::Nothing, 0, false);
    }

    /// From here on, batches are encoded and counted but not run, and every result is zeros.
    pub fn rehearse(&mut self) {
        self.recorder.link.rehearsing = true;
    }

    #[cfg(test)]
    pub fn stage(&mut self, fault: link::Fault) {
        self.recorder.link.fault = Some(fault);
    }

    /// Makes room for `count` more reported numbers, and says where they start.
    fn report(&mut self, count: usize) -> usize {
        self.reported += count;
        self.recorder.reserve(Slot::Reported, 4 * (self.reported + 1), true);
        self.reported - count
    }
}

impl Engine for Gpu {
    fn prepare(&mut self, shape: Shape) {
        self.fields = 0;
        if std::mem::replace(&mut self.shape, shape) == shape {
            return;
        }
        let axis = |length: usize| {
            let radices: Vec<usize> = radices(length);
            let packed: usize = radices.iter().rev().fold(0, |packed, radix| packed << 4 | radix);
            [length, lines(length), packed, radices.len()].map(|word| word as u32)
        };
        let roots = |length: usize| (0..length).map(move |i| (-TAU * i as f64 / length as f64).sin_cos());
        let padded = roots(shape.width).chain(std::iter::repeat((0.0, 0.0))).take(MAX_SIDE);
        let twiddles: Vec<[f32; 2]> =
            padded.chain(roots(shape.height)).map(|(sin, cos)| [cos as f32, sin as f32]).collect();
        self.recorder.set_torus([axis(shape.width), axis(shape.height)].as_flattened(), &twiddles);
    }

    fn field(&mut self, layers: usize) -> Field {
        let field: Field = Field(self.fields);
        self.fields += 1;
        self.recorder.reserve(Slot::Field(field), 8 * layers * self.shape.area(), false);
        field
    }

    fn run(&mut self, op: Op<'_>) {
        self.record(op);
    }

    fn read(&mut self) -> Result<Vec<f32>> {
        self.report(0);
        let readback: Readback = self.recorder.request(Slot::Reported, std::mem::take(&mut self.reported))?;
        let values: Vec<f32> = self.recorder.receive(readback, bytemuck::pod_collect_to_vec)?;
        match values.iter().all(|value| value.is_finite()) {
            true => Ok(values),
            false => Err(self.recorder.link.fail("the device returned values that are not numbers")),
        }
    }

    fn store(&mut self, sharp: Field, tiles: &Tiles, picture: &mut Picture) -> Result<()> {
        // The device starts on these tiles before the host turns to the last ones.
        let readback: Readback = self.request_tiles(sharp, tiles, picture)?;
        self.finish(picture)?;
        self.returning = Some((readback, *tiles));
        Ok(())
    }

    fn finish(&mut self, picture: &mut Picture) -> Result<()> {
        self.returning.take().map_or(Ok(()), |(readback, tiles)| self.receive_tiles(readback, &tiles, picture))
    }

    fn take_counters(&mut self) -> Option<Counters> {
        let link: &mut Link = &mut self.recorder.link;
        Some(std::mem::replace(&mut link.counters, Counters { peak_memory: link.held, ..Counters::default() }))
    }
}
