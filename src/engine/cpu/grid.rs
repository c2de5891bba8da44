//! How buffers lie in memory, and the two parallel sweeps over them.
//!
//! A buffer in space is a run of *strips*: eight columns wide, top to bottom, layer after layer.
//! A spectrum is a run of *bands*: eight rows, left to right. Either fits the cache, and is eight
//! lines for [`Fft`]. A sweep adds up its sums in order, so no result depends on the thread count.

use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

use super::fft::Fft;
use super::lanes::*;
use super::transpose::transpose;
use crate::engine::Shape;
use crate::workers;

/// Sums that a sweep can carry.
pub type Sums = [f32; 2];
/// The sums of a sweep that has none.
pub const NONE: Sums = [0.0; 2];

/// Packs that are worth a thread. Each transform moves half of a buffer to another core's cache, which for a
/// smaller share costs more than the second core gains.
const GRAIN: usize = 2048;
/// Scratch lines that a sweep's body may use.
const SCRATCH_LINES: usize = 2;

/// How many of `threads` share a sweep over `shape`.
pub fn workers_for(shape: Shape, threads: usize) -> usize {
    threads.min(shape.area() / LANES / GRAIN).max(1)
}

/// A shape with its FFT plans and the scratch space of its sweeps.
#[derive(Debug, Default)]
pub struct Grid {
    pub shape: Shape,
    /// Transforms a strip.
    pub down: Fft,
    /// Transforms a band.
    pub across: Fft,
    scratch: Vec<Mutex<Vec<Pack>>>,
    sums: Mutex<Vec<Sums>>,
}

impl Grid {
    pub fn new(shape: Shape, threads: usize) -> Self {
        let longest = shape.width.max(shape.height);
        Self {
            shape,
            down: Fft::new(shape.height),
            across: Fft::new(shape.width),
            scratch: (0..workers_for(shape, threads))
                .map(|_| Mutex::new(vec![Pack::default(); SCRATCH_LINES * longest]))
                .collect(),
            sums: Mutex::new(vec![Sums::default(); longest / LANES]),
        }
    }

    pub fn strips(&self) -> usize {
        self.shape.width / LANES
    }

    /// Strip `index` of a buffer, with all its layers.
    #[inline(always)]
    pub fn strip<'a>(&self, buffer: &'a [Pack], index: usize) -> &'a [Pack] {
        let length = buffer.len() / self.strips();
        &buffer[index * length..][..length]
    }

    /// The strip on the left, strip `index` and the strip on the right, round the torus.
    #[inline(always)]
    pub fn neighbourhood<'a>(&self, buffer: &'a [Pack], index: usize) -> [&'a [Pack]; 3] {
        let strips = self.strips();
        [
            self.strip(buffer, (index + strips - 1) % strips),
            self.strip(buffer, index),
            self.strip(buffer, (index + 1) % strips),
        ]
    }

    /// The rows above and below row `y`, round the torus.
    #[inline(always)]
    pub fn rows_beside(&self, y: usize) -> (usize, usize) {
        let last = self.shape.height - 1;
        (if y == 0 { last } else { y - 1 }, if y == last { 0 } else { y + 1 })
    }

    /// Band `index` of a spectrum.
    #[inline(always)]
    pub fn band<'a>(&self, spectrum: &'a [Pack], index: usize) -> &'a [Pack] {
        &spectrum[index * self.shape.width..][..self.shape.width]
    }

    /// Calls `body(index, strips, scratch)` for every strip of the buffers that are written.
    pub fn each_strip<const N: usize>(
        &self,
        written: [&mut [Pack]; N],
        body: impl Fn(usize, [&mut [Pack]; N], &mut [Pack]) -> Sums + Sync,
    ) -> Sums {
        self.sweep(self.strips(), written, &body)
    }

    /// Calls `body(index, bands, spectra, scratch)` for every band of the buffers in `crossed`, whose
    /// strips have been transformed, and of the `spectra` that are written.
    pub fn each_band<const M: usize, const N: usize>(
        &self,
        crossed: [&mut [Pack]; M],
        spectra: [&mut [Pack]; N],
        body: impl Fn(usize, [Band<'_>; M], [&mut [Pack]; N], &mut [Pack]) -> Sums + Sync,
    ) -> Sums {
        let buffers = crossed.map(Blocks::new);
        self.sweep(self.shape.height / LANES, spectra, &|index, spectra, scratch| {
            body(index, std::array::from_fn(|i| Band { grid: self, buffer: &buffers[i], index }), spectra, scratch)
        })
    }

    fn sweep<const N: usize>(&self, count: usize, written: [&mut [Pack]; N], body: &Body<'_, N>) -> Sums {
        let mut sums = self.sums.lock().unwrap_or_else(PoisonError::into_inner);
        share(0, &mut sums[..count], written, &self.scratch, body);
        std::array::from_fn(|i| sums[..count].iter().map(|sum| f64::from(sum[i])).sum::<f64>() as f32)
    }
}

type Body<'a, const N: usize> = dyn Fn(usize, [&mut [Pack]; N], &mut [Pack]) -> Sums + Sync + 'a;

/// Gives each worker one run of items, the same from sweep to sweep, so that its data stays in its cache.
fn share<const N: usize>(
    first: usize,
    sums: &mut [Sums],
    mut written: [&mut [Pack]; N],
    workers: &[Mutex<Vec<Pack>>],
    body: &Body<'_, N>,
) {
    let count = sums.len();
    if count == 0 {
        return;
    }
    let lengths = written.each_ref().map(|buffer| buffer.len() / count);
    let mut take = |items: usize| -> [&mut [Pack]; N] {
        std::array::from_fn(|i| written[i].split_off_mut(..items * lengths[i]).expect("whole items"))
    };
    if let [worker] = workers {
        let mut scratch = worker.lock().unwrap_or_else(PoisonError::into_inner);
        for (i, sum) in sums.iter_mut().enumerate() {
            *sum = body(first + i, take(1), &mut scratch);
        }
    } else {
        let (near, far) = workers.split_at(workers.len() / 2);
        let cut = count * near.len() / workers.len();
        let (head, tail) = (take(cut), take(count - cut));
        let (head_sums, tail_sums) = sums.split_at_mut(cut);
        workers::join(|| share(first, head_sums, head, near, body), || share(first + cut, tail_sums, tail, far, body));
    }
}

/// A buffer as 8 × 8 blocks, lent to all the bands of a sweep at once.
struct Blocks<'a> {
    start: *mut [Pack; LANES],
    count: usize,
    borrow: PhantomData<&'a mut [Pack]>,
}

// SAFETY: blocks are reached only through `Band`, and two bands share no block.
#[allow(unsafe_code)]
unsafe impl Sync for Blocks<'_> {}

impl<'a> Blocks<'a> {
    fn new(buffer: &'a mut [Pack]) -> Self {
        let blocks = buffer.as_chunks_mut().0;
        Self { start: blocks.as_mut_ptr(), count: blocks.len(), borrow: PhantomData }
    }
}

/// Sole access to eight rows of a buffer that is stored in strips.
pub struct Band<'a> {
    grid: &'a Grid,
    buffer: &'a Blocks<'a>,
    index: usize,
}

impl Band<'_> {
    /// The block in one layer of one strip. `line` counts them as they lie: `strip * layers + layer`.
    #[inline(always)]
    #[allow(unsafe_code)]
    fn block(&mut self, line: usize) -> &mut [Pack; LANES] {
        let at = line * (self.grid.shape.height / LANES) + self.index;
        assert!(at < self.buffer.count);
        // SAFETY: `at` is in bounds. A sweep makes one `Band` a buffer for each `index` below
        // `height / LANES`, and `at` leaves that remainder, so no other band reaches this block.
        unsafe { &mut *self.buffer.start.add(at) }
    }

    fn layers(&self) -> usize {
        self.buffer.count * LANES * LANES / self.grid.shape.area()
    }

    /// Completes the forward transform of one layer, into `line`.
    pub fn forward(&mut self, layer: usize, line: &mut [Pack]) {
        let layers = self.layers();
        vectorised!(simd => for (strip, block) in line.as_chunks_mut().0.iter_mut().enumerate() {
            transpose(simd, self.block(strip * layers + layer), block);
        });
        self.grid.across.forward(line);
    }

    /// Begins the inverse transform of `line`, into one layer.
    pub fn inverse(&mut self, layer: usize, line: &mut [Pack]) {
        let layers = self.layers();
        self.grid.across.inverse(line);
        vectorised!(simd => for (strip, block) in line.as_chunks().0.iter().enumerate() {
            transpose(simd, block, self.block(strip * layers + layer));
        });
    }
}
