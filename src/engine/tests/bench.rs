//! Running one script on both back ends, and comparing what it finds.

use super::*;
use crate::model::picture::{Sample, with_samples};

/// How the name of a result starts that is a network's map.
const MAP: &str = "the map of";
const SHAPES: [(usize, usize); 3] = [(8, 8), (40, 24), (16, 1080)];

/// Runs `script` on both engines, at tiny, odd and non-square sizes, and compares each named result that it gives.
pub fn compare(script: impl Fn(&mut Bench)) {
    let Some(mut gpu) = gpu() else { return };
    for (width, height) in SHAPES {
        let run = |engine: &mut dyn Engine| {
            let mut bench = Bench::new(engine, Shape { width, height });
            script(&mut bench);
            bench.results
        };
        let (shaders, twins) = (run(&mut gpu), run(&mut cpu::Cpu::default()));
        assert_eq!(shaders.len(), twins.len(), "one back end gave a sum of 0");
        for ((name, actual), (_, expected)) in shaders.iter().zip(twins) {
            assert!(expected.iter().any(|value| *value != 0.0), "{name} gives nothing");
            let tolerance = if name.starts_with(MAP) { HALF_STEP } else { 2e-4 };
            assert_close(actual, &expected, tolerance, &format!("{name} at {width}×{height}"));
        }
    }
}

pub struct Bench<'a> {
    pub engine: &'a mut dyn Engine,
    pub shape: Shape,
    pub results: Vec<(String, Vec<f32>)>,
    seed: u64,
}

impl<'a> Bench<'a> {
    pub fn new(engine: &'a mut dyn Engine, shape: Shape) -> Self {
        engine.prepare(shape);
        Self { engine, shape, results: Vec::new(), seed: 0 }
    }

    pub fn move_to(&mut self, shape: Shape) {
        self.shape = shape;
        self.engine.move_to(shape);
    }

    pub fn random(&mut self) -> Buffer {
        self.drawn(1, |value| value)
    }

    /// One layer or three, each value a function of a random number from 0 to 1.
    pub fn drawn(&mut self, layers: usize, value: impl Fn(f32) -> f32) -> Buffer {
        let buffer = self.engine.buffer(layers);
        self.draw(buffer, layers, value);
        buffer
    }

    pub fn draw(&mut self, buffer: Buffer, layers: usize, value: impl Fn(f32) -> f32) {
        let parts = [(); 2].map(|()| {
            let seeds = self.seed + 2..self.seed + 2 + layers as u64;
            self.seed += layers as u64;
            seeds.map(|seed| noise(self.shape.width, self.shape.height, seed).map(&value)).collect::<Vec<_>>()
        });
        fill(self.engine, buffer, [&parts[0], &parts[1]]);
    }

    /// The spectrum of some random taps and a tall one, so that it is nowhere near 0.
    pub fn kernel(&mut self) -> Buffer {
        self.seed += 1;
        let mut taps = noise(3, 5, self.seed);
        taps[(1, 2)] += 12.0;
        let [work, spectrum] = [(); 2].map(|()| self.engine.buffer(1));
        self.engine.transform_taps(&taps, work, spectrum);
        spectrum
    }

    /// A buffer that holds `numbers` as a map does: in half floats, on both back ends.
    pub fn map_of(&mut self, numbers: &[f32]) -> Buffer {
        let numbers = &in_halves(numbers);
        let to = self.engine.buffer(numbers.len().div_ceil(2 * self.shape.area()));
        self.engine.run(Op::Layer(LayerOp::Upload { numbers, to }));
        to
    }

    /// The first `count` numbers of a map.
    pub fn numbers_of(&mut self, buffer: Buffer, count: usize) -> Vec<f32> {
        let numbers = self.engine.download(buffer, [count, 1]);
        self.engine.read().unwrap().get(numbers).unwrap().values
    }

    pub fn note_map(&mut self, name: &str, map: Buffer, count: usize) {
        let numbers = self.numbers_of(map, count);
        self.results.push((format!("{MAP} {name}"), numbers));
    }

    /// Notes both parts of the first `layers` of each buffer.
    pub fn note(&mut self, name: &str, buffers: &[Buffer], layers: usize) {
        let whole = Rect::whole(self.shape.width, self.shape.height);
        for (index, &buffer) in buffers.iter().enumerate() {
            for layer in 0..layers {
                let parts = [false, true].map(|imaginary| self.engine.gather_layer(buffer, layer, whole, imaginary));
                let readback = self.engine.read().unwrap();
                let values = parts.map(|part| readback.get(part).unwrap().values).concat();
                self.results.push((format!("{name}, buffer {index}, layer {layer} of {layers}"), values));
            }
        }
    }

    pub fn note_plane(&mut self, name: &str, ticket: Ticket<Plane>) {
        self.results.push((name.into(), self.engine.read().unwrap().get(ticket).unwrap().values));
    }

    pub fn check(&mut self, name: &str, op: Op, buffers: &[Buffer], sum: Option<Sum>) {
        self.engine.run(op);
        self.note(name, buffers, 1);
        if let Some(sum) = sum {
            self.engine.query(Query::Sums(sum));
            let sums = self.engine.read().unwrap().numbers.to_vec().into_iter().filter(|sum| *sum != 0.0);
            self.results.extend(sums.map(|sum| (format!("{name}, sum"), vec![sum])));
        }
    }

    /// Spectra lie differently in the two engines, so they are compared through a product.
    pub fn note_spectrum(&mut self, name: &str, spectrum: Buffer) {
        let (right, to) = (self.kernel(), self.engine.buffer(1));
        self.check(name, Op::Product { left: spectrum, right, conjugate: false, weights: None, to }, &[to], None);
    }

    pub fn check_spectrum(&mut self, name: &str, op: Op, spectrum: Buffer, sum: Option<Sum>) {
        self.check(name, op, &[], sum);
        self.note_spectrum(name, spectrum);
    }

    pub fn check_stored(&mut self, name: &str, buffer: Buffer, pairs: &[Tiles], mut picture: Picture) {
        for (index, tiles) in pairs.iter().enumerate() {
            self.engine.store(buffer, tiles, &picture);
            self.engine.deliver(&mut picture, index + 1 == pairs.len()).unwrap();
        }
        // A last bit may round either way, which 255 times the tolerance allows for.
        let coarse = matches!(picture.samples(), Samples::U8(_));
        let mut values: Vec<f32> =
            with_samples!(picture.samples(), samples => samples.iter().map(|sample| sample.unit()).collect());
        values.push(if coarse { 20.0 } else { 0.0 });
        self.results.push((name.into(), values));
    }
}
