//! Scenes to photograph: views of a sharp photo, with things drawn into them.

mod panel;
pub mod print;
mod wall;

use std::f32::consts::TAU;

use fastrand::Rng;

use self::panel::Role;
use super::random::{between, chance};
use crate::Picture;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, mirror};

/// The area in which a drawn scene has from 2 to 12 panels.
const PANEL_AREA: f32 = 200_000.0;

/// Red, green and blue of a random part of `photo`, which is in RGB, with `step` of its pixels to each of the view's.
/// Where the photo is too small it is mirrored.
pub fn view(photo: &Picture, [width, height]: [usize; 2], step: f32, random: &mut Rng) -> [Plane; 3] {
    let [across, down] = [width, height].map(|side| (step * side as f32) as usize + 2);
    let [left, top] = [(photo.width(), across), (photo.height(), down)].map(|(side, span)| {
        let start = random.usize(..=side.saturating_sub(span));
        (start..start + span).map(|at| mirror(at as isize, side)).collect::<Vec<usize>>()
    });
    let mut order = [0, 1, 2];
    if chance(random, 0.3) {
        random.shuffle(&mut order);
    }
    order.map(|colour| {
        let part = with_samples!(photo.samples(), samples => {
            Plane::from_fn(across, down, |x, y| samples[(top[y] * photo.width() + left[x]) * 3 + colour].unit())
        });
        let part = part.smoothed(0.35 * (step - 1.0).max(0.0));
        Plane::from_fn(width, height, |x, y| part.sample(x as f32 * step, y as f32 * step))
    })
}

/// Draws walls, fences, print and blank things over a view. At times the view first fades to a bare surround.
pub fn furnish(planes: &mut [Plane; 3], random: &mut Rng) {
    if chance(random, 0.4) {
        let (shade, kept) = (random.f32(), between(random, 0.01, 0.3));
        planes.iter_mut().for_each(|plane| *plane = plane.map(|value| shade + kept * (value - shade)));
    }
    let areas = (planes[0].values.len() as f32 / PANEL_AREA).max(1.0);
    (0..(between(random, 2.0, 13.0) * areas) as usize).for_each(|_| panel::paint(planes, Role::Thing, random));
}

/// Leaves a view little of its contrast.
pub fn fog(planes: &mut [Plane; 3], random: &mut Rng) {
    let (shade, kept) = (0.3 + 0.55 * random.f32(), between(random, 0.06, 0.4));
    planes.iter_mut().for_each(|plane| *plane = plane.map(|value| shade + kept * (value - shade)));
}

/// Prints a view through a halftone screen, which each colour has at its own angle or all at one.
pub fn screen(planes: &mut [Plane; 3], random: &mut Rng) {
    let (pace, first) = (TAU / between(random, 3.5, 12.0), TAU * random.f32());
    let turn = if random.bool() { 0.0 } else { TAU / 12.0 };
    for (colour, plane) in planes.iter_mut().enumerate() {
        let (sin, cos) = (first + turn * colour as f32).sin_cos();
        *plane = Plane::from_fn(plane.width, plane.height, |x, y| {
            let [u, v] = [cos * x as f32 + sin * y as f32, cos * y as f32 - sin * x as f32];
            let threshold = 0.5 + 0.25 * ((pace * u).cos() + (pace * v).cos());
            0.08 + 0.85 * (0.5 + 3.0 * (plane[(x, y)] - threshold) / pace).clamp(0.0, 1.0)
        });
    }
}

/// Covers all of a view with one wall, fence, bar code or page.
pub fn paper(planes: &mut [Plane; 3], random: &mut Rng) {
    panel::paint(planes, Role::Cover, random);
}

/// Covers all of a view with bricks or paving stones.
pub fn pave(planes: &mut [Plane; 3], random: &mut Rng) {
    panel::paint(planes, Role::Masonry, random);
}

/// Holds a page, a sign or a label up before a view.
pub fn sheet(planes: &mut [Plane; 3], random: &mut Rng) {
    panel::paint(planes, Role::Sheet, random);
}
