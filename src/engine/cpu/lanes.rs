//! Eight complex numbers at a time, in memory and in vector registers.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};
pub use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, i32x16};

pub(crate) use crate::vectors::vectorised;

/// Numbers in a vector.
pub const LANES: usize = 8;

/// A vector of real numbers.
pub type Real<S> = f32x8<S>;

/// Whether one register holds a whole [`Pack`]. Its parts then cost a shuffle to tell apart, and else nothing.
#[inline(always)]
pub fn is_wide<S: Simd>(_simd: S) -> bool {
    size_of::<S::f32s>() == size_of::<Pack>()
}

/// Eight complex numbers in one cache line.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Pack {
    pub re: [f32; LANES],
    pub im: [f32; LANES],
}

impl Pack {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Pair<S> {
        Pair(bytemuck::cast::<Self, [f32; 2 * LANES]>(*self).simd_into(simd))
    }

    /// One of the two pictures.
    #[inline(always)]
    pub fn part<S: Simd>(&self, simd: S, imaginary: bool) -> Real<S> {
        if imaginary { self.im } else { self.re }.simd_into(simd)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: Pair<S>) {
        *self = bytemuck::cast::<[f32; 2 * LANES], Self>(value.0.into());
    }
}

/// A [`Pack`] in registers. The operators treat the two parts as separate pictures;
/// [`times`](Self::times) and [`times_conjugate`](Self::times_conjugate) are the complex products.
#[derive(Clone, Copy)]
pub struct Pair<S: Simd>(pub f32x16<S>);

macro_rules! part_by_part {
    ($($name:ident $method:ident),*) => {$(
        impl<S: Simd> $name for Pair<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $name<f32> for Pair<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
part_by_part!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Pair<S> {
    #[inline(always)]
    pub fn new(re: Real<S>, im: Real<S>) -> Self {
        Self(re.combine(im))
    }

    #[inline(always)]
    pub fn re(self) -> Real<S> {
        self.0.split().0
    }

    #[inline(always)]
    pub fn im(self) -> Real<S> {
        self.0.split().1
    }

    #[inline(always)]
    pub fn both(value: Real<S>) -> Self {
        Self::new(value, value)
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(f32x16::splat(simd, value))
    }

    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self::new(self.im(), self.re())
    }

    /// What takes a [`swapped`](Self::swapped) number to i times the number, or to −i times.
    #[inline(always)]
    fn signs(self, negative: bool) -> Self {
        let sign = if negative { -1.0 } else { 1.0 };
        Pack { re: [-sign; LANES], im: [sign; LANES] }.load(self.0.simd)
    }

    /// `self` − i·`other` and `self` + i·`other`.
    #[inline(always)]
    pub fn quarter_turns(self, other: Self) -> (Self, Self) {
        if is_wide(self.0.simd) {
            return (other.swapped().mul_add(self.signs(true), self), other.swapped().mul_add(self.signs(false), self));
        }
        (
            Self::new(self.re() + other.im(), self.im() - other.re()),
            Self::new(self.re() - other.im(), self.im() + other.re()),
        )
    }

    /// The complex product with `re` + i·`im`, or with its `conjugate`. Each has the same in both its parts.
    #[inline(always)]
    pub fn turned(self, re: Self, im: Self, conjugate: bool) -> Self {
        if is_wide(self.0.simd) {
            return self.mul_add(re, self.swapped() * (im * self.signs(conjugate)));
        }
        let (re, im) = (re.re(), im.re());
        match conjugate {
            false => Self::new(self.re().mul_sub(re, self.im() * im), self.im().mul_add(re, self.re() * im)),
            true => Self::new(self.re().mul_add(re, self.im() * im), self.im().mul_sub(re, self.re() * im)),
        }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        self.turned(Self::both(other.re()), Self::both(other.im()), false)
    }

    #[inline(always)]
    pub fn times_conjugate(self, other: Self) -> Self {
        self.turned(Self::both(other.re()), Self::both(other.im()), true)
    }

    /// The squared magnitude.
    #[inline(always)]
    pub fn power(self) -> Real<S> {
        self.re().mul_add(self.re(), self.im() * self.im())
    }

    /// `self * factor + addend`, part by part.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn scale_add(self, factor: f32, addend: Self) -> Self {
        self.mul_add(Self::splat(self.0.simd, factor), addend)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub fn at_least(self, floor: f32) -> Self {
        self.max(Self::splat(self.0.simd, floor))
    }

    #[inline(always)]
    pub fn at_most(self, ceiling: f32) -> Self {
        self.min(Self::splat(self.0.simd, ceiling))
    }

    #[inline(always)]
    pub fn within(self, [floor, ceiling]: [f32; 2]) -> Self {
        self.at_least(floor).at_most(ceiling)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// The logarithm of positive numbers, to about one part in a million.
    #[inline(always)]
    pub fn ln(self) -> Self {
        Self(ln(self.0))
    }

    /// `numerator / self`.
    #[inline(always)]
    pub fn under(self, numerator: f32) -> Self {
        Self::splat(self.0.simd, numerator) / self
    }

    /// `then` where `self` is below `limit`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(self, limit: f32, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(limit).select(then.0, otherwise.0))
    }

    /// Each lane's neighbour on the right, given the pack on the right.
    #[inline(always)]
    pub fn shifted_from_right(self, right: Self) -> Self {
        Self::new(self.re().slide::<1>(right.re()), self.im().slide::<1>(right.im()))
    }

    /// Each lane's neighbour on the left, given the pack on the left.
    #[inline(always)]
    pub fn shifted_from_left(self, left: Self) -> Self {
        Self::new(left.re().slide::<7>(self.re()), left.im().slide::<7>(self.im()))
    }

    /// A function of each number, one at a time.
    #[inline(always)]
    pub fn map(self, function: impl Fn(f32) -> f32) -> Self {
        let mut pack = Pack::default();
        pack.store(self);
        pack.re.iter_mut().chain(&mut pack.im).for_each(|value| *value = function(*value));
        pack.load(self.0.simd)
    }

    /// The sum of all sixteen numbers.
    #[inline(always)]
    pub fn total(self) -> f32 {
        (self.re() + self.im()).reduce_sum()
    }
}

/// The exponent is read off the bits, and what is left, from √½ to √2, goes through the series of artanh.
#[inline(always)]
fn ln<S: Simd>(value: f32x16<S>) -> f32x16<S> {
    const ROOT_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
    let bits: i32x16<S> = value.bitcast();
    let exponent = (bits - ROOT_HALF) >> 23;
    let rest: f32x16<S> = (bits - (exponent << 23)).bitcast();
    let t = (rest - 1.0) / (rest + 1.0);
    let series = (t * t).mul_add((t * t).mul_add((t * t).mul_add(2.0 / 7.0, 2.0 / 5.0), 2.0 / 3.0), 2.0);
    exponent.to_float::<f32x16<S>>().mul_add(std::f32::consts::LN_2, t * series)
}
