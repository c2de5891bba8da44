//! Doing to a gain map what was done to its picture, so that an HDR screen shows no ghost of the old blur.
//!
//! The map holds the logarithm of a ratio of two pictures that share one blur. It is taken as blurred in its stored
//! values, which is exact for weak contrast.

use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::simulate::{Shape, Simulation};
use crate::{Deblurrer, Kernel, Light, Options, Picture, Report, Result};

/// The `map` without the blur that the `report` found in the stored `picture`.
pub fn deblur(
    map: &Picture,
    picture: &Picture,
    report: &Report,
    deblurrer: &mut Deblurrer,
    &Options { strength, amount, network, .. }: &Options,
) -> Result<Picture> {
    let ratio = ratio(map, picture);
    let mut options = Options { light: Some(Light::Encoded), strength, amount, network, ..Options::default() };
    match &report.field {
        Some(field) => {
            let (whole, size) = (Rect::whole(field.width(), field.height()), [map.width(), map.height()]);
            // Layers are told apart by their fades.
            let mut part =
                if field.layers.is_empty() { field.part(whole, size)? } else { field.treated_part(whole, size)? };
            let layers = part.layers.iter_mut().map(|layer| &mut layer.treatment);
            for own in layers.chain([&mut part.treatment]).flatten() {
                (own.response, own.spared.inside) = (Response::ENCODED, None);
            }
            options.field = Some(part);
        }
        None => options.kernel = Some(resized(&report.kernel, ratio, map)?),
    }
    Ok(deblurrer.deblur(map, &options)?.picture)
}

/// The `map` under the blur `kernel` of the stored `picture`.
pub fn blur(map: &Picture, picture: &Picture, kernel: &Kernel) -> Result<Picture> {
    let mut simulation = Simulation::new(Shape::Kernel(resized(kernel, ratio(map, picture), map)?));
    simulation.light = Light::Encoded;
    simulation.apply(map)
}

fn ratio(map: &Picture, picture: &Picture) -> [f32; 2] {
    [map.width() as f32 / picture.width() as f32, map.height() as f32 / picture.height() as f32]
}

/// The kernel in the pixels of the map, and no larger than it. Each tap is shared among the four nearest.
fn resized(kernel: &Kernel, ratio: [f32; 2], map: &Picture) -> Result<Kernel> {
    let (halves, sides) = ([kernel.width() / 2, kernel.height() / 2], [map.width(), map.height()]);
    let reach = [0, 1].map(|axis| {
        ((halves[axis] as f32 * ratio[axis]).ceil() as usize).min((sides[axis].min(Kernel::MAX_SIDE) - 1) / 2)
    });
    let [width, height] = reach.map(|reach| 2 * reach + 1);
    let shares = |axis: usize, index: usize| {
        let last = 2 * reach[axis];
        let place = ((index as f32 - halves[axis] as f32) * ratio[axis] + reach[axis] as f32).clamp(0.0, last as f32);
        [(place as usize, 1.0 - place.fract()), ((place as usize + 1).min(last), place.fract())]
    };
    let mut taps = vec![0.0; width * height];
    for (index, tap) in kernel.taps().iter().enumerate() {
        for (y, down) in shares(1, index / kernel.width()) {
            for (x, across) in shares(0, index % kernel.width()) {
                taps[y * width + x] += tap * across * down;
            }
        }
    }
    Kernel::new(width, height, taps)
}
