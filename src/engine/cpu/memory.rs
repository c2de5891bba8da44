//! The memory of one buffer, straight from the system.

use std::alloc::{Layout, handle_alloc_error};
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use super::lanes::Pack;

/// A large page. A band's blocks each lie on another small one, and are more than a core can keep track of.
const PAGE: usize = 2 << 20;

#[derive(Debug, Default)]
pub struct Memory {
    pages: Option<MmapMut>,
    bytes: usize,
}

impl Memory {
    /// Makes it hold so many packs, whose values may be any.
    pub fn resize(&mut self, packs: usize) {
        self.bytes = packs * size_of::<Pack>();
        if self.pages.as_ref().is_none_or(|pages| pages.len() < self.bytes) {
            self.pages = None;
            let room = self.bytes.next_multiple_of(PAGE);
            let lack = |_| handle_alloc_error(Layout::array::<u8>(room).unwrap_or(Layout::new::<Pack>()));
            self.pages = Some(MmapMut::map_anon(room).unwrap_or_else(lack));
        }
        // It is only advice, and a small buffer would waste most of such a page.
        #[cfg(target_os = "linux")]
        if let Some(pages) = self.pages.as_ref().filter(|_| self.bytes > PAGE) {
            drop(pages.advise_range(memmap2::Advice::HugePage, 0, self.bytes / PAGE * PAGE));
        }
    }
}

impl Deref for Memory {
    type Target = [Pack];

    fn deref(&self) -> &[Pack] {
        self.pages.as_ref().map_or(&[], |pages| bytemuck::cast_slice(&pages[..self.bytes]))
    }
}

impl DerefMut for Memory {
    fn deref_mut(&mut self) -> &mut [Pack] {
        self.pages.as_mut().map_or(&mut [], |pages| bytemuck::cast_slice_mut(&mut pages[..self.bytes]))
    }
}
