//! The last stage, for a kernel that is only roughly known.
//!
//! Where the kernel's spectrum is weak, a small error in it is a large one in the result, which shows as stripes and
//! echoes. So those frequencies are turned down, as Wiener's filter does when the kernel itself has a variance.

use crate::engine::{Buffer, Engine, Op, Restoration};
use crate::model::plane::Plane;

/// The share of the result that stays as it is. The priors have made it of more than the kernel, so even where the
/// kernel says nothing it is partly right.
const KEPT: f32 = 0.4;

/// The spectra whose product is |K|²/(|K|² + the kernel's uncertainty), and room to apply them.
#[derive(Debug)]
pub struct Hedge {
    filters: [Buffer; 2],
    work: Buffer,
}

impl Hedge {
    /// For a picture of so many `colours` on the engine's torus.
    pub fn new(engine: &mut dyn Engine, taps: &Plane, uncertainty: f32, colours: usize) -> Self {
        let [kernel, inverse] = [(); 2].map(|()| engine.buffer(1));
        engine.transform_taps(taps, inverse, kernel);
        engine.restore(Restoration::Invert {
            kernel,
            roughness: kernel,
            offset: uncertainty,
            smoothness: 0.0,
            to: inverse,
        });
        Self { filters: [kernel, inverse], work: engine.buffer(colours) }
    }

    pub fn apply(&self, engine: &mut dyn Engine, sharp: Buffer) {
        let &Self { filters: [kernel, inverse], work } = self;
        engine.convolve(sharp, kernel, work);
        engine.convolve(work, inverse, work);
        engine.run(Op::Blend {
            to: sharp,
            kept: KEPT,
            from: work,
            added: 1.0 - KEPT,
            doubt: None,
            keeps_unseen: false,
        });
    }
}
