//! The curve between stored values and linear light.

use std::sync::Arc;

use crate::{Error, Result};

/// Intervals in each table. With 1,024, a round trip through sRGB is good to a 16-bit step or two.
pub const INTERVALS: usize = 1024;

/// How a picture's stored values relate to linear light.
///
/// Beyond 0 to 1 the curve goes on as a straight line, so float values of any size survive.
#[derive(Debug, Clone, PartialEq)]
pub struct ToneCurve {
    /// Linear light at even steps of the stored value, then the stored value at even steps of
    /// the square root of linear light. `None` where stored values are linear.
    tables: Option<Arc<[f32]>>,
}

impl ToneCurve {
    /// The stored values are linear light.
    pub fn linear() -> Self {
        Self { tables: None }
    }

    /// The sRGB curve, which nearly every untagged photo follows.
    pub fn srgb() -> Self {
        Self::tabulate(|v| if v <= 0.04045 { v / 12.92 } else { ((v + 0.055) / 1.055).powf(2.4) })
    }

    /// Any rising curve from a stored value (0 to 1) to linear light. It is scaled to run from 0 to 1.
    pub fn from_fn(to_linear: impl Fn(f64) -> f64) -> Result<Self> {
        let (black, white): (f64, f64) = (to_linear(0.0), to_linear(1.0));
        let scaled = |v: f64| (to_linear(v) - black) / (white - black);
        let steps = || (0..=INTERVALS).map(|i| i as f64 / INTERVALS as f64);
        if !(white > black && steps().map(scaled).is_sorted_by(|a, b| *b >= a - 1e-6)) {
            return Err(Error::Picture("the tone curve does not rise from black to white".into()));
        }
        let straight = steps().all(|v| (scaled(v) - v).abs() < 1e-3);
        Ok(if straight { Self::linear() } else { Self::tabulate(scaled) })
    }

    fn tabulate(to_linear: impl Fn(f64) -> f64) -> Self {
        let steps = || (0..=INTERVALS).map(|i| i as f64 / INTERVALS as f64);
        let invert = |light: f64| {
            let halve = |(low, high): (f64, f64), _| {
                let middle: f64 = 0.5 * (low + high);
                if to_linear(middle) < light { (middle, high) } else { (low, middle) }
            };
            (0..30).fold((0.0, 1.0), halve).0
        };
        let both = steps().map(&to_linear).chain(steps().map(|root| invert(root * root)));
        Self { tables: Some(both.map(|value| value as f32).collect()) }
    }

    /// This curve behind a camera's own, which moves each stored value by the share `contrast` towards a smooth step.
    pub(crate) fn with_contrast(&self, contrast: f32) -> Self {
        if contrast == 0.0 {
            return self.clone();
        }
        let bent = |v: f32| v + contrast * (v * v * (3.0 - 2.0 * v) - v);
        let newton = |goal: f32, v: f32| v - (bent(v) - goal) / (1.0 + contrast * (6.0 * v * (1.0 - v) - 1.0));
        let steps = || (0..=INTERVALS).map(|i| i as f32 / INTERVALS as f32);
        let (goals, mut unbent): (Vec<f32>, Vec<f32>) = steps().zip(steps()).unzip();
        (0..8).for_each(|_| unbent.iter_mut().zip(&goals).for_each(|(v, &goal)| *v = newton(goal, *v)));
        let decoded = unbent.into_iter().map(|stored| self.to_linear(stored));
        Self { tables: Some(decoded.chain(steps().map(|root| bent(self.to_stored(root * root)))).collect()) }
    }

    /// Whether the stored values are linear light.
    pub fn is_linear(&self) -> bool {
        self.tables.is_none()
    }

    /// Linear light for a stored value, where white is 1.
    #[inline]
    pub fn to_linear(&self, stored: f32) -> f32 {
        match &self.tables {
            Some(tables) if (0.0..1.0).contains(&stored) => look_up(tables, stored),
            _ => stored,
        }
    }

    /// The stored value for linear light, where white is 1.
    #[inline]
    pub fn to_stored(&self, light: f32) -> f32 {
        match &self.tables {
            Some(tables) if (0.0..1.0).contains(&light) => look_up(&tables[INTERVALS + 1..], light.sqrt()),
            _ => light,
        }
    }

    /// Both tables, one after the other, for a shader.
    pub(crate) fn tables(&self) -> Option<&[f32]> {
        self.tables.as_deref()
    }
}

/// The value at `position`, from 0 to 1, in a table of [`INTERVALS`].
#[inline]
pub fn look_up(table: &[f32], position: f32) -> f32 {
    let scaled = position * INTERVALS as f32;
    let index = (scaled as u32 as usize).min(INTERVALS - 1);
    table[index] + (table[index + 1] - table[index]) * (scaled - index as f32)
}
