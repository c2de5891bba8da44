//! The device's buffers, and the dispatches that wait to be submitted.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::BufferUsages as Usage;

use super::card::Cost;
use super::command::{COMMAND_WORDS, Command, Lease, Slot};
use super::link::{Link, Mapping};
use super::pipelines::Pipelines;
use super::shaders::MARK;
use super::twiddles;
use crate::engine::{MAX_SIDE, Sum};
use crate::{Error, Result};

/// Lanes at one time, and in one dispatch.
pub const LANES: usize = 64;
/// Commands in one submission.
const MOST_COMMANDS: usize = 4096;
/// Bytes that one submission may move: a tenth of a second on a weak integrated GPU, where Windows allows two.
const MOST_TRAFFIC: u64 = 1 << 30;
/// Arithmetic counts towards that at the rate of such a GPU.
const FLOPS_A_BYTE: u64 = 8;
/// Numbers that one submission may bring from the host: a few of the largest kernels.
pub const MOST_UPLOADS: usize = 1 << 19;
/// Where the marker goes of a batch that sends nothing back.
const UNREAD: (Slot, u64) = (Slot::Nothing, 0);

#[derive(Debug)]
struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    buffers: wgpu::BindGroup,
    /// Where its first lane lies among the words of all.
    start: usize,
    groups: [usize; 3],
}

/// A readback under way. Its last word must come back as `marker`.
#[derive(Debug)]
pub struct Download {
    mapping: Mapping,
    marker: u32,
}

#[derive(Debug)]
pub struct Batch {
    pub link: Link,
    pub pipelines: Pipelines,
    /// The buffers that every shader binds: commands, tables and sums.
    common: Vec<wgpu::Buffer>,
    buffers: HashMap<Slot, wgpu::Buffer>,
    /// In the order of their starts.
    leases: HashMap<Slot, Vec<Weak<Lease>>>,
    staging: Vec<wgpu::Buffer>,
    dispatches: Vec<Dispatch>,
    words: Vec<u32>,
    uploads: Vec<f32>,
    traffic: u64,
    /// Batches submitted, which the device counts too.
    batches: u32,
}

impl Batch {
    pub fn new(mut link: Link) -> Result<Self> {
        use wgpu::BufferBindingType::{Storage, Uniform};
        let twiddles: Vec<u8> = bytemuck::pod_collect_to_vec(&twiddles::all());
        let plan = [
            ((MOST_COMMANDS + LANES) * COMMAND_WORDS * 4, Uniform),
            (twiddles::START * 8 + twiddles.len(), Storage { read_only: true }),
            (LANES * (16 + (Sum::COUNT + 1) * MAX_SIDE * 8), Storage { read_only: false }),
        ];
        let allocate = |&(bytes, kind): &(usize, wgpu::BufferBindingType)| {
            link.allocate(bytes as u64, Usage::COPY_DST | if kind == Uniform { Usage::UNIFORM } else { Usage::STORAGE })
        };
        let common: Vec<wgpu::Buffer> = plan.iter().map(allocate).collect::<Option<_>>().ok_or(Error::OutOfMemory)?;
        link.write_pieces(&common[1], 8 * twiddles::START as u64..common[1].size(), &[&twiddles]);
        let size = |kind| wgpu::BufferSize::new(if kind == Uniform { (LANES * COMMAND_WORDS * 4) as u64 } else { 0 });
        let bindings: Vec<_> = (common.iter().zip(plan))
            .map(|(buffer, (_, kind))| (wgpu::BufferBinding { buffer, offset: 0, size: size(kind) }, kind))
            .collect();
        Ok(Self {
            pipelines: Pipelines::new(&link.device, &bindings),
            link,
            common,
            buffers: HashMap::new(),
            leases: HashMap::new(),
            staging: Vec::new(),
            dispatches: Vec::new(),
            words: Vec::new(),
            uploads: Vec::new(),
            traffic: 0,
            batches: 0,
        })
    }

    /// The first free `bytes` of `slot`.
    pub fn lease(&mut self, slot: Slot, bytes: u64) -> Arc<Lease> {
        let leases = self.leases.entry(slot).or_default();
        let mut held: Vec<Arc<Lease>> = leases.iter().filter_map(Weak::upgrade).collect();
        let start = held.iter().fold(0, |start, other| if start + bytes <= other.start { start } else { other.end });
        let lease = Arc::new(Lease { start, end: start + bytes });
        held.insert(held.partition_point(|other| other.start < start), lease.clone());
        *leases = held.iter().map(Arc::downgrade).collect();
        self.grow(slot, lease.end, held.len() > 1);
        lease
    }

    /// Makes `slot` hold `bytes`. One whose contents it must `keep` is likely to grow again, and gets room for that.
    pub fn grow(&mut self, slot: Slot, bytes: u64, keep: bool) {
        if self.buffers.get(&slot).is_some_and(|buffer| buffer.size() >= bytes) {
            return;
        }
        let old = self.buffers.remove(&slot);
        self.link.held -= old.as_ref().map_or(0, wgpu::Buffer::size);
        self.pipelines.forget(slot);
        let roomy = (bytes / 32 * 48).max(1 << 16).min(self.link.device.limits().max_buffer_size);
        let size = if keep { roomy.max(bytes) } else { bytes };
        let Some(new) = self.link.allocate(size, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST) else { return };
        if let Some(old) = old.filter(|_| keep) {
            self.submit(UNREAD, Some((&old, 0, &new, old.size())));
        }
        self.buffers.insert(slot, new);
    }

    /// Gives up all buffers and all work that has not been submitted.
    pub fn release(&mut self) {
        self.buffers.keys().for_each(|&slot| self.pipelines.forget(slot));
        self.buffers
            .drain()
            .map(|(_, buffer)| buffer)
            .chain(self.staging.drain(..))
            .for_each(|buffer| buffer.destroy());
        self.leases.clear();
        self.link.held = self.common.iter().map(wgpu::Buffer::size).sum();
        if std::mem::take(&mut self.link.starved) {
            self.link.comes_to_rest();
        }
        self.forget();
        self.grow(Slot::Nothing, 16, false);
    }

    /// Fills a lease with `pieces` from the host, after the dispatches so far.
    pub fn fill(&mut self, slot: Slot, lease: &Lease, pieces: &[&[u8]]) {
        self.flush();
        if let Some(buffer) = self.buffers.get(&slot) {
            self.link.write_pieces(buffer, lease.start..lease.end, pieces);
        }
    }

    /// Queues one dispatch for `commands` that go together, or more if their uploads need several batches.
    pub fn dispatch(&mut self, commands: &[Command]) {
        let runs = commands.chunk_by(Command::uploads_as);
        let uploads: usize = runs.map(|alike| alike[0].uploads.len()).sum();
        if uploads > MOST_UPLOADS && commands.len() > 1 {
            return commands.chunks(commands.len() / 2).for_each(|half| self.dispatch(half));
        }
        // The marker has room kept for it.
        if self.uploads.len() + uploads > MOST_UPLOADS
            || self.words.len() / COMMAND_WORDS + commands.len() >= MOST_COMMANDS
            || self.traffic >= MOST_TRAFFIC
        {
            self.flush();
        }
        self.push(commands);
    }

    fn push(&mut self, commands: &[Command]) {
        let Command { shader, slots, .. } = commands[0];
        #[cfg(test)]
        if let Some(super::link::Fault::Idle(from, name)) = self.link.fault
            && self.link.counters.submissions >= from
            && name.map_or(shader.name != MARK.name, |name| name == shader.name)
        {
            return;
        }
        if self.link.check().is_err() {
            return;
        }
        let (pipeline, buffers) = self.pipelines.get(shader, slots, |slot| &self.buffers[&slot]);
        let most = |axis: usize| commands.iter().map(|command| command.groups[axis]).fold(0, usize::max);
        self.dispatches.push(Dispatch {
            pipeline,
            buffers,
            start: self.words.len(),
            groups: [most(0), most(1), commands.len()],
        });
        let mut cost = Cost::default();
        for (index, command) in commands.iter().enumerate() {
            // Lanes share a network's weights.
            if index == 0 || !command.uploads_as(&commands[index - 1]) {
                self.uploads.extend_from_slice(&command.uploads);
            }
            self.words.extend(command.words(self.uploads.len() - command.uploads.len()));
            cost.workgroups += command.groups[0] * command.groups[1];
            (cost.bytes, cost.flops) = (cost.bytes + command.bytes, cost.flops + command.flops);
        }
        self.traffic += cost.bytes + cost.flops / FLOPS_A_BYTE;
        self.link.counters.dispatches += 1;
        self.link.counters.bytes_moved += cost.bytes;
        self.link.counters.modelled_shaders += cost.time();
    }

    fn flush(&mut self) {
        if !self.dispatches.is_empty() {
            self.submit(UNREAD, None);
        }
    }

    /// Submits the dispatches, a marker for byte `at` of `slot`, and then a copy from a place in one buffer to another.
    fn submit(
        &mut self,
        (slot, at): (Slot, u64),
        copy: Option<(&wgpu::Buffer, u64, &wgpu::Buffer, u64)>,
    ) -> Option<wgpu::SubmissionIndex> {
        self.push(&[Command {
            shader: MARK,
            slots: [slot; 6],
            leases: Default::default(),
            torus: [0; 8],
            groups: [1, 1],
            lane: 0,
            params: vec![(at / 4) as u32],
            uploads: Arc::default(),
            bytes: 0,
            flops: 0,
        }]);
        self.link.write(&self.common[0], bytemuck::cast_slice(&self.words));
        self.link.write(&self.common[1], bytemuck::cast_slice(&self.uploads));
        let mut encoder = self.link.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for Dispatch { pipeline, buffers, start, groups } in &self.dispatches {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &self.pipelines.common, &[4 * *start as u32]);
            pass.set_bind_group(1, buffers, &[]);
            pass.dispatch_workgroups(groups[0] as u32, groups[1] as u32, groups[2] as u32);
        }
        drop(pass);
        if let Some((from, start, to, bytes)) = copy {
            encoder.copy_buffer_to_buffer(from, start, to, 0, bytes);
        }
        let traffic = self.traffic;
        self.forget();
        self.link.submit(encoder, traffic).inspect(|_| self.batches = self.batches.wrapping_add(1))
    }

    fn forget(&mut self) {
        self.dispatches.clear();
        self.words.clear();
        self.uploads.clear();
        self.traffic = 0;
    }

    /// Submits, and starts to bring back so many `words` of `slot` from byte `start`. It has room for one more.
    pub fn request(&mut self, slot: Slot, start: u64, words: usize) -> Result<Download> {
        let bytes = 4 * (words as u64 + 1);
        let mut staging = self.staging.pop();
        if let Some(small) = staging.take_if(|buffer| buffer.size() < bytes) {
            self.link.held -= small.size();
        }
        let staging =
            staging.or_else(|| self.link.allocate(bytes.next_power_of_two(), Usage::MAP_READ | Usage::COPY_DST));
        self.link.check()?;
        let (source, staging) = (self.buffers[&slot].clone(), staging.ok_or(Error::OutOfMemory)?);
        let submission = self.submit((slot, start + bytes - 4), Some((&source, start, &staging, bytes)));
        Ok(Download { mapping: self.link.map(staging, bytes, submission), marker: self.batches })
    }

    /// Waits for a download, and hands its bytes to `take`.
    pub fn receive<T>(&mut self, mut download: Download, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let marker = if self.link.rehearsing { 0 } else { download.marker }.to_le_bytes();
        let result = self.link.wait(&mut download.mapping, |bytes| bytes.strip_suffix(&marker).map(take))?;
        self.staging.push(download.mapping.buffer);
        result.ok_or_else(|| self.link.fail("the device dropped a batch of work"))
    }
}
