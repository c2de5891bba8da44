//! Tiles on their way to the device and back.

use super::batch::Download;
use super::bindings::{read, striding, write};
use super::command::{Access, Binding, Slot};
use super::convoy::NOT_NUMBERS;
use super::recorder::Holding;
use super::shaders::*;
use super::state::Gpu;
use crate::engine::{Buffer, Tile, Tiles, paste};
use crate::model::plane::Rect;
use crate::model::shot::Shot;
use crate::model::tone::INTERVALS;
use crate::{Picture, Result, Samples};

/// Restored tiles in the buffer of a lane that may have ended.
#[derive(Debug)]
pub struct Stored {
    sharp: Buffer,
    held: Holding,
    torus: [u32; 8],
    tiles: Tiles,
}

/// Tiles on their way back, one after the other.
#[derive(Debug)]
pub struct Returning {
    download: Download,
    tiles: Vec<Tile>,
}

/// The first word of a picture's row that `kept` reaches into, and how many it does.
fn words_across(kept: &Rect, picture: &Picture) -> [usize; 2] {
    let first = kept.left * picture.pixel_bytes() / 4;
    [first, (kept.right() * picture.pixel_bytes()).div_ceil(4) - first]
}

fn words_in(tile: &Tile, picture: &Picture) -> usize {
    words_across(&tile.kept, picture)[1] * tile.kept.height
}

/// Puts `tiles` into `picture` from `all` their bytes, and says whether those were sound.
fn paste_all(picture: &mut Picture, tiles: &[Tile], all: &[u8]) -> bool {
    let mut bytes = all;
    for &tile in tiles {
        let (stride, lead) = (4 * words_across(&tile.kept, picture)[1], tile.kept.left * picture.pixel_bytes() % 4);
        paste(picture, &Tile { feather: [0; 2], ..tile }, &bytes[lead..], stride);
        bytes = &bytes[stride * tile.kept.height..];
    }
    let is_float = matches!(picture.samples(), Samples::F32(_));
    !is_float || all.as_chunks().0.iter().all(|&word| f32::from_ne_bytes(word).is_finite())
}

impl Gpu {
    pub(super) fn load(&mut self, picture: &Picture, tiles: &Tiles, observed: Buffer, blurred: Buffer) {
        self.send(picture, tiles.each().map(|tile| tile.seen));
        let format = self.format(picture, tiles.response);
        self.spread(&format, tiles, [(Slot::Pixels, Access::Read), write(observed), write(blurred)]);
    }

    fn spread(&mut self, format: &Params, tiles: &Tiles, bindings: [Binding; 3]) {
        let seen = tiles.first.seen;
        let own = params!(width: seen.width, height: seen.height, second: tiles.second.map_or(0, |_| seen.area()));
        self.recorder.dispatch(LOAD, &bindings, &[format, &own].concat(), striding(self.shape.area()));
    }

    pub(super) fn warp(&mut self, shot: &Shot<'_>, tiles: &Tiles, observed: Buffer, blurred: Buffer) {
        let (picture, channels) = (shot.picture, shot.picture.channels().count());
        let samples = tiles.first.seen.area() * channels;
        self.recorder.reserve(Slot::Warped, 4 * samples * tiles.each().count());
        let steps = || (0..=INTERVALS).map(|step| step as f32 / INTERVALS as f32);
        let tables: Vec<f32> = (steps().map(|stored| picture.tone().to_linear(stored)))
            .chain(steps().map(|root| shot.reference.tone().to_stored(root * root)))
            .collect();
        for (part, Tile { seen, .. }) in tiles.each().enumerate() {
            let source = shot.source_of(seen);
            self.send(picture, [source].into_iter());
            let params = params!(
                depth: picture.pixel_bytes() / channels, channels, toned: true, tone: self.recorder.upload(&tables),
                numbers: self.recorder.upload(&[&shot.homography.0[..], &shot.gains].concat()),
                reference_width: shot.reference.width(), reference_height: shot.reference.height(),
                frame_width: picture.width(), frame_height: picture.height(),
                source_left: source.left, source_top: source.top, stride: source.width,
                left: seen.left, top: seen.top, width: seen.width, height: seen.height, start: part * samples,
            );
            let bindings = [(Slot::Pixels, Access::Read), (Slot::Warped, Access::Write)];
            let moved = self.recorder.size(Slot::Pixels) + 4 * samples as u64;
            self.recorder.dispatch_moving(WARP, &bindings, &params, striding(seen.area()), moved);
        }
        let mut format = self.format(shot.reference, tiles.response);
        format[..1].copy_from_slice(&params!(depth: size_of::<f32>()));
        self.spread(&format, tiles, [(Slot::Warped, Access::Read), write(observed), write(blurred)]);
    }

    pub(super) fn set_aside(&mut self, sharp: Buffer, tiles: &Tiles) {
        let held = self.recorder.held[&Slot::Buffer(sharp)].clone();
        self.stored.push(Stored { sharp, held, torus: self.recorder.torus, tiles: *tiles });
    }

    /// The tiles that have been stored, and their words in all.
    fn waiting(&self, picture: &Picture) -> (Vec<Tile>, usize) {
        let all: Vec<Tile> = self.stored.iter().flat_map(|stored| stored.tiles.each()).collect();
        let words = all.iter().map(|tile| words_in(tile, picture)).sum();
        (all, words)
    }

    /// Fades what has been stored into the canvas, and copies it to the words of `target` from `start` on.
    fn fade_in(&mut self, picture: &Picture, target: Slot, mut start: usize) {
        let seen = self.stored[0].tiles.first.seen;
        let [width, rows] = match self.stored[0].tiles.by_columns {
            true => [seen.width, picture.height()],
            false => [picture.width(), seen.height],
        };
        // A tile may start within a word.
        let stride = (width * picture.pixel_bytes()).div_ceil(4) + 1;
        self.recorder.reserve(Slot::Canvas, 4 * stride * rows);
        let own = (self.recorder.held.clone(), self.recorder.torus);
        for Stored { sharp, held, torus, tiles } in std::mem::take(&mut self.stored) {
            self.recorder.held.insert(Slot::Buffer(sharp), held);
            self.recorder.torus = torus;
            for (part, tile @ Tile { seen, kept, feather }) in tiles.each().enumerate() {
                let [first, across] = words_across(&kept, picture);
                let place = params!(
                    left: kept.left - seen.left, top: kept.top - seen.top, width: kept.width, height: kept.height, part,
                    start, in_light: tiles.response.is_linear(), column: kept.left, row: kept.top, first, across,
                    stride, rows, feather_x: feather[0], feather_y: feather[1],
                );
                let params = [&self.format(picture, tiles.response)[..], &place].concat();
                let bindings = [read(sharp), (Slot::Canvas, Access::Update), (target, Access::Write)];
                let words = words_in(&tile, picture);
                let moved = self.recorder.size(Slot::Buffer(sharp)) + 12 * words as u64;
                self.recorder.dispatch_moving(STORE, &bindings, &params, striding(words), moved);
                start += words;
            }
        }
        (self.recorder.held, self.recorder.torus) = own;
    }

    /// Starts to bring back what has been stored.
    pub(super) fn request_tiles(&mut self, picture: &Picture) -> Result<Returning> {
        let (tiles, words) = self.waiting(picture);
        self.recorder.reserve(Slot::Stored, 4 * (words + 1));
        self.fade_in(picture, Slot::Stored, 0);
        self.recorder.convoy.meet(false)?;
        let download = self.road().batch.request(Slot::Stored, self.recorder.held[&Slot::Stored].0.start, words)?;
        Ok(Returning { download, tiles })
    }

    pub(super) fn receive_tiles(
        &mut self,
        Returning { download, tiles }: Returning,
        picture: &mut Picture,
    ) -> Result<()> {
        let sound = self.road().batch.receive(download, |bytes| paste_all(picture, &tiles, bytes))?;
        self.vouch(sound)
    }

    /// Brings it back at once, in the round trip that serves all the lanes.
    pub(super) fn report_tiles(&mut self, picture: &mut Picture) -> Result<()> {
        let ((tiles, words), mut road) = (self.waiting(picture), self.road());
        let start = road.report(words);
        road.pixels.push(start..start + words);
        drop(road);
        self.fade_in(picture, Slot::Reported, start);
        let numbers = self.recorder.convoy.meet(true)?.numbers;
        self.vouch(paste_all(picture, &tiles, bytemuck::cast_slice(&numbers[start..][..words])))
    }

    fn vouch(&self, sound: bool) -> Result<()> {
        if sound { Ok(()) } else { Err(self.road().batch.link.fail(NOT_NUMBERS)) }
    }
}
