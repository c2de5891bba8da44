//! A blur with the frame that it belongs to.

use super::blur::Blur;
use super::grid::Grid;
use super::plane::{Plane, Rect};
use super::poses::{Pose, Poses, shifts_of};
use super::response::Response;
use super::spared::Spared;
use crate::{Error, Kernel, Result};

/// The blur at every place of a picture of one size: a mix of camera poses, or a grid of kernels.
///
/// One that a job has found also holds the light and the fade, so that it gives the same result again.
#[derive(Debug, Clone, PartialEq)]
pub struct BlurField {
    width: usize,
    height: usize,
    focal_length: Option<f32>,
    poses: Vec<Pose>,
    pub(crate) blur: Blur,
    /// There if a job found this field.
    pub(crate) treatment: Option<Treatment>,
    /// The blurs of further regions. Each adds its own change to the photo, as far as its fade lets that in.
    pub(crate) layers: Vec<BlurField>,
}

/// All but the blur and the settings that decides how a photo is restored.
#[derive(Debug, Clone, PartialEq)]
pub struct Treatment {
    pub response: Response,
    /// See [`Grid::uncertainty`].
    pub uncertainty: f32,
    pub spared: Spared,
}

impl BlurField {
    /// A field from poses with weights of any scale. The focal length is in pixels; `None` takes it as long.
    pub fn new(width: usize, height: usize, focal_length: Option<f32>, mut poses: Vec<Pose>) -> Result<Self> {
        let refuse = |cause: String| Err(Error::Kernel(cause));
        require_pixels(width, height)?;
        if let Some(length) = focal_length.filter(|length| !(*length >= 1.0 && length.is_finite())) {
            return refuse(format!("the focal length must be at least a pixel, not {length}"));
        }
        let sound = |pose: &Pose| {
            pose.weight >= 0.0 && [pose.shift[0], pose.shift[1], pose.roll, pose.weight].iter().all(|v| v.is_finite())
        };
        if let Some(index) = poses.iter().position(|pose| !sound(pose)) {
            return refuse(format!("pose {} must be finite, and its weight not negative", index + 1));
        }
        let sum: f64 = poses.iter().map(|pose| f64::from(pose.weight)).sum();
        if sum == 0.0 {
            return refuse("the blur field has no pose with a weight".into());
        }
        if (sum - 1.0).abs() >= 1e-6 {
            poses.iter_mut().for_each(|pose| pose.weight = (f64::from(pose.weight) / sum) as f32);
        }
        let mix = Poses { poses: poses.clone(), focal_length };
        if mix.window([width, height]).iter().any(|&side| side > Kernel::MAX_SIDE) {
            return refuse(format!(
                "the blur field's kernels are larger than the limit of {} a side",
                Kernel::MAX_SIDE
            ));
        }
        let blur = mix.as_kernel().map_or(Blur::Poses(mix), Blur::Kernel);
        Ok(Self { width, height, focal_length, poses, blur, treatment: None, layers: Vec::new() })
    }

    pub(crate) fn of_grid([width, height]: [usize; 2], grid: Grid) -> Result<Self> {
        require_pixels(width, height)?;
        Ok(Self {
            width,
            height,
            focal_length: None,
            poses: shifts_of(&grid.taps_at([0.5; 2])),
            blur: Blur::Grid(grid),
            treatment: None,
            layers: Vec::new(),
        })
    }

    /// One kernel all over the frame.
    pub(crate) fn of_kernel([width, height]: [usize; 2], kernel: &Kernel) -> Result<Self> {
        Self::new(width, height, None, shifts_of(kernel.plane()))
    }

    pub(crate) fn with_treatment(self, treatment: Option<Treatment>) -> Self {
        Self { treatment, ..self }
    }

    pub(crate) fn with_layers(self, layers: Vec<Self>) -> Self {
        Self { layers, ..self }
    }

    /// The picture's width.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The picture's height.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The focal length in pixels, if it is known.
    pub fn focal_length(&self) -> Option<f32> {
        self.focal_length
    }

    /// The poses, whose weights add up to 1. For a grid they are the taps of the middle's kernel, as shifts.
    pub fn poses(&self) -> &[Pose] {
        &self.poses
    }

    /// The kernel at a place, in pixels from the picture's top left corner. A place outside is moved to the border.
    pub fn kernel_at(&self, x: f32, y: f32) -> Result<Kernel> {
        let inside = |at: f32, side: usize| if at.is_nan() { 0.0 } else { at.clamp(0.0, side as f32) };
        Kernel::from_plane(self.taps_at([inside(x, self.width), inside(y, self.height)]))
    }

    pub(crate) fn taps_at(&self, place: [f32; 2]) -> Plane {
        let shares = [place[0] / self.width as f32, place[1] / self.height as f32];
        let share = |layer: &Self| layer.treatment.as_ref().map_or(1.0, |own| own.spared.share_at(shares));
        let foremost =
            self.layers.iter().fold(self, |most, layer| if share(layer) > share(most) { layer } else { most });
        foremost.blur.taps_at(place, [self.width, self.height])
    }

    /// The field of a `part` of the picture, once that has been brought to `size`. Only its layers keep their treatments.
    pub(crate) fn part(&self, part: Rect, size: [usize; 2]) -> Result<Self> {
        let layers = self.layers.iter().map(|layer| layer.treated_part(part, size)).collect::<Result<_>>()?;
        Ok(self.blur_of_part(part, size)?.with_layers(layers))
    }

    /// The same with its own treatment too.
    pub(crate) fn treated_part(&self, part: Rect, size: [usize; 2]) -> Result<Self> {
        let mut treatment = self.treatment.clone();
        treatment.iter_mut().for_each(|own| own.spared.part = Some(([self.width, self.height], part)));
        Ok(self.part(part, size)?.with_treatment(treatment))
    }

    fn blur_of_part(&self, part: Rect, size: [usize; 2]) -> Result<Self> {
        let zoom = [size[0] as f32 / part.width as f32, size[1] as f32 / part.height as f32];
        let shares = |[x, y]: [usize; 2]| [x as f32 / self.width as f32, y as f32 / self.height as f32];
        if let Blur::Grid(grid) = &self.blur {
            return Self::of_grid(
                size,
                grid.part(shares([part.left, part.top]), shares([part.width, part.height]), zoom[0])?,
            );
        }
        let offset = [part.middle()[0] - 0.5 * self.width as f32, part.middle()[1] - 0.5 * self.height as f32];
        let moved = |pose: &Pose| {
            let [x, y] = pose.displacement(offset, self.focal_length);
            Pose::new([x * zoom[0], y * zoom[1]], pose.roll, pose.weight)
        };
        let focal_length = self.focal_length.map(|length| (length * zoom[0]).max(1.0));
        Self::new(size[0], size[1], focal_length, self.poses.iter().map(moved).collect())
    }
}

fn require_pixels(width: usize, height: usize) -> Result<()> {
    match width.min(height) {
        0 => Err(Error::Kernel(format!("a blur field cannot be for a {width}×{height} picture"))),
        _ => Ok(()),
    }
}
