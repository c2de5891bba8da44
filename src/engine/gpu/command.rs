//! What one lane asks of one dispatch, and where its data lies.

use std::sync::Arc;

use super::shaders::Shader;
use crate::engine::Buffer;

/// A buffer of the device. Each lane has a part of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// Stands in where a shader is told not to look.
    Nothing,
    /// All of the photo that is kept.
    Photo,
    /// Parts of any picture.
    Pixels,
    Warped,
    Base,
    /// The base plane, resampled down its columns only.
    Halfway,
    Level,
    /// The last rows of a picture that is being restored.
    Canvas,
    Stored,
    /// All lanes share the whole of this one.
    Reported,
    Buffer(Buffer),
}

/// What a shader binds, in order.
pub type Slots = [Slot; 6];

/// Bytes of a slot, which no one else gets while the lease is held.
#[derive(Debug)]
pub struct Lease {
    pub start: u64,
    pub end: u64,
}

/// What a shader does with a buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Update,
}

pub type Binding = (Slot, Access);

/// Words in the shaders' `Command`: the alignment that every device accepts.
pub const COMMAND_WORDS: usize = 64;

#[derive(Debug)]
pub struct Command {
    pub shader: &'static Shader,
    pub slots: Slots,
    pub leases: [Option<Arc<Lease>>; 6],
    pub torus: [u32; 8],
    pub groups: [usize; 2],
    pub lane: usize,
    pub params: Vec<u32>,
    pub uploads: Arc<Vec<f32>>,
    pub bytes: u64,
    pub flops: u64,
}

impl Command {
    /// Whether one dispatch can carry out both.
    pub fn goes_with(&self, other: &Self) -> bool {
        self.shader.name == other.shader.name && self.slots == other.slots
    }

    /// Whether it only reads buffers for the host, so that several of one lane can go in one dispatch.
    pub fn only_reports(&self) -> bool {
        self.slots.contains(&Slot::Reported) && !self.slots.contains(&Slot::Canvas)
    }

    pub fn uploads_as(&self, other: &Self) -> bool {
        // Bytes are compared many times faster than floats.
        let [own, others]: [&[u8]; 2] = [self, other].map(|command| bytemuck::cast_slice(&command.uploads));
        Arc::ptr_eq(&self.uploads, &other.uploads) || own == others
    }

    /// Its words for the shader, given where its uploads start.
    pub fn words(&self, uploads: usize) -> impl Iterator<Item = u32> {
        let starts = self.leases.iter().map(|lease| lease.as_ref().map_or(0, |lease| lease.start as u32));
        let rest = [0, 0, self.groups[0], self.groups[1], uploads, self.lane].map(|word| word as u32);
        let given = self.torus.into_iter().chain(starts).chain(rest).chain(self.params.iter().copied());
        given.chain(std::iter::repeat(0)).take(COMMAND_WORDS)
    }
}
