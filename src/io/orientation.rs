//! The eight ways in which stored pixels are turned for display.

use std::borrow::Cow;

use crate::model::blur::Blur;
use crate::model::field::Treatment;
use crate::model::grid::Grid;
use crate::model::plane::{Plane, Rect};
use crate::{BlurField, Kernel, Mask, Picture, Pose, Region, Result, Samples};

/// From stored to displayed: first the mirrors, then the swap of the axes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Orientation {
    mirror_x: bool,
    mirror_y: bool,
    swap: bool,
}

impl Orientation {
    /// From the Exif tag. Like viewers, this takes a value outside 1 to 8 as upright.
    pub fn from_tag(tag: u64) -> Self {
        Self {
            mirror_x: matches!(tag, 2 | 3 | 7 | 8),
            mirror_y: matches!(tag, 3 | 4 | 6 | 7),
            swap: matches!(tag, 5..=8),
        }
    }

    /// From displayed to stored.
    pub fn inverse(self) -> Self {
        if self.swap { Self { mirror_x: self.mirror_y, mirror_y: self.mirror_x, swap: true } } else { self }
    }

    /// The size after turning.
    pub fn size(self, width: usize, height: usize) -> (usize, usize) {
        if self.swap { (height, width) } else { (width, height) }
    }

    /// The index of the pixel, in a picture of this size, that is turned to `(x, y)`.
    pub fn source(self, x: usize, y: usize, width: usize, height: usize) -> usize {
        let (x, y) = self.size(x, y);
        (if self.mirror_y { height - 1 - y } else { y }) * width + if self.mirror_x { width - 1 - x } else { x }
    }

    pub fn turn_kernel(self, kernel: &Kernel) -> Result<Kernel> {
        kernel.map(|taps| self.turn_plane(taps))
    }

    fn turn_plane(self, plane: &Plane) -> Plane {
        let (width, height) = self.size(plane.width, plane.height);
        Plane { width, height, values: self.turn(&plane.values, plane.width, plane.height) }
    }

    /// A region that lies in a picture of this size.
    pub fn turn_region(self, region: Region, (width, height): (usize, usize)) -> Region {
        let x = if self.mirror_x { width - region.x - region.width } else { region.x };
        let y = if self.mirror_y { height - region.y - region.height } else { region.y };
        let ((x, y), (width, height)) = (self.size(x, y), self.size(region.width, region.height));
        Region::new(x, y, width, height)
    }

    pub fn turn_rect(self, Rect { left, top, width, height }: Rect, size: (usize, usize)) -> Rect {
        let turned = self.turn_region(Region::new(left, top, width, height), size);
        Rect { left: turned.x, top: turned.y, width: turned.width, height: turned.height }
    }

    pub fn turn_mask(self, mask: Mask) -> Mask {
        if self == Self::default() {
            return mask;
        }
        let (width, height) = self.size(mask.width, mask.height);
        Mask { width, height, levels: self.turn(&mask.levels, mask.width, mask.height).into() }
    }

    pub fn turn_field(self, field: &BlurField) -> Result<BlurField> {
        let turn_rect = |rect: Rect| self.turn_rect(rect, (field.width(), field.height()));
        let mut treatment = field.treatment.clone();
        if let Some(Treatment { spared, .. }) = &mut treatment {
            (spared.inside, spared.fade) =
                (spared.inside.map(turn_rect), spared.fade.as_ref().map(|fade| self.turn_plane(fade)));
        }
        let layers = field.layers.iter().map(|layer| self.turn_field(layer)).collect::<Result<_>>()?;
        Ok(self.turn_blur(field)?.with_treatment(treatment).with_layers(layers))
    }

    fn turn_blur(self, field: &BlurField) -> Result<BlurField> {
        let (width, height) = self.size(field.width(), field.height());
        if let Blur::Grid(grid) = &field.blur {
            let cells = self.turn(&grid.kernels.iter().collect::<Vec<&Kernel>>(), grid.columns, grid.rows);
            let kernels = cells.into_iter().map(|kernel| self.turn_kernel(kernel)).collect::<Result<_>>()?;
            let (columns, rows) = self.size(grid.columns, grid.rows);
            return BlurField::of_grid([width, height], Grid::new(columns, rows, kernels, grid.uncertainty)?);
        }
        // Subtracting from 0 leaves no negative zero.
        let flip = |value: f32, flipped: bool| if flipped { 0.0 - value } else { value };
        let turn = |pose: &Pose| {
            let (x, y) = (flip(pose.shift[0], self.mirror_x), flip(pose.shift[1], self.mirror_y));
            // The swap is a reflection too, and each reflection reverses the sense of a turn.
            let roll = flip(pose.roll, self.mirror_x ^ self.mirror_y ^ self.swap);
            Pose::new(if self.swap { [y, x] } else { [x, y] }, roll, pose.weight)
        };
        BlurField::new(width, height, field.focal_length(), field.poses().iter().map(turn).collect())
    }

    /// The pixels that display under `other` as `picture` does under this orientation.
    pub fn store_as(self, other: Self, picture: Picture) -> Result<Picture> {
        if self == other {
            return Ok(picture);
        }
        Ok(other.inverse().turn_picture(self.turn_picture(Cow::Owned(picture))?)?.into_owned())
    }

    pub fn turn_picture(self, picture: Cow<'_, Picture>) -> Result<Cow<'_, Picture>> {
        if self == Self::default() {
            return Ok(picture);
        }
        let (width, height) = (picture.width(), picture.height());
        let samples = match picture.samples() {
            Samples::U8(values) => Samples::U8(self.turn(values, width, height)),
            Samples::U16(values) => Samples::U16(self.turn(values, width, height)),
            Samples::F32(values) => Samples::F32(self.turn(values, width, height)),
        };
        let (width, height) = self.size(width, height);
        Ok(Cow::Owned(Picture::new(width, height, picture.channels(), samples)?.with_tone(picture.tone().clone())))
    }

    fn turn<T: Copy>(self, values: &[T], width: usize, height: usize) -> Vec<T> {
        let channels = values.len() / (width * height);
        let (columns, rows) = self.size(width, height);
        let mut turned = Vec::with_capacity(values.len());
        for y in 0..rows {
            for x in 0..columns {
                turned.extend_from_slice(&values[self.source(x, y, width, height) * channels..][..channels]);
            }
        }
        turned
    }
}
