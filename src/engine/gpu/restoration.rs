//! The shader, the buffers and the parameters of each operation of the restoration.

use super::bindings::{read, striding, update, write};
use super::command::Slot;
use super::layers::bytes;
use super::shaders::*;
use super::state::Gpu;
use crate::engine::{Buffer, Carry, Patch, Restoration, TileBuffers};

/// The outputs of the stem that a thread makes.
const STEM_OUTPUTS: usize = 24;

impl Gpu {
    fn carry(&self, buffers: TileBuffers, carry: Carry) -> [(&'static str, Word); 4] {
        params!(layers: self.layers(buffers.sharp), first: carry.first, relaxation: carry.relaxation, rescale: carry.rescale)
    }

    fn patch(&self, buffers: TileBuffers, patch: Patch) -> [(&'static str, Word); 5] {
        let (layers, beside) = (self.layers(buffers.sharp), self.layers(buffers.first) - 2);
        params!(layers, beside, left: patch.rect.left, top: patch.rect.top, imaginary: patch.imaginary)
    }

    /// The bytes of `buffers` that lie under `patch`, with the other tile's, which lie between its own.
    fn under(&self, patch: Patch, buffers: &[Buffer]) -> u64 {
        buffers.iter().map(|&buffer| (8 * self.layers(buffer) * patch.rect.area()) as u64).sum()
    }

    pub(super) fn record_restoration(&mut self, op: Restoration<'_>) {
        let all = striding(self.shape.area());
        match op {
            Restoration::Invert { kernel, roughness, offset, smoothness, sharp, to } => {
                self.recorder.dispatch(
                    INVERT,
                    &[read(kernel), read(roughness), write(to)],
                    &params!(offset, smoothness, sharp),
                    all,
                );
            }
            Restoration::Strike { observed, photo, speck } => {
                // Specks are few, so `observed` is seldom touched.
                let (groups, moved) = ([all[0], self.layers(photo)], self.recorder.size(Slot::Buffer(photo)));
                self.recorder.dispatch_moving(STRIKE, &[read(photo), write(observed)], &params!(speck), groups, moved);
            }
            Restoration::Halve { from, to } => {
                self.recorder.dispatch(HALVE, &[read(from), write(to)], &params!(layers: self.layers(to)), all);
            }
            Restoration::Grey { observed, predicted, to, pedestal, clip } => {
                let bindings = [read(predicted), read(observed), write(to.observed), write(to.photo)];
                self.recorder.dispatch(GREY, &bindings, &params!(layers: self.layers(observed), pedestal, clip), all);
            }
            Restoration::Double { from, to } => {
                let layers = self.recorder.size(Slot::Buffer(from)) as usize / 2 / self.shape.area();
                self.recorder.dispatch(DOUBLE, &[read(from), write(to.sharp), write(to.fit)], &params!(layers), all);
            }
            Restoration::Tint { colour, grey, linear, photo, to } => {
                let bindings = [read(colour), read(grey.sharp), update(photo), update(grey.first), write(to)];
                self.recorder.dispatch(TINT, &bindings, &params!(layers: self.layers(to), in_light: linear), all);
            }
            Restoration::Begin { buffers, speck, pedestal } => {
                let bindings =
                    [read(buffers.photo), update(buffers.observed), write(buffers.sharp), write(buffers.fit)];
                self.recorder.dispatch(
                    BEGIN,
                    &bindings,
                    &params!(speck, pedestal),
                    [all[0], self.layers(buffers.sharp)],
                );
            }
            Restoration::Ratio { buffers, pedestal, clip } => {
                let bindings = [read(buffers.observed), update(buffers.blurred)];
                self.recorder.dispatch(RATIO, &bindings, &params!(pedestal, clip), self.columns(buffers.blurred));
            }
            Restoration::Multiply { buffers, momentum, restraint, pedestal, brightest } => {
                let photo = read((restraint > 0.0).then_some(buffers.photo));
                let bindings = [update(buffers.blurred), update(buffers.sharp), update(buffers.fit), photo];
                let params = params!(momentum, restraint, pedestal, brightest);
                self.recorder.dispatch(MULTIPLY, &bindings, &params, self.columns(buffers.blurred));
            }
            Restoration::Handover { buffers, pedestal, clip, linear, ceiling } => {
                let TileBuffers { blurred, observed, photo, sharp, first, .. } = buffers;
                let bindings = [read(blurred), update(observed), update(photo), update(sharp), write(first)];
                let params = params!(layers: self.layers(sharp), pedestal, clip, in_light: linear, ceiling);
                self.recorder.dispatch(HANDOVER, &bindings, &params, all);
            }
            Restoration::Retarget { buffers } => {
                let bindings = [read(buffers.blurred), update(buffers.observed), write(buffers.fit)];
                self.recorder.dispatch(RETARGET, &bindings, &params!(layers: self.layers(buffers.sharp)), all);
            }
            Restoration::Fit { buffers, carry, penalty, huber, clip } => {
                let params = [&self.carry(buffers, carry)[..], &params!(penalty, huber, clip)].concat();
                let bindings = [read(buffers.observed), update(buffers.blurred), update(buffers.fit)];
                self.recorder.dispatch(FIT, &bindings, &params, [self.columns(buffers.blurred)[0], 1]);
            }
            Restoration::Shrink { buffers, carry, threshold, chroma } => {
                let [along, down] = buffers.slopes.map(update);
                let params = [&self.carry(buffers, carry)[..], &params!(chroma, threshold)].concat();
                self.recorder.dispatch(
                    SHRINK,
                    &[read(buffers.sharp), along, down, update(buffers.shrinkage)],
                    &params,
                    all,
                );
            }
            Restoration::Spread { buffers, rescale } => {
                let bindings =
                    [read(buffers.slopes[0]), read(buffers.slopes[1]), read(buffers.shrinkage), write(buffers.sharp)];
                self.recorder.dispatch(SPREAD, &bindings, &params!(rescale), self.columns(buffers.sharp));
            }
            Restoration::Solve { buffers, kernel, roughness, balance, chroma } => {
                let bindings = [read(kernel), read(roughness), update(buffers.sharp), update(buffers.blurred)];
                self.recorder.dispatch(SOLVE, &bindings, &params!(balance, chroma), self.rows(buffers.sharp));
            }
            Restoration::Misfit { buffers, clip } => {
                let bindings =
                    [read(buffers.observed), read(buffers.blurred), write(buffers.first), write(buffers.detail)];
                self.recorder.dispatch(MISFIT, &bindings, &params!(layers: self.layers(buffers.sharp), clip), all);
            }
            Restoration::Stack { from, to } => {
                let (params, moved) = (params!(layer: self.layers(to) - 1), 2 * self.recorder.size(Slot::Buffer(from)));
                self.recorder.dispatch_moving(STACK, &[read(from), write(to)], &params, all, moved);
            }
            Restoration::Stem { buffers, patch, noise, hints, layer, to } => {
                let (weights, own) = (self.weights(layer, to), params!(noise, hints: self.recorder.upload(&hints)));
                let params = [&weights[..], &self.patch(buffers, patch), &own].concat();
                let TileBuffers { sharp, photo, first, detail, blurred, .. } = buffers;
                let bindings = [read(sharp), read(photo), read(first), read(detail), read(blurred), write(to.buffer)];
                let moved = self.under(patch, &[sharp, photo, first, detail, blurred]) + bytes(to, layer.outputs);
                let groups = [striding(to.width * to.height)[0], layer.outputs.div_ceil(STEM_OUTPUTS)];
                self.recorder.dispatch_moving(STEM, &bindings, &params, groups, moved);
            }
            Restoration::Head { buffers, patch, layer, from, share } => {
                let params = [&self.weights(layer, from)[..], &self.patch(buffers, patch), &params!(share)].concat();
                let TileBuffers { sharp, photo, first, detail, blurred, .. } = buffers;
                let bindings =
                    [update(sharp), read(photo), read(first), read(detail), read(blurred), read(from.buffer)];
                // It writes `sharp` too, and does not read the misfit in `first`, which is as large as `detail`.
                let moved = self.under(patch, &[sharp, sharp, photo, first, blurred]) + bytes(from, layer.inputs);
                self.recorder.dispatch_moving(HEAD, &bindings, &params, striding(patch.rect.area()), moved);
            }
            Restoration::Palette { buffers, bend: [bend_start, bend_slope] } => {
                self.recorder.dispatch(
                    PALETTE,
                    &[read(buffers.photo), write(buffers.blurred)],
                    &params!(bend_start, bend_slope),
                    all,
                );
            }
            Restoration::Confine { buffers, bend: [bend_start, bend_slope], seen: [width, height], margin } => {
                let params = params!(bend_start, bend_slope, width, height, margin);
                self.recorder.dispatch(CONFINE, &[read(buffers.blurred), update(buffers.sharp)], &params, all);
            }
        }
    }
}
