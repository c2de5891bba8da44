//! The memory of an engine's buffers: cut from large blocks, which pass from torus to torus and from lane to lane.
//!
//! The system takes about as long over a new page as a dozen operations do, so few are asked for.

use std::alloc::{Layout, handle_alloc_error};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use memmap2::MmapMut;

use super::lanes::Pack;
use crate::engine::Buffer;

/// The bytes in a block, unless one buffer needs more: four layers of the usual tile. Those that are never used cost nothing.
const BLOCK: usize = 34 << 20;
/// Packs left free after each buffer, or those of a round size would all meet in the same sets of the cache.
const STAGGER: usize = 17;

#[derive(Debug, Default)]
pub struct Buffers {
    /// Each with the packs of it that are in use.
    blocks: Vec<(MmapMut, usize)>,
    /// Each buffer's block, and its packs there.
    places: Vec<(usize, Range<usize>)>,
    /// The blocks that no lane is using, the one that was used last at the end.
    spare: Arc<Mutex<Vec<MmapMut>>>,
}

fn new_block(bytes: usize) -> MmapMut {
    let lack = |_| handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<Pack>()));
    let block = MmapMut::map_anon(bytes).unwrap_or_else(lack);
    // It is only advice. A band's parts each lie on another small page, and are more than a core can keep track of.
    #[cfg(target_os = "linux")]
    drop(block.advise(memmap2::Advice::HugePage));
    block
}

impl Buffers {
    /// None yet, for a lane that shares the spare blocks.
    pub fn for_lane(&self) -> Self {
        Self { spare: self.spare.clone(), ..Self::default() }
    }

    /// Gives up all buffers.
    pub fn clear(&mut self) {
        self.places.clear();
        let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        spare.extend(self.blocks.drain(..).rev().map(|block| block.0));
    }

    /// A buffer of so many packs, whose values may be any.
    pub fn add(&mut self, packs: usize) -> Buffer {
        let fits = |block: &MmapMut, used: usize| (used + packs) * size_of::<Pack>() <= block.len();
        let index = self.blocks.iter().position(|(block, used)| fits(block, *used)).unwrap_or_else(|| {
            let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
            let block = spare.iter().rposition(|block| fits(block, 0)).map(|at| spare.remove(at));
            let block = block.unwrap_or_else(|| {
                spare.clear();
                new_block(BLOCK.max(packs * size_of::<Pack>()))
            });
            self.blocks.push((block, 0));
            self.blocks.len() - 1
        });
        let used = &mut self.blocks[index].1;
        self.places.push((index, *used..*used + packs));
        *used += packs + STAGGER;
        Buffer(self.places.len() - 1)
    }

    pub fn packs(&self, buffer: Buffer) -> usize {
        self.places[buffer.0].1.len()
    }

    /// Borrows some buffers to write and others to read. One that is read may be named twice.
    pub fn borrow<const W: usize, const R: usize>(
        &mut self,
        written: [Buffer; W],
        read: [Buffer; R],
    ) -> ([&mut [Pack]; W], [&[Pack]; R]) {
        let mut writes: [&mut [Pack]; W] = std::array::from_fn(|_| Default::default());
        let mut reads: [&[Pack]; R] = [&[]; R];
        for (number, (block, _)) in self.blocks.iter_mut().enumerate() {
            let (mut rest, mut passed): (&mut [Pack], usize) = (bytemuck::cast_slice_mut(block), 0);
            for (index, (_, range)) in self.places.iter().enumerate().filter(|(_, place)| place.0 == number) {
                let memory;
                (memory, rest) = rest[range.start - passed..].split_at_mut(range.len());
                passed = range.end;
                if let Some(at) = written.iter().position(|buffer| buffer.0 == index) {
                    writes[at] = memory;
                } else {
                    let memory: &[Pack] = memory;
                    reads
                        .iter_mut()
                        .zip(read)
                        .filter(|(_, buffer)| buffer.0 == index)
                        .for_each(|(slot, _)| *slot = memory);
                }
            }
        }
        (writes, reads)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_keep_apart_and_a_lane_takes_over_their_block() {
        let mut buffers = Buffers::default();
        let sizes = [3, BLOCK / size_of::<Pack>(), 40, 1];
        let all = sizes.map(|packs| buffers.add(packs));
        for (written, mark) in buffers.borrow(all, []).0.into_iter().zip([1.0, 2.0, 3.0, 4.0]) {
            written.fill(Pack { re: [mark; 8], im: [mark; 8] });
        }
        let read = buffers.borrow([], all).1;
        assert_eq!(read.map(<[Pack]>::len), sizes);
        assert_eq!(read.map(|packs| packs[0].re[0] + packs[packs.len() - 1].im[7]), [2.0, 4.0, 6.0, 8.0]);

        let (first, mut lane) = (read[0].as_ptr(), buffers.for_lane());
        buffers.clear();
        let own = lane.add(5);
        assert_eq!(lane.borrow([], [own]).1[0].as_ptr(), first);
    }
}
