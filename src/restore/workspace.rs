//! The restoration's buffers on one torus, and the blur that they are set up for.

use crate::engine::{Buffer, Engine, Shape, TileBuffers};
use crate::model::plane::Plane;
use crate::model::support::laplacian;

#[derive(Debug)]
pub struct TileWorkspace {
    pub shape: Shape,
    pub buffers: TileBuffers,
    /// The spectra of the kernel and of the Laplacian.
    pub kernel: Buffer,
    pub roughness: Buffer,
    /// The spectrum of whichever inverse of the blur a stage uses.
    pub inverse: Buffer,
    /// The kernel's largest tap, and ‖k‖².
    pub peak: f32,
    pub norm: f32,
}

impl TileWorkspace {
    /// Starts the engine on a new torus.
    pub fn new(engine: &mut dyn Engine, shape: Shape, colours: usize) -> Self {
        engine.prepare(shape);
        Self::another(engine, shape, colours)
    }

    /// The same, but the engine keeps the buffers that it has.
    pub fn another(engine: &mut dyn Engine, shape: Shape, colours: usize) -> Self {
        engine.move_to(shape);
        let [observed, photo, sharp, blurred, fit, along, down] = [(); 7].map(|()| engine.buffer(colours));
        let [shrinkage, detail, kernel, roughness, inverse] = [(); 5].map(|()| engine.buffer(1));
        let first = engine.buffer(colours + 2);
        engine.transform_taps(&laplacian(), shrinkage, roughness);
        let buffers =
            TileBuffers { observed, photo, sharp, blurred, fit, slopes: [along, down], shrinkage, first, detail };
        Self { shape, buffers, kernel, roughness, inverse, peak: 1.0, norm: 1.0 }
    }

    pub fn set_kernel(&mut self, engine: &mut dyn Engine, taps: &Plane) {
        engine.transform_taps(taps, self.buffers.shrinkage, self.kernel);
        (self.peak, self.norm) = (taps.peak(), taps.sum_of_squares());
    }
}
