//! Stored pixels to luminance planes. Pixels cross the bus in their stored depth.

use super::bindings::striding;
use super::command::{Access, Slot};
use super::shaders::*;
use super::state::Gpu;
use crate::Picture;
use crate::engine::{Sampling, cells_in};
use crate::model::plane::Rect;
use crate::model::response::Response;

/// The most bytes of a photo that is kept: what every device can bind, and 44 MP of a JPEG.
const MOST_KEPT: usize = 128 << 20;
/// Bytes of any other picture that are on the device at once while its luminance is taken.
const CHUNK_BYTES: usize = 4 << 20;

impl Gpu {
    /// Sends rectangles of a picture to the device, one after the other, row by row.
    pub(super) fn send(&mut self, picture: &Picture, rects: impl Iterator<Item = Rect>) {
        let rows = rects.flat_map(|rect| rect.rows_in(picture.bytes(), picture.width(), picture.pixel_bytes()));
        self.recorder.fill(&rows.collect::<Vec<&[u8]>>());
    }

    pub(super) fn keep(&mut self, picture: &Picture) {
        let bytes = picture.bytes().len().next_multiple_of(16);
        // The last photo's room is free before this one's is leased.
        self.photo = None;
        self.photo = (bytes <= MOST_KEPT).then(|| {
            let batch = &mut self.road().batch;
            let lease = batch.lease(Slot::Photo, bytes as u64);
            batch.fill(Slot::Photo, &lease, &[picture.bytes()]);
            (lease, bytes as u64)
        });
    }

    pub(super) fn format(&mut self, picture: &Picture, response: Response) -> [(&'static str, Word); 4] {
        let curve = response.curve(picture.tone());
        let tables = curve.tables();
        let channels = picture.channels().count();
        let tone = self.recorder.upload(tables.unwrap_or_default());
        params!(depth: picture.pixel_bytes() / channels, channels, toned: tables.is_some(), tone)
    }

    pub(super) fn luminance(
        &mut self,
        (picture, is_kept): (&Picture, bool),
        rect: Rect,
        step: usize,
        response: Response,
        clip: f32,
    ) {
        let (base, size @ [width, rows]) = (Slot::Base, [rect.width / step, rect.height / step]);
        // Other lanes may still read the plane that this one replaces.
        self.bases[0] = None;
        self.recorder.held.remove(&base);
        self.recorder.reserve(base, 8 * width * rows);
        self.bases[0] = Some((self.recorder.held[&base].clone(), size));
        let kept = self.photo.clone().filter(|_| is_kept);
        let run = if kept.is_some() { rows } else { CHUNK_BYTES / (rect.width * step * picture.pixel_bytes()) }.max(1);
        for row in (0..rows).step_by(run) {
            let height = run.min(rows - row);
            let (source, stride, first) = if let Some(kept) = &kept {
                self.recorder.held.insert(Slot::Photo, kept.clone());
                (Slot::Photo, picture.width(), rect.top * picture.width() + rect.left)
            } else {
                self.send(picture, [Rect { top: rect.top + row * step, height: height * step, ..rect }].into_iter());
                (Slot::Pixels, rect.width, 0)
            };
            let own = params!(clip, stride, step, width, height, start: row * width, first);
            let params = [&self.format(picture, response)[..], &own].concat();
            let bindings = [(source, Access::Read), (base, Access::Write)];
            let moved = rect.width * height * step * picture.pixel_bytes() + 8 * width * height;
            self.recorder.dispatch_moving(LUMINANCE, &bindings, &params, striding(width * height), moved as u64);
        }
        self.recorder.held.remove(&Slot::Photo);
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
