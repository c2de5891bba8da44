//! How a dispatch names its buffers and counts its workgroups.

use super::command::{Access, Binding, Slot};
use crate::engine::{Buffer, MAX_SIDE};

/// Invocations in a workgroup.
const THREADS: usize = 256;

pub fn read(buffer: impl Into<Option<Buffer>>) -> Binding {
    (buffer.into().map_or(Slot::Nothing, Slot::Buffer), Access::Read)
}

pub fn write(buffer: Buffer) -> Binding {
    (Slot::Buffer(buffer), Access::Write)
}

pub fn update(buffer: Buffer) -> Binding {
    (Slot::Buffer(buffer), Access::Update)
}

/// Workgroups that stride over `count` items. There are never more than the partial sums have room for.
pub fn striding(count: usize) -> [usize; 2] {
    [count.div_ceil(THREADS).min(MAX_SIDE / 2), 1]
}

/// The lines of this length that one workgroup transforms.
pub fn lines(length: usize) -> usize {
    1 << (MAX_SIDE / length).ilog2().min(3)
}
