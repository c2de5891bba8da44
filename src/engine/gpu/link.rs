//! The device itself: allocating, submitting and waiting, with every fault turned into an error.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use futures::channel::oneshot;

use super::adapter::{AdapterKind, Candidate};
use crate::{Counters, Error, Result};

/// A device is called silent after this long, and as long again as the slowest could need for its queue.
const PATIENCE: Duration = Duration::from_secs(10);
/// Bytes a second that the slowest GPU moves, and the slowest emulation.
const SLOWEST: [f64; 2] = [1e9, 2e6];

/// wgpu gives a device up if it finds no memory for an upload, and then ends its message with this.
const NO_MEMORY: &str = "Out of memory";

/// A fault to be staged.
#[cfg(test)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    /// No more than this many bytes can be held.
    Memory(u64),
    /// The device is destroyed at this submission.
    Lost(u64),
    /// The same, for want of memory for an upload.
    Starved(u64),
    /// This submission is dropped without a word.
    Dropped(u64),
    /// From this submission on, readbacks never complete.
    Silent(u64),
    /// From this submission on, the shader of this name does nothing; with no name, none does but the marker.
    Idle(u64, Option<&'static str>),
}

/// A buffer that the host has asked to read.
#[derive(Debug)]
pub struct Mapping {
    pub buffer: wgpu::Buffer,
    bytes: u64,
    submission: Option<wgpu::SubmissionIndex>,
    done: oneshot::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
    deadline: Instant,
}

#[derive(Debug)]
pub struct Link {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub counters: Counters,
    pub candidate: Candidate,
    /// Why the device is of no more use.
    broken: Arc<OnceLock<String>>,
    /// It has missed a deadline.
    silent: bool,
    /// An allocation has failed, so all work since then is void.
    pub starved: bool,
    /// Nothing is really submitted.
    pub rehearsing: bool,
    /// Bytes of all buffers alive.
    pub held: u64,
    /// When the work submitted so far must be done.
    deadline: Instant,
    #[cfg(test)]
    pub fault: Option<Fault>,
}

impl Link {
    pub fn open(candidate: &Candidate) -> Result<Self> {
        let wanted = wgpu::DeviceDescriptor {
            required_limits: candidate.limits()?,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(candidate.adapter.request_device(&wanted))
            .map_err(|error| Error::NoAdapter(format!("it does not open: {error}")))?;
        let broken: Arc<OnceLock<String>> = Arc::default();
        let (on_error, on_loss) = (Arc::clone(&broken), Arc::clone(&broken));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| error.to_string().split_whitespace().collect::<Vec<&str>>().join(" "));
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss.get_or_init(|| format!("the device was lost {message}").trim().into());
        });
        Ok(Self {
            device,
            queue,
            counters: Counters::default(),
            candidate: candidate.clone(),
            broken,
            silent: false,
            starved: false,
            rehearsing: false,
            held: 0,
            deadline: Instant::now(),
            #[cfg(test)]
            fault: None,
        })
    }

    fn is_software(&self) -> bool {
        self.candidate.description.kind == AdapterKind::Software
    }

    pub fn check(&self) -> Result<()> {
        match self.broken.get() {
            Some(cause) if cause.ends_with(NO_MEMORY) => Err(Error::OutOfMemory),
            Some(cause) => Err(Error::Device(cause.clone())),
            None if self.starved => Err(Error::OutOfMemory),
            None => Ok(()),
        }
    }

    pub fn is_broken(&self) -> bool {
        self.broken.get().is_some()
    }

    pub fn fail(&self, cause: &str) -> Error {
        self.broken.get_or_init(|| cause.into());
        self.check().expect_err("it is broken now")
    }

    #[cfg(test)]
    pub fn witness(&self) -> std::sync::Weak<OnceLock<String>> {
        Arc::downgrade(&self.broken)
    }

    /// Runs a call into the driver, which may panic once the device is lost.
    fn guarded<T>(&self, call: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(call)).map_err(|_| self.fail("the driver gave up")).ok()
    }

    /// A new buffer or, where memory has run out, none.
    pub fn allocate(&mut self, size: u64, usage: wgpu::BufferUsages) -> Option<wgpu::Buffer> {
        #[cfg(test)]
        if matches!(self.fault, Some(Fault::Memory(most)) if self.held + size > most) {
            self.starved = true;
        }
        self.starved |= size > self.device.limits().max_buffer_size;
        self.check().ok()?;
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        self.starved = pollster::block_on(scope.pop()).is_some();
        self.check().ok()?;
        self.held += size;
        self.counters.peak_memory = self.counters.peak_memory.max(self.held);
        Some(buffer)
    }

    /// `bytes` is whole words.
    pub fn write(&mut self, buffer: &wgpu::Buffer, bytes: &[u8]) {
        self.write_pieces(buffer, 0..bytes.len() as u64, &[bytes]);
    }

    /// Writes to a range of `bytes`: `pieces` one after the other, straight into the driver's memory, and then zeros.
    pub fn write_pieces(&mut self, buffer: &wgpu::Buffer, bytes: Range<u64>, pieces: &[&[u8]]) {
        let Some(size) = wgpu::BufferSize::new(bytes.end - bytes.start).filter(|_| self.check().is_ok()) else {
            return;
        };
        self.counters.bytes_uploaded += size.get();
        self.guarded(|| {
            let Some(mut view) = self.queue.write_buffer_with(buffer, bytes.start, size) else { return };
            let end = pieces.iter().fold(0, |start, piece| {
                view.slice(start..start + piece.len()).copy_from_slice(piece);
                start + piece.len()
            });
            view.slice(end..).fill(0);
        });
    }

    /// Submits commands that move about `bytes`.
    pub fn submit(&mut self, encoder: wgpu::CommandEncoder, bytes: u64) -> Option<wgpu::SubmissionIndex> {
        self.check().ok()?;
        self.counters.submissions += 1;
        if self.rehearsing {
            drop(encoder.finish());
            return self.queue.submit([]);
        }
        let allowance = Duration::from_secs_f64(bytes as f64 / SLOWEST[usize::from(self.is_software())]);
        self.deadline = self.deadline.max(Instant::now()) + allowance;
        #[cfg(test)]
        match self.fault {
            Some(Fault::Lost(at)) if self.counters.submissions >= at => self.device.destroy(),
            Some(Fault::Starved(at)) if self.counters.submissions >= at => {
                self.fail(&wgpu::hal::DeviceError::OutOfMemory.to_string());
                self.device.destroy();
            }
            Some(Fault::Dropped(at)) if self.counters.submissions == at => return self.queue.submit([]),
            _ => {}
        }
        self.guarded(|| self.queue.submit([encoder.finish()]))?
    }

    /// Asks for the first `bytes` of `buffer`, which `submission` fills.
    pub fn map(&mut self, buffer: wgpu::Buffer, bytes: u64, submission: Option<wgpu::SubmissionIndex>) -> Mapping {
        let (sender, done) = oneshot::channel();
        // Compiling its shaders takes an emulation a while.
        let deadline = self.deadline + PATIENCE * if self.is_software() { 10 } else { 1 };
        #[cfg(test)]
        if matches!(self.fault, Some(Fault::Silent(at)) if self.counters.submissions >= at) {
            std::mem::forget(sender);
            return Mapping { buffer, bytes, submission, done, deadline: Instant::now() + PATIENCE / 100 };
        }
        if submission.is_some() {
            self.guarded(|| buffer.map_async(wgpu::MapMode::Read, ..bytes, |result| drop(sender.send(result))));
        }
        Mapping { buffer, bytes, submission, done, deadline }
    }

    /// Waits for all that has been submitted, and says whether it has ended. Only then does wgpu free its buffers.
    pub fn comes_to_rest(&self) -> bool {
        let timeout = Some(self.deadline.saturating_duration_since(Instant::now()) + PATIENCE);
        let is_idle = || self.device.poll(wgpu::PollType::Wait { submission_index: None, timeout }).is_ok();
        !self.silent && self.guarded(is_idle) == Some(true)
    }

    /// Waits for a mapping, and hands its bytes to `take`.
    pub fn wait<T>(&mut self, mapping: &mut Mapping, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let start = Instant::now();
        loop {
            self.check()?;
            let timeout = Some(mapping.deadline.saturating_duration_since(Instant::now()));
            self.guarded(|| {
                self.device.poll(wgpu::PollType::Wait { submission_index: mapping.submission.clone(), timeout })
            });
            match mapping.done.try_recv() {
                Ok(Some(Ok(()))) => break,
                Ok(None) if Instant::now() < mapping.deadline => std::thread::sleep(Duration::from_millis(1)),
                Ok(None) => {
                    self.silent = true;
                    return Err(self.fail("the device stopped answering"));
                }
                _ => return Err(self.fail("the device's results could not be read")),
            }
        }
        self.check()?;
        self.deadline =
            self.deadline.min(Instant::now() + self.deadline.saturating_duration_since(mapping.deadline - PATIENCE));
        self.counters.waiting += start.elapsed();
        self.counters.readbacks += 1;
        self.counters.bytes_downloaded += mapping.bytes;
        let view = mapping.buffer.get_mapped_range(..mapping.bytes).map_err(|error| self.fail(&error.to_string()))?;
        let result = take(&view);
        drop(view);
        mapping.buffer.unmap();
        Ok(result)
    }
}

impl Drop for Link {
    /// wgpu would wait for the queue for ever, and abort if that failed. So a device that is not seen to be idle is
    /// forgotten, and left to the system when the program ends.
    fn drop(&mut self) {
        if !self.comes_to_rest() {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}
