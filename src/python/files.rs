//! The jobs that read and write files.

use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::run::run;
use super::settings::Settings;
use super::{Dict, findings, left_out, named, outlook};
use crate::io::{self, Encoding, Format, Frames, Limits, Merged, Photo};
use crate::{Options, Result, Verdict};

fn open(source: &Path) -> Result<Photo> {
    Photo::open(source, &Limits::default()).map_err(|error| named(error, source))
}

fn encoding_for(destination: &Path) -> PyResult<Encoding> {
    let unknown = || {
        PyValueError::new_err(format!("{} does not name a format that is written, such as .tif", destination.display()))
    };
    Ok(Encoding { format: Some(Format::named(destination).ok_or_else(unknown)?), ..Encoding::default() })
}

#[pyfunction]
pub fn deblur_file(
    py: Python<'_>,
    source: PathBuf,
    destination: PathBuf,
    field: Option<PathBuf>,
    changed_only: bool,
    settings: Settings,
) -> PyResult<Dict<'_>> {
    let encoding = encoding_for(&destination)?;
    let ((report, losses), mut warnings) = run(py, settings, |deblurrer, options| {
        let photo = open(&source)?;
        photo.check(&encoding)?;
        let result = photo.deblur(deblurrer, options)?;
        options.monitor.check()?;
        if changed_only && result.report.verdict != Verdict::Deblurred {
            return Ok((result.report, Vec::new()));
        }
        if let Some(path) = &field {
            io::save_field(path, &photo.field(&result.report)?).map_err(|error| named(error, path))?;
        }
        Ok((result.report, result.photo.save(&destination, &encoding).map_err(|error| named(error, &destination))?))
    })?;
    warnings.extend(losses);
    findings(py, &report, warnings)
}

/// The findings, the file that gave the view, and its moment if it is a clip. `reference` is a place among the `sources`.
#[pyfunction]
pub fn burst_file(
    py: Python<'_>,
    sources: Vec<PathBuf>,
    reference: Option<usize>,
    at: Option<f64>,
    destination: PathBuf,
    settings: Settings,
) -> PyResult<(Dict<'_>, PathBuf, Option<f64>)> {
    let encoding = encoding_for(&destination)?;
    let ((report, warnings, (source, moment)), _) = run(py, settings, |deblurrer, options| {
        let mut frames = Frames { at, monitor: options.monitor.clone(), ..Frames::default() };
        for (index, path) in sources.iter().enumerate() {
            if reference == Some(index) { frames.add_reference(path) } else { frames.add(path) }
                .map_err(|error| named(error, path))?;
        }
        frames.add_own_clip().map_err(|error| named(error, &sources[0]))?;
        frames.check()?;
        let Frames { photos, mut sources, reference, mut warnings, .. } = frames;
        let Merged { photo, report, reference, frames } =
            Photo::burst(photos, deblurrer, &Options { reference, ..options.clone() })?;
        options.monitor.check()?;
        warnings.extend(left_out(&frames));
        warnings.extend(photo.save(&destination, &encoding).map_err(|error| named(error, &destination))?);
        Ok((report, warnings, sources.swap_remove(reference)))
    })?;
    Ok((findings(py, &report, warnings)?, source, moment))
}

#[pyfunction]
pub fn check_file(py: Python<'_>, source: PathBuf, settings: Settings) -> PyResult<Dict<'_>> {
    outlook(py, run(py, settings, |deblurrer, options| open(&source)?.check_blur(deblurrer, options))?.0)
}

/// The extension that the command gives to the result of this file.
#[pyfunction]
pub fn result_extension(source: PathBuf) -> PyResult<String> {
    if Frames::is_clip(&source) {
        return Ok(Format::Jpeg.extension().into());
    }
    let format = Format::of_file(&source).map_err(|error| named(error, &source))?.or(Format::named(&source));
    let own = source.extension().filter(|_| format.is_some() && Format::named(&source) == format);
    Ok(own.map_or(format.unwrap_or(Format::Png).extension().into(), |own| own.to_string_lossy().into()))
}
