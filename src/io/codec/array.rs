//! Arrays of numbers of any type, as FITS and NumPy store them.

use half::f16;

use crate::io::metadata::{Number, directory::Order};
use crate::{Picture, Samples};

impl Number {
    pub fn size(self) -> usize {
        let (Self::Unsigned(size) | Self::Signed(size) | Self::Float(size)) = self;
        size
    }

    /// The type of a picture's samples.
    pub fn of(picture: &Picture) -> Self {
        match picture.samples() {
            Samples::U8(_) => Self::Unsigned(1),
            Samples::U16(_) => Self::Unsigned(2),
            Samples::F32(_) => Self::Float(4),
        }
    }

    /// The number at a place in an array.
    pub fn read(self, array: &[u8], index: usize, order: Order) -> f64 {
        let bits = order.read(&array[index * self.size()..][..self.size()]);
        match self {
            Self::Unsigned(_) => bits as f64,
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Float(2) => f16::from_bits(bits as u16).into(),
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }

    /// Whether a value, once rounded, is in the type's range.
    pub fn holds(self, value: f64) -> bool {
        let span = 256_f64.powi(self.size() as i32);
        match self {
            Self::Unsigned(_) => (0.0..span).contains(&value.round()),
            Self::Signed(_) => (-span / 2.0..span / 2.0).contains(&value.round()),
            Self::Float(2) => !value.is_finite() || value.abs() <= f16::MAX.into(),
            Self::Float(_) => true,
        }
    }

    pub fn write(self, value: f64, order: Order, array: &mut Vec<u8>) {
        let bits = match self {
            Self::Unsigned(_) => value.round() as u64,
            Self::Signed(_) => value.round() as i64 as u64,
            Self::Float(2) => f16::from_f64(value).to_bits().into(),
            Self::Float(4) => (value as f32).to_bits().into(),
            Self::Float(_) => value.to_bits(),
        };
        match order {
            Order::Little => array.extend_from_slice(&bits.to_le_bytes()[..self.size()]),
            Order::Big => array.extend_from_slice(&bits.to_be_bytes()[8 - self.size()..]),
        }
    }

    /// Samples that hold values of this type as they are.
    pub fn samples(self, values: impl Iterator<Item = f64>) -> Samples {
        match self {
            Self::Unsigned(1) => Samples::U8(values.map(|value| value as u8).collect()),
            Self::Unsigned(2) => Samples::U16(values.map(|value| value as u16).collect()),
            _ => Samples::F32(values.map(|value| value as f32).collect()),
        }
    }
}

/// A sample's own number, not its share of white.
pub fn value(picture: &Picture, index: usize) -> f64 {
    match picture.samples() {
        Samples::U8(values) => values[index].into(),
        Samples::U16(values) => values[index].into(),
        Samples::F32(values) => values[index].into(),
    }
}

pub const WIDENED: &str = "the result goes beyond the range of the input's numbers, so it was written as floats";
