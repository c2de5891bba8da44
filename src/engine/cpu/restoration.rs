//! Each operation of the restoration to its twin.

use super::state::Cpu;
use crate::engine::Restoration;

impl Cpu {
    pub(super) fn restoration(&mut self, op: Restoration<'_>) {
        /// Calls the copy of a twin that suits a grey or a colour picture.
        macro_rules! by_layers {
            ($twin:ident($buffers:ident $(, $argument:expr)*)) => {
                match self.is_colour($buffers.sharp) {
                    true => self.$twin::<3>($buffers $(, $argument)*),
                    false => self.$twin::<1>($buffers $(, $argument)*),
                }
            };
        }
        match op {
            Restoration::Invert { kernel, roughness, offset, smoothness, sharp, to } => {
                self.invert([kernel, roughness], [offset, smoothness], sharp, to);
            }
            Restoration::Strike { observed, photo, speck } => self.strike(observed, photo, speck),
            Restoration::Halve { from, to } => self.halve(from, to),
            Restoration::Grey { observed, predicted, to, pedestal, clip } => match self.is_colour(observed) {
                true => self.grey::<3>([observed, predicted], to, pedestal, clip),
                false => self.grey::<1>([observed, predicted], to, pedestal, clip),
            },
            Restoration::Double { from, to } => self.double(from, to),
            Restoration::Tint { colour, grey, linear, photo, to } => match self.is_colour(to) {
                true => self.tint::<3>(colour, grey, linear, [photo, to]),
                false => self.tint::<1>(colour, grey, linear, [photo, to]),
            },
            Restoration::Begin { buffers, speck, pedestal } => self.begin(buffers, speck, pedestal),
            Restoration::Ratio { buffers, pedestal, clip } => self.ratio(buffers, pedestal, clip),
            Restoration::Multiply { buffers, momentum, restraint, pedestal, brightest } => {
                self.multiply(buffers, [momentum, restraint, pedestal, brightest])
            }
            Restoration::Handover { buffers, pedestal, clip, linear, ceiling } => {
                by_layers!(handover(buffers, [pedestal, clip, ceiling], linear));
            }
            Restoration::Retarget { buffers } => by_layers!(retarget(buffers)),
            Restoration::Fit { buffers, carry, penalty, huber, clip } => {
                by_layers!(fit(buffers, carry, penalty, huber, clip))
            }
            Restoration::Shrink { buffers, carry, threshold, chroma } => self.shrink(buffers, carry, threshold, chroma),
            Restoration::Spread { buffers, rescale } => self.spread(buffers, rescale),
            Restoration::Solve { buffers, kernel, roughness, balance, chroma } => {
                self.solve(buffers, [kernel, roughness], balance, chroma);
            }
            Restoration::Misfit { buffers, clip } => by_layers!(misfit(buffers, clip)),
            Restoration::Stack { from, to } => self.stack(from, to),
            Restoration::Stem { buffers, patch, noise, hints, layer, to } => {
                by_layers!(stem(buffers, patch, (noise, hints), layer, to));
            }
            Restoration::Head { buffers, patch, layer, from, share } => {
                by_layers!(head(buffers, patch, layer, from, share))
            }
            Restoration::Palette { buffers, bend } => self.palette(buffers, bend),
            Restoration::Confine { buffers, bend, seen, margin } => self.confine(buffers, bend, seen, margin),
        }
    }
}
