//! Blur fields as files and as pictures. Like kernel files, they show the blur as the photo is displayed.

mod drawing;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use gpudeblur::{BlurField, Kernel, Pose, Report};

use crate::batch::{Kind, Target};
use crate::names::shown;
use crate::output::{self, Existing};
use crate::photo::{self, Encoding, Format, Metadata, Orientation};

/// Room for a pose for each tap of the largest kernel.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Blur")]
pub struct FieldOutputs {
    /// Also write the blur of the whole frame, as camera poses: .json
    #[arg(long, value_name = "FILE|FOLDER")]
    save_field: Option<PathBuf>,
    /// Also draw the blur of the whole frame, as a grid of kernels
    #[arg(long, value_name = "FILE|FOLDER")]
    draw_field: Option<PathBuf>,
}

impl FieldOutputs {
    /// The file and the drawing, as companions of a command's output.
    pub fn targets(&self) -> [Target<'_>; 2] {
        let drawing: Kind = Kind::Picture(Some(Format::Png));
        [
            Target { flag: "--save-field", given: self.save_field.as_deref(), suffix: "-field", kind: Kind::Field },
            Target { flag: "--draw-field", given: self.draw_field.as_deref(), suffix: "-field", kind: drawing },
        ]
    }
}

pub fn load(path: &Path) -> Result<BlurField> {
    let attempt = || -> Result<BlurField> {
        let mut bytes: Vec<u8> = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "a field file may be at most {} MB", MAX_FILE_BYTES >> 20);
        text::parse(&bytes)
    };
    attempt().with_context(|| format!("field {}", shown(path)))
}

/// Writes the blur of a picture of this stored size to whichever `paths` of [`FieldOutputs::targets`] there are.
pub fn save(
    paths: [&Option<PathBuf>; 2],
    report: &Report,
    (size, orientation): ((usize, usize), Orientation),
    existing: Existing,
) -> Result<()> {
    let [file, drawing] = paths;
    if file.is_none() && drawing.is_none() {
        return Ok(());
    }
    let field: BlurField = match &report.field {
        Some(field) => orientation.turn_field(field)?,
        None => orientation.turn_field(&uniform(&report.kernel, size)?)?,
    };
    if let Some(path) = file {
        output::write(path, text::write(&field).as_bytes(), existing)?;
    }
    if let Some(path) = drawing {
        let encoding: Encoding = Encoding { format: Format::named(path).unwrap_or(Format::Png), quality: None };
        let bytes: Vec<u8> = photo::encode(&drawing::grid(&field)?, &Metadata::default(), encoding, &mut Vec::new())?;
        output::write(path, &bytes, existing)?;
    }
    Ok(())
}

/// A pose for each tap. With no roll and no focal length, each moves the whole picture alike.
fn uniform(kernel: &Kernel, (width, height): (usize, usize)) -> Result<BlurField> {
    let offset = |at: usize, side: usize| at as f32 - (side / 2) as f32;
    let pose = |(index, &tap): (usize, &f32)| {
        let (x, y): (usize, usize) = (index % kernel.width(), index / kernel.width());
        (tap > 0.0).then(|| Pose::new([offset(x, kernel.width()), offset(y, kernel.height())], 0.0, tap))
    };
    Ok(BlurField::new(width, height, None, kernel.taps().iter().enumerate().filter_map(pose).collect())?)
}
