//! An RGB sheet to paint and write on.

use crate::{Channels, Picture, Result, Samples};

const BACKGROUND: u8 = 36;
const OUTLINE: [f32; 3] = [1.0, 0.7, 0.2];
/// Pixels to a dot of a letter.
const DOT: usize = 2;
/// The height of a label, with the space below it.
pub const LABEL: usize = 11 * DOT;

/// The letters that the labels need, 5 dots by 7: a byte a row, from the top.
#[rustfmt::skip]
const GLYPHS: [(char, u64); 32] = [
    ('a', 0x0E11111F111111), ('b', 0x1E11111E11111E), ('c', 0x0E11101010110E), ('d', 0x1E11111111111E),
    ('e', 0x1F10101E10101F), ('f', 0x1F10101E101010), ('g', 0x0E11101711110F), ('h', 0x1111111F111111),
    ('i', 0x0E04040404040E), ('k', 0x11121418141211), ('l', 0x1010101010101F), ('n', 0x11111915131111),
    ('o', 0x0E11111111110E), ('p', 0x1E11111E101010), ('r', 0x1E11111E141211), ('s', 0x0F10100E01011E),
    ('t', 0x1F040404040404), ('u', 0x1111111111110E), ('x', 0x00110A040A1100), ('y', 0x11110A04040404),
    ('0', 0x0E11131519110E), ('1', 0x040C040404040E), ('2', 0x0E11010204081F), ('3', 0x1E01010E01011E),
    ('4', 0x02060A121F0202), ('5', 0x1F101E0101110E), ('6', 0x0608101E11110E), ('7', 0x1F010204080808),
    ('8', 0x0E11110E11110E), ('9', 0x0E11110F01020C), (':', 0x00040000000400), ('-', 0x0000000E000000),
];

pub struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![[BACKGROUND; 3]; width * height] }
    }

    /// Fills a rectangle with colours from 0 to 1, given by their place in it.
    pub fn paint(
        &mut self,
        (left, top): (usize, usize),
        size: (usize, usize),
        colour: impl Fn(usize, usize) -> [f32; 3],
    ) {
        for (y, row) in self.pixels.chunks_exact_mut(self.width).skip(top).take(size.1).enumerate() {
            for (x, pixel) in row.iter_mut().skip(left).take(size.0).enumerate() {
                *pixel = colour(x, y).map(|value| (value * 255.0 + 0.5) as u8);
            }
        }
    }

    /// Draws a rectangle's outline, just inside it.
    pub fn frame(&mut self, (left, top): (usize, usize), (width, height): (usize, usize)) {
        let (right, bottom) = (left + width.saturating_sub(DOT), top + height.saturating_sub(DOT));
        let (level, upright) = ((width, DOT), (DOT, height));
        for (corner, size) in
            [((left, top), level), ((left, bottom), level), ((left, top), upright), ((right, top), upright)]
        {
            self.paint(corner, size, |_, _| OUTLINE);
        }
    }

    pub fn label(&mut self, left: usize, top: usize, text: &str) {
        for (index, letter) in text.chars().enumerate() {
            let dots = GLYPHS.iter().find(|glyph| glyph.0 == letter).map_or(0, |glyph| glyph.1);
            let is_set = |x: usize, y: usize| dots >> (8 * (6 - y / DOT) + 4 - x / DOT) & 1 == 1;
            let colour = |x: usize, y: usize| [if is_set(x, y) { 0.9 } else { f32::from(BACKGROUND) / 255.0 }; 3];
            self.paint((left + index * 6 * DOT, top), (5 * DOT, 7 * DOT), colour);
        }
    }

    pub fn into_picture(self) -> Result<Picture> {
        Picture::new(self.width, self.height, Channels::Rgb, Samples::U8(self.pixels.into_flattened()))
    }
}
