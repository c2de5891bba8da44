//! Flat things that people build. Their straight lines are what an estimate most easily takes for blur.

use std::f32::consts::PI;

use fastrand::Rng;

use super::print::Print;
use super::wall::Wall;
use crate::model::plane::Plane;
use crate::simulate::random::{between, chance, normal_pair};

/// The share of a sheet's sides that lies within its margins.
const PRINTED: f32 = 0.8;

/// What is painted on a panel. Lengths are in pixels.
#[derive(Debug, Clone, Copy)]
enum Pattern {
    Blank,
    Wall(Wall),
    /// Rails, shelves or wires.
    Fence {
        period: f32,
        rail: f32,
    },
    /// A bar code: each bit is a bar or a gap.
    Bars {
        module: f32,
        code: u128,
    },
    Print {
        print: Print,
        size: f32,
    },
}

/// What a panel is to its view.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// One thing among others.
    Thing,
    /// A pattern that fills it.
    Cover,
    /// A wall or a pavement that fills it, and is often seen at a slant.
    Masonry,
    /// Its subject: a page, a sign or a label, with dark ink and a margin.
    Sheet,
}

impl Pattern {
    fn random(role: Role, random: &mut Rng) -> Self {
        let period = [(); 2].map(|()| between(random, 7.0, 130.0));
        let line = between(random, 0.8, 0.4 * period[0].min(period[1]));
        let first = match role {
            Role::Thing => 0,
            Role::Cover => 3,
            Role::Masonry => return Self::Wall(Wall::of_bricks(random)),
            Role::Sheet => 7,
        };
        match random.u8(first..11) {
            0..3 => Self::Blank,
            3..5 => Self::Wall(Wall::even(period, line, random.bool())),
            5..7 => Self::Fence { period: period[0], rail: line },
            7 => Self::Bars { module: between(random, 2.0, 9.0), code: random.u128(..) },
            _ => Self::Print { print: Print::random(random), size: between(random, 9.0, 90.0) },
        }
    }

    /// How deep a place lies within the lines.
    fn depth(&self, [x, y]: [f32; 2]) -> f32 {
        match *self {
            Self::Blank => -1.0,
            Self::Wall(wall) => wall.depth([x, y]),
            Self::Fence { period, rail } => 0.5 * rail - (x - period * (x / period).round()).abs(),
            Self::Bars { module, code } => {
                let (at, within) = ((x / module).floor(), x.rem_euclid(module));
                let is_bar = |at: f32| code >> (at as i32).rem_euclid(128) & 1 == 1;
                let edges = [(at - 1.0, within), (at + 1.0, module - within)]
                    .into_iter()
                    .filter(|edge| is_bar(edge.0) != is_bar(at));
                edges.map(|edge| edge.1).fold(module, f32::min) * if is_bar(at) { 1.0 } else { -1.0 }
            }
            Self::Print { print, size } => size * print.depth([x / size, y / size]),
        }
    }

    /// A factor on the ground's light.
    fn shade(&self, place: [f32; 2]) -> f32 {
        if let Self::Wall(wall) = self { wall.shade(place) } else { 1.0 }
    }
}

fn colour(random: &mut Rng) -> [f32; 3] {
    let (shade, saturation) = (0.03 + random.f32(), random.f32().powi(2));
    [(); 3].map(|()| (shade * (1.0 - saturation * random.f32())).min(1.0))
}

/// Paints a random panel, seen in perspective, over red, green and blue.
pub fn paint(planes: &mut [Plane; 3], role: Role, random: &mut Rng) {
    let (width, height, is_sheet) = (planes[0].width, planes[0].height, role == Role::Sheet);
    let middle =
        [width, height].map(|side| side as f32 * if is_sheet { 0.4 + 0.2 * random.f32() } else { random.f32() });
    let half = [width, height].map(|side| match role {
        Role::Thing => between(random, 15.0, 260.0),
        Role::Cover | Role::Masonry => width.max(height) as f32,
        Role::Sheet => side as f32 * between(random, 0.25, 0.75),
    });
    let tilt = if chance(random, 0.7) { 0.08 * normal_pair(random)[0] * random.f32() } else { PI * random.f32() };
    let (sin, cos) = (tilt + 0.5 * PI * f32::from(chance(random, 0.3))).sin_cos();
    let slant = if role == Role::Masonry { 1.4 } else { 0.4 };
    let depth_slope = [0, 1].map(|axis| slant * (random.f32() - 0.5) * random.f32() / half[axis]);
    let (pattern, round) = (Pattern::random(role, random), chance(random, 0.2) && !is_sheet);
    let (ground, shading) = (colour(random), normal_pair(random).map(|slope| 0.1 * slope));
    let (other, contrast) = (colour(random), between(random, 0.3, 1.0));
    let (ground, other, contrast) = match role {
        Role::Sheet => (ground.map(|value| 0.62 + 0.35 * value), other.map(|value| 0.25 * value), contrast.sqrt()),
        // Mortar is lighter than its bricks more often than not.
        Role::Masonry if chance(random, 0.6) => {
            (ground.map(|value| 0.1 + 0.5 * value), other.map(|value| 0.65 + 0.3 * value), contrast.sqrt())
        }
        _ => (ground, other, contrast),
    };
    // A fence may be all that there is. Else a little of what lay below stays, as the texture of the paint.
    let open = !matches!(pattern, Pattern::Blank) && chance(random, 0.25) && !is_sheet;
    let (opacity, edge) = (1.0 - 0.25 * random.f32().powi(2), between(random, 1.0, 2.2));
    let cover = |depth: f32| (0.5 + depth / edge).clamp(0.0, 1.0);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let (across, down) = (x as f32 - middle[0], y as f32 - middle[1]);
        let turned = [cos * across + sin * down, cos * down - sin * across];
        let distance = (1.0 + depth_slope[0] * turned[0] + depth_slope[1] * turned[1]).max(0.1);
        let [u, v] = turned.map(|at| at / distance);
        let inside = cover(match round {
            true => (1.0 - ((u / half[0]).powi(2) + (v / half[1]).powi(2)).sqrt()) * half[0].min(half[1]),
            false => (half[0] - u.abs()).min(half[1] - v.abs()),
        });
        if inside > 0.0 {
            let printed =
                if is_sheet { (PRINTED * half[0] - u.abs()).min(PRINTED * half[1] - v.abs()) } else { f32::MAX };
            let ink = cover(pattern.depth([u, v]).min(printed));
            let light = 1.0 + shading[0] * u / half[0] + shading[1] * v / half[1];
            let share = opacity * inside * if open { ink } else { 1.0 };
            let shade = pattern.shade([u, v]);
            let ground = ground.map(|value| shade * value);
            for (colour, plane) in planes.iter_mut().enumerate() {
                let paint = light * (ground[colour] + contrast * ink * (other[colour] - ground[colour]));
                plane[(x, y)] += share * (paint.clamp(0.0, 1.0) - plane[(x, y)]);
            }
        }
    }
}
