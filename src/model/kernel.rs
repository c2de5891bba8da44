//! The blur kernel as callers see it.

use super::plane::Plane;
use crate::{Error, Result};

/// The picture of a blurred point of light: odd sides, no negative tap, and a sum of 1.
///
/// The middle tap is the point's own place, so a kernel whose weight lies off the middle moves the picture.
#[derive(Debug, Clone, PartialEq)]
pub struct Kernel {
    taps: Plane,
    /// Those of red, green and blue, if they differ. `taps` is then their mean.
    colours: Option<Box<[Kernel; 3]>>,
    /// Whether it is a plain shape that someone has set by eye.
    pub(crate) is_rough: bool,
}

impl Kernel {
    /// The longest side that a kernel may have.
    pub const MAX_SIDE: usize = 401;

    /// A kernel from row-major taps of any scale.
    ///
    /// An even side gets one more row or column of zeros, after the last.
    ///
    /// ```
    /// let line = gpudeblur::Kernel::new(3, 1, vec![1.0, 2.0, 1.0])?;
    /// assert_eq!(line.taps(), [0.25, 0.5, 0.25]);
    /// # Ok::<(), gpudeblur::Error>(())
    /// ```
    pub fn new(width: usize, height: usize, taps: Vec<f32>) -> Result<Self> {
        let refuse = |cause: String| Err(Error::Kernel(cause));
        if width.max(height) > Self::MAX_SIDE {
            return refuse(format!("the kernel is {width}×{height}; the limit is {} a side", Self::MAX_SIDE));
        }
        if taps.is_empty() || taps.len() != width * height {
            return refuse(format!("a {width}×{height} kernel cannot be made of {} taps", taps.len()));
        }
        let given = Plane { width, height, values: taps };
        if let Some((x, y, tap)) = given.cells().find(|(_, _, tap)| !tap.is_finite() || *tap < 0.0) {
            return refuse(format!(
                "the kernel holds {tap} in row {}, column {}; taps must be finite and not negative",
                y + 1,
                x + 1
            ));
        }
        let sum: f64 = given.values.iter().map(|&tap| f64::from(tap)).sum();
        if sum == 0.0 {
            return refuse("the kernel is all zeros".into());
        }
        // A kernel that is normalised already keeps its bits, so that saving and loading changes nothing.
        let scale: f64 = if (sum - 1.0).abs() < 1e-6 { 1.0 } else { 1.0 / sum };
        let tap = |x: usize, y: usize| (f64::from(given.at(x as isize, y as isize)) * scale) as f32;
        Ok(Self { taps: Plane::from_fn(width | 1, height | 1, tap), colours: None, is_rough: false })
    }

    /// A kernel for each of red, green and blue, as a lens's colour fringes call for. They must be of one size.
    ///
    /// A photo in colour is restored colour by colour. Its [`taps`](Self::taps) are their mean, which serves for a grey one.
    pub fn of_colours(colours: [Self; 3]) -> Result<Self> {
        let colours = colours.map(|kernel| Self { colours: None, ..kernel });
        let [red, green, blue] = colours.each_ref().map(Self::plane);
        if [red, blue].iter().any(|taps| (taps.width, taps.height) != (green.width, green.height)) {
            return Err(Error::Kernel("the kernels of red, green and blue must be of one size".into()));
        }
        if red == green && blue == green {
            return Ok(colours[1].clone());
        }
        let mean = Plane::from_fn(green.width, green.height, |x, y| red[(x, y)] + green[(x, y)] + blue[(x, y)]);
        Ok(Self { colours: Some(Box::new(colours)), ..Self::from_plane(mean)? })
    }

    /// The kernels of red, green and blue, if they differ.
    pub fn colours(&self) -> Option<&[Self; 3]> {
        self.colours.as_deref()
    }

    /// No blur: a single tap.
    pub fn identity() -> Self {
        Self { taps: Plane { width: 1, height: 1, values: vec![1.0] }, colours: None, is_rough: false }
    }

    /// Taps in a row.
    pub fn width(&self) -> usize {
        self.taps.width
    }

    /// Taps in a column.
    pub fn height(&self) -> usize {
        self.taps.height
    }

    /// The taps, row by row.
    pub fn taps(&self) -> &[f32] {
        &self.taps.values
    }

    pub(crate) fn from_plane(taps: Plane) -> Result<Self> {
        Self::new(taps.width, taps.height, taps.values)
    }

    /// The kernel with a `change` made to the taps of each colour.
    pub(crate) fn map(&self, change: impl Fn(&Plane) -> Plane) -> Result<Self> {
        let changed = |kernel: &Self| Self::from_plane(change(&kernel.taps));
        match self.colours() {
            Some([red, green, blue]) => Self::of_colours([changed(red)?, changed(green)?, changed(blue)?]),
            None => Ok(Self { is_rough: self.is_rough, ..changed(self)? }),
        }
    }

    pub(crate) fn plane(&self) -> &Plane {
        &self.taps
    }
}
