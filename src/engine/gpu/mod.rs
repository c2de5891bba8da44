//! The GPU back end: each operation as a dispatch or a few, queued until the host needs a result.

pub mod adapter;
mod batch;
mod bindings;
pub mod card;
mod command;
mod convoy;
mod dispatch;
mod layers;
pub mod link;
mod pipelines;
mod pixels;
mod recorder;
mod restoration;
mod shaders;
mod state;
mod step;
mod tiles;
mod twiddles;

use self::command::Slot;
pub use self::state::Gpu;
use super::{Buffer, Engine, Op, Query, Readback, Receipt, Restoration, Shape, Task, Tiles};
use crate::{Counters, Picture, Result};

impl Engine for Gpu {
    fn prepare(&mut self, shape: Shape) {
        self.buffers = 0;
        self.move_to(shape);
    }

    fn move_to(&mut self, shape: Shape) {
        if std::mem::replace(&mut self.shape, shape) != shape {
            self.recorder.torus = twiddles::torus(shape);
        }
    }

    fn buffer(&mut self, layers: usize) -> Buffer {
        let buffer = Buffer(self.buffers);
        self.buffers += 1;
        self.recorder.reserve(Slot::Buffer(buffer), 8 * layers * self.shape.area());
        buffer
    }

    fn run(&mut self, op: Op<'_>) {
        self.record(op);
    }

    fn restore(&mut self, op: Restoration<'_>) {
        self.record_restoration(op);
    }

    fn query(&mut self, query: Query) -> Receipt {
        let mut road = self.road();
        let receipt = Receipt { read: road.meetings, start: road.report(self.numbers_in(query)) };
        drop(road);
        self.record_query(query, receipt.start);
        receipt
    }

    fn read(&mut self) -> Result<Readback> {
        self.recorder.convoy.meet(true)
    }

    fn side_by_side(&mut self, count: usize, task: &Task<'_>) {
        self.branch(count, task);
    }

    fn store(&mut self, sharp: Buffer, tiles: &Tiles, _: &Picture) {
        self.set_aside(sharp, tiles);
    }

    fn deliver(&mut self, picture: &mut Picture, last: bool) -> Result<()> {
        if last && self.returning.is_none() && self.road().running > 1 {
            return self.report_tiles(picture);
        }
        // The device starts on these tiles before the host turns to the last ones.
        let next = self.request_tiles(picture)?;
        let earlier = self.returning.replace(next);
        let due = [earlier, self.returning.take_if(|_| last)];
        due.into_iter().flatten().try_for_each(|returning| self.receive_tiles(returning, picture))
    }

    fn take_counters(&mut self) -> Option<Counters> {
        let mut road = self.road();
        road.merge_all();
        let link = &mut road.batch.link;
        Some(std::mem::replace(&mut link.counters, Counters { peak_memory: link.held, ..Counters::default() }))
    }
}
