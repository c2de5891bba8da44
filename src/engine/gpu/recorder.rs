//! One lane's memory, and the commands that it records.

use std::collections::HashMap;
use std::sync::Arc;

use super::command::{Access, Binding, Command, Lease, Slot};
use super::convoy::Convoy;
use super::shaders::{Params, Shader};

/// So many bytes of pixels may wait on the device beside the last ones, which keeps their lane in step with the others.
const FEW_PIXELS: u64 = 1 << 20;

/// A lease, and the bytes of it that are in use.
pub type Holding = (Arc<Lease>, u64);

#[derive(Debug)]
pub struct Recorder {
    pub convoy: Arc<Convoy>,
    pub lane: usize,
    pub held: HashMap<Slot, Holding>,
    /// The shaders' `Torus`.
    pub torus: [u32; 8],
    /// The uploads and the arithmetic of the next command.
    uploads: Arc<Vec<f32>>,
    pub flops: u64,
}

impl Recorder {
    pub fn new(convoy: Arc<Convoy>, lane: usize) -> Self {
        Self { convoy, lane, held: HashMap::new(), torus: [0; 8], uploads: Arc::default(), flops: 0 }
    }

    /// Makes `slot` hold `bytes`. If it has to grow, its contents are lost.
    pub fn reserve(&mut self, slot: Slot, bytes: usize) {
        let bytes = bytes.next_multiple_of(16).max(16) as u64;
        let roomy = self.held.remove(&slot).map(|held| held.0).filter(|lease| lease.end - lease.start >= bytes);
        self.held.insert(slot, (roomy.unwrap_or_else(|| self.convoy.road().batch.lease(slot, bytes)), bytes));
    }

    /// The bytes of `slot` that are in use.
    pub fn size(&self, slot: Slot) -> u64 {
        self.held.get(&slot).map_or(0, |held| held.1)
    }

    /// Fills [`Slot::Pixels`] with `pieces` from the host, for the commands from here on.
    pub fn fill(&mut self, pieces: &[&[u8]]) {
        let bytes = pieces.iter().map(|piece| piece.len()).sum::<usize>().next_multiple_of(16) as u64;
        let mut road = self.convoy.road();
        // Commands that are still to read the last pixels would keep their memory.
        if bytes > FEW_PIXELS && road.queues[self.lane].iter().any(|command| command.slots[0] == Slot::Pixels) {
            road.merge(&[self.lane]);
        }
        self.held.remove(&Slot::Pixels);
        let lease = road.batch.lease(Slot::Pixels, bytes);
        road.batch.fill(Slot::Pixels, &lease, pieces);
        self.held.insert(Slot::Pixels, (lease, bytes));
    }

    /// Hands `values` to the next command, and says where among its uploads they start. That is a multiple of four, so that a
    /// shader can read them as vectors.
    pub fn upload(&mut self, values: &[f32]) -> usize {
        let (start, uploads) = (self.uploads.len(), Arc::make_mut(&mut self.uploads));
        uploads.extend_from_slice(values);
        uploads.resize(uploads.len().next_multiple_of(4), 0.0);
        start
    }

    /// The same without a copy, if they are the first.
    pub fn share(&mut self, values: &Arc<Vec<f32>>) -> usize {
        if !self.uploads.is_empty() || !values.len().is_multiple_of(4) {
            return self.upload(values);
        }
        self.uploads = values.clone();
        0
    }

    /// Queues a command that goes once through each of its buffers.
    pub fn dispatch(&mut self, shader: &'static Shader, bindings: &[Binding], params: &Params, groups: [usize; 2]) {
        let passes = |access: Access| if access == Access::Update { 2 } else { 1 };
        let bytes: u64 = bindings.iter().map(|&(slot, access)| self.size(slot) * passes(access)).sum();
        self.dispatch_moving(shader, bindings, params, groups, bytes);
    }

    pub fn dispatch_moving(
        &mut self,
        shader: &'static Shader,
        bindings: &[Binding],
        params: &Params,
        groups: [usize; 2],
        bytes: u64,
    ) {
        #[cfg(test)]
        {
            super::shaders::tests::assert_layout(shader, params);
            let reads = bindings.iter().map(|(_, access)| *access == Access::Read);
            assert!(shader.reads_only().eq(reads), "{}", shader.name);
        }
        let slots = std::array::from_fn(|index| bindings.get(index).map_or(Slot::Nothing, |binding| binding.0));
        let command = Command {
            shader,
            slots,
            leases: slots.map(|slot| self.held.get(&slot).map(|held| held.0.clone())),
            torus: self.torus,
            groups,
            lane: self.lane,
            params: params.iter().map(|(_, word)| word.bits()).collect(),
            uploads: std::mem::take(&mut self.uploads),
            bytes,
            flops: std::mem::take(&mut self.flops),
        };
        self.convoy.road().queues[self.lane].push_back(command);
    }
}
