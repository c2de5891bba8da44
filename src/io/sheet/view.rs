//! A picture as it is displayed, for a sheet to copy from.

use crate::Picture;
use crate::io::depth::unit_value;
use crate::io::orientation::Orientation;

pub struct View<'a> {
    pub picture: &'a Picture,
    pub orientation: Orientation,
    pub white: f32,
}

impl View<'_> {
    pub fn size(&self) -> (usize, usize) {
        self.orientation.size(self.picture.width(), self.picture.height())
    }

    /// The colour at a place, laid on mid-grey where it is transparent.
    pub fn colour(&self, x: usize, y: usize) -> [f32; 3] {
        let channels = self.picture.channels();
        let pixel = self.orientation.source(x, y, self.picture.width(), self.picture.height());
        let value = |channel: usize| unit_value(self.picture.samples(), pixel * channels.count() + channel);
        let alpha = if channels.has_alpha() { value(channels.colours()).clamp(0.0, 1.0) } else { 1.0 };
        [0, 1, 2]
            .map(|channel| 0.5 + alpha * ((value(channel % channels.colours()) / self.white).clamp(0.0, 1.0) - 0.5))
    }

    /// The mean of the square of side `step` that lies `(x, y)` such squares from the corner.
    pub fn mean(&self, x: usize, y: usize, step: f32) -> [f32; 3] {
        let span = |at: usize, length: usize| {
            let start = ((at as f32 * step) as usize).min(length - 1);
            start..(((at + 1) as f32 * step) as usize).clamp(start + 1, length)
        };
        let (columns, rows) = (span(x, self.size().0), span(y, self.size().1));
        let count = (columns.len() * rows.len()) as f32;
        let colours = rows.flat_map(|y| columns.clone().map(move |x| self.colour(x, y)));
        colours.fold([0.0; 3], |sum, colour| [0, 1, 2].map(|channel| sum[channel] + colour[channel] / count))
    }
}
