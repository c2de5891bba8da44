//! TIFF's directories of tagged values, which are Exif's too.
//!
//! Values keep the byte order they came in, so that tags unknown here are carried over exactly.

use std::collections::BTreeMap;

use super::tag;

pub const BYTE: u16 = 1;
const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;

/// A maker note often holds offsets from the start of the block, so one that lies this early keeps its place.
const PINNED_BELOW: usize = 1 << 16;

/// Bytes in one value of a type.
fn unit(kind: u16) -> Option<usize> {
    match kind {
        1 | 2 | 6 | 7 | 129 => Some(1),
        3 | 8 => Some(2),
        4 | 9 | 11 | 13 => Some(4),
        5 | 10 | 12 | 16..=18 => Some(8),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Order {
    #[default]
    Little,
    Big,
}

impl Order {
    pub fn read(self, bytes: &[u8]) -> u64 {
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self == Self::Big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    pub fn write(self, number: usize, size: usize) -> impl Iterator<Item = u8> {
        (0..size).map(move |i| (number as u64 >> (8 * if self == Self::Big { size - 1 - i } else { i })) as u8)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Entry {
    /// `at` is where the bytes lay in the input.
    Values {
        kind: u16,
        bytes: Vec<u8>,
        at: usize,
    },
    Child(Directory),
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Directory {
    pub order: Order,
    pub entries: BTreeMap<u16, Entry>,
}

/// Walks the chain of directories in a TIFF, a BigTIFF or an Exif block. Damaged entries are skipped.
pub struct Reader<'a> {
    file: &'a [u8],
    order: Order,
    /// Bytes in an offset: 4, or 8 in a BigTIFF.
    word: usize,
    next: usize,
    /// Bytes that may still be copied. It ends loops, and entries that all point at one large value.
    budget: usize,
    /// The tags of the main directories whose values lie beyond the end of the file.
    pub cut: Vec<u16>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a [u8]) -> Option<Self> {
        let (order, word) = match file.get(..4)? {
            b"II*\0" => (Order::Little, 4),
            b"MM\0*" => (Order::Big, 4),
            b"II+\0" => (Order::Little, 8),
            b"MM\0+" => (Order::Big, 8),
            _ => return None,
        };
        let reader = Self { file, order, word, next: 0, budget: file.len().saturating_mul(2), cut: Vec::new() };
        Some(Self { next: reader.number(word, word)?, ..reader })
    }

    fn number(&self, at: usize, size: usize) -> Option<usize> {
        self.order.read(self.file.get(at..)?.get(..size)?).try_into().ok()
    }

    /// The directory at an offset, and the offset of the next.
    fn directory(&mut self, at: usize, depth: usize) -> Option<(Directory, usize)> {
        let (head, stride) = (if self.word == 4 { 2 } else { 8 }, 4 + 2 * self.word);
        let count = self.number(at, head)?.min((self.file.len() - at - head) / stride);
        self.budget = self.budget.checked_sub(head + count * stride)?;
        let entries = (0..count).filter_map(|index| self.entry(at + head + index * stride, depth)).collect();
        let next = self.number(at + head + count * stride, self.word).unwrap_or(0);
        Some((Directory { order: self.order, entries }, next))
    }

    fn entry(&mut self, at: usize, depth: usize) -> Option<(u16, Entry)> {
        let (tag, kind) = (self.number(at, 2)? as u16, self.number(at + 2, 2)? as u16);
        let length = self.number(at + 4, self.word)?.checked_mul(unit(kind)?)?;
        let field = at + 4 + self.word;
        let at = if length <= self.word { field } else { self.number(field, self.word)? };
        let bytes = self.file.get(at..).and_then(|rest| rest.get(..length));
        self.cut.extend(Some(tag).filter(|_| bytes.is_none() && depth == 0));
        let bytes = bytes?;
        if matches!(tag, tag::EXIF | tag::GPS | tag::INTEROPERABILITY) {
            let child = self.number(at, length.min(8)).filter(|&child| child != 0 && depth < 2)?;
            return Some((tag, Entry::Child(self.directory(child, depth + 1)?.0)));
        }
        self.budget = self.budget.checked_sub(length)?;
        Some((tag, Entry::Values { kind, bytes: bytes.to_vec(), at }))
    }
}

impl Iterator for Reader<'_> {
    type Item = Directory;

    fn next(&mut self) -> Option<Directory> {
        let at = Some(std::mem::take(&mut self.next)).filter(|&at| at != 0)?;
        let (directory, next) = self.directory(at, 0)?;
        self.next = if next == at { 0 } else { next };
        Some(directory)
    }
}

impl Directory {
    pub fn bytes(&self, tag: u16) -> Option<&[u8]> {
        match self.entries.get(&tag)? {
            Entry::Values { bytes, .. } => Some(bytes),
            Entry::Child(_) => None,
        }
    }

    pub fn child(&self, tag: u16) -> Option<&Self> {
        match self.entries.get(&tag)? {
            Entry::Child(child) => Some(child),
            Entry::Values { .. } => None,
        }
    }

    /// A tag's whole numbers; a rational gives its numerator, then its denominator.
    pub fn numbers(&self, tag: u16) -> Vec<u64> {
        let Some(Entry::Values { kind, bytes, .. }) = self.entries.get(&tag) else { return Vec::new() };
        let size = if *kind == RATIONAL { 4 } else { unit(*kind).unwrap_or(1) };
        bytes.chunks_exact(size).map(|bytes| self.order.read(bytes)).collect()
    }

    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).first().copied()
    }

    pub fn set_bytes(&mut self, tag: u16, kind: u16, bytes: &[u8]) {
        let mut bytes = bytes.to_vec();
        bytes.resize(bytes.len().next_multiple_of(unit(kind).unwrap_or(1)), 0);
        self.entries.insert(tag, Entry::Values { kind, bytes, at: 0 });
    }

    pub fn set_text(&mut self, tag: u16, text: &[u8]) {
        self.set_bytes(tag, ASCII, &[text, &[0]].concat());
    }

    /// Sets shorts, longs, or rationals as pairs.
    pub fn set_numbers(&mut self, tag: u16, kind: u16, numbers: &[usize]) {
        let size = if kind == SHORT { 2 } else { 4 };
        let bytes: Vec<u8> = numbers.iter().flat_map(|&number| self.order.write(number, size)).collect();
        self.set_bytes(tag, kind, &bytes);
    }

    /// A classic TIFF header with this as its only directory. The length does not depend on the values.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut block = Block { bytes: vec![0; 8], free: 8, pinned: 0..0 };
        if let Some(Entry::Child(exif)) = self.entries.get(&tag::EXIF)
            && let Some(Entry::Values { bytes, at, .. }) = exif.entries.get(&tag::MAKER_NOTE)
            && (8..PINNED_BELOW).contains(at)
            && bytes.len() > 4
        {
            block.pinned = *at..at + bytes.len();
            block.put(*at, bytes);
        }
        let first = self.write(&mut block, false);
        block.put(0, if self.order == Order::Big { b"MM\0*" } else { b"II*\0" });
        block.put(4, &self.order.write(first, 4).collect::<Vec<u8>>());
        block.bytes
    }

    fn write(&self, block: &mut Block, is_exif: bool) -> usize {
        // Offsets to other directories would point at nothing, and classic TIFF has no 64-bit values.
        let fits = |entry: &(&u16, &Entry)| !matches!(entry.1, Entry::Values { kind: 13 | 16..=18, .. });
        let count = self.entries.iter().filter(fits).count();
        let start = block.reserve(2 + 12 * count + 4);
        let mut table: Vec<u8> = self.order.write(count, 2).collect();
        for (&tag, entry) in self.entries.iter().filter(fits) {
            let offset = |at: usize| self.order.write(at, 4).collect::<Vec<u8>>();
            let (kind, length, mut field) = match entry {
                Entry::Child(child) => (LONG, 4, offset(child.write(block, tag == tag::EXIF))),
                Entry::Values { kind, bytes, .. } if bytes.len() <= 4 => (*kind, bytes.len(), bytes.clone()),
                Entry::Values { kind, bytes, at } => {
                    let pinned = is_exif && tag == tag::MAKER_NOTE && block.pinned == (*at..at + bytes.len());
                    let at = if pinned { *at } else { block.reserve(bytes.len()) };
                    block.put(at, bytes);
                    (*kind, bytes.len(), offset(at))
                }
            };
            field.resize(4, 0);
            table.extend(self.order.write(tag.into(), 2).chain(self.order.write(kind.into(), 2)));
            table.extend(self.order.write(length / unit(kind).unwrap_or(1), 4).chain(field));
        }
        table.extend([0; 4]);
        block.put(start, &table);
        start
    }
}

/// Bytes that are handed out in order, at even offsets, around one pinned range.
struct Block {
    bytes: Vec<u8>,
    free: usize,
    pinned: std::ops::Range<usize>,
}

impl Block {
    fn reserve(&mut self, length: usize) -> usize {
        let collides = self.free < self.pinned.end && self.free + length > self.pinned.start;
        let at = if collides { self.pinned.end.next_multiple_of(2) } else { self.free };
        self.free = (at + length).next_multiple_of(2);
        at
    }

    fn put(&mut self, at: usize, bytes: &[u8]) {
        self.bytes.resize(self.bytes.len().max(at + bytes.len()), 0);
        self.bytes[at..][..bytes.len()].copy_from_slice(bytes);
    }
}
