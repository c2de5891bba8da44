//! Stored pixels to luminance planes. Pixels cross the bus in their stored depth.

use super::bindings::striding;
use super::command::{Access, Slot};
use super::shaders::*;
use super::state::Gpu;
use crate::Picture;
use crate::engine::{Sampling, cells_in};
use crate::model::plane::Rect;
use crate::model::response::Response;

/// Bytes of a picture that are on the device at once while its luminance is taken.
const CHUNK_BYTES: usize = 4 << 20;

impl Gpu {
    /// Sends rectangles of a picture to the device, one after the other, row by row.
    pub(super) fn send(&mut self, picture: &Picture, rects: impl Iterator<Item = Rect>) {
        let rows = rects.flat_map(|rect| rect.rows_in(picture.bytes(), picture.width(), picture.pixel_bytes()));
        self.recorder.fill(&rows.collect::<Vec<&[u8]>>());
    }

    pub(super) fn format(&mut self, picture: &Picture, response: Response) -> [(&'static str, Word); 4] {
        let curve = response.curve(picture.tone());
        let tables = curve.tables();
        let channels = picture.channels().count();
        let tone = self.recorder.upload(tables.unwrap_or_default());
        params!(depth: picture.pixel_bytes() / channels, channels, toned: tables.is_some(), tone)
    }

    pub(super) fn luminance(&mut self, picture: &Picture, rect: Rect, step: usize, response: Response, clip: f32) {
        let (base, size @ [width, rows]) = (Slot::Base, [rect.width / step, rect.height / step]);
        // Other lanes may still read the plane that this one replaces.
        self.bases[0] = None;
        self.recorder.held.remove(&base);
        self.recorder.reserve(base, 8 * width * rows);
        self.bases[0] = Some((self.recorder.held[&base].clone(), size));
        let run = (CHUNK_BYTES / (rect.width * step * picture.pixel_bytes())).max(1);
        for first in (0..rows).step_by(run) {
            let height = run.min(rows - first);
            self.send(picture, [Rect { top: rect.top + first * step, height: height * step, ..rect }].into_iter());
            let own = params!(clip, stride: rect.width, step, width, height, start: first * width);
            let params = [&self.format(picture, response)[..], &own].concat();
            let bindings = [(Slot::Pixels, Access::Read), (base, Access::Write)];
            let moved = rect.width * height * step * picture.pixel_bytes() + 8 * width * height;
            self.recorder.dispatch_moving(LUMINANCE, &bindings, &params, striding(width * height), moved as u64);
        }
    }

    pub(super) fn resample(&mut self, sampling: Sampling) {
        let Sampling { origin, spacing, sigma, height, .. } = sampling;
        let (base, (held, size)) = (Slot::Base, self.bases[0].clone().expect("a level is made from a base plane"));
        self.recorder.held.insert(base, held);
        self.level = [sampling.width, height];
        for (axis, from, to, width) in
            [(1, base, Slot::Halfway, size[0]), (0, Slot::Halfway, Slot::Level, sampling.width)]
        {
            self.recorder.reserve(to, 8 * width * height);
            let params =
                params!(axis, origin: origin[axis], spacing, sigma, count: size[axis], stride: size[0], width, height);
            self.recorder.dispatch(
                RESAMPLE,
                &[(from, Access::Read), (to, Access::Write)],
                &params,
                striding(width * height),
            );
        }
    }

    pub(super) fn structure_tensor(&mut self, start: usize) {
        let [columns, rows] = cells_in(self.level);
        let params = params!(start, width: self.level[0], columns, rows);
        self.recorder.dispatch(
            STRUCTURE_TENSOR,
            &[(Slot::Level, Access::Read), (Slot::Reported, Access::Write)],
            &params,
            striding(columns * rows),
        );
    }
}
