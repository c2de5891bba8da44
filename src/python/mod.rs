//! `gpudeblur._native`: the jobs, for the Python package in `python/`, which deals with NumPy's layouts and types.

mod arrays;
mod files;
mod run;
mod settings;

use std::path::Path;

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use self::arrays::{Array, to_bytes};
use self::run::run;
use self::settings::Settings;
use crate::{BurstFrame, Check, Error, Kernel, Light, Options, Report, Verdict};

type Dict<'py> = Bound<'py, PyDict>;
type Bytes<'py> = Bound<'py, PyByteArray>;

#[pyfunction]
fn deblur<'py>(py: Python<'py>, image: Array, settings: Settings) -> PyResult<(Bytes<'py>, Dict<'py>)> {
    let picture = image.into_picture()?;
    let (outcome, warnings) = run(py, settings, |deblurrer, options| deblurrer.deblur(&picture, options))?;
    drop(picture);
    Ok((to_bytes(py, &outcome.picture), findings(py, &outcome.report, warnings)?))
}

#[pyfunction]
fn estimate(py: Python<'_>, image: Array, settings: Settings) -> PyResult<Dict<'_>> {
    let picture = image.into_picture()?;
    let (report, warnings) = run(py, settings, |deblurrer, options| deblurrer.estimate(&picture, options))?;
    findings(py, &report, warnings)
}

/// The result, the findings, the reference's place, and each frame's weight.
#[pyfunction]
fn burst(
    py: Python<'_>,
    frames: Vec<Array>,
    reference: Option<usize>,
    settings: Settings,
) -> PyResult<(Bytes<'_>, Dict<'_>, usize, Vec<f32>)> {
    let frames = frames.into_iter().map(Array::into_picture).collect::<Result<Vec<_>, Error>>()?;
    let (burst, mut warnings) =
        run(py, settings, |deblurrer, options| deblurrer.burst(&frames, &Options { reference, ..options.clone() }))?;
    warnings.extend(left_out(&burst.frames));
    let weights = burst.frames.iter().map(|frame| frame.weight).collect();
    Ok((to_bytes(py, &burst.picture), findings(py, &burst.report, warnings)?, burst.reference, weights))
}

fn left_out(frames: &[BurstFrame]) -> impl Iterator<Item = String> {
    frames
        .iter()
        .zip(0..)
        .filter_map(|(frame, index)| frame.left_out.map(|mismatch| format!("frame {index} was left out: {mismatch}")))
}

#[pyfunction]
fn check(py: Python<'_>, image: Array, settings: Settings) -> PyResult<Dict<'_>> {
    let picture = image.into_picture()?;
    outlook(py, run(py, settings, |deblurrer, options| deblurrer.check(&picture, options))?.0)
}

/// The fields of `gpudeblur.Check`.
fn outlook(py: Python<'_>, Check { blur_size, kind, verdict, confidence, warnings, .. }: Check) -> PyResult<Dict<'_>> {
    let fields = PyDict::new(py);
    fields.set_item("blur_size", blur_size)?;
    fields.set_item("kind", kind.to_string())?;
    fields.set_item("mendable", verdict == Verdict::Deblurred)?;
    fields.set_item("confidence", confidence)?;
    fields.set_item("warnings", warnings)?;
    Ok(fields)
}

fn named(error: Error, path: &Path) -> Error {
    match error {
        Error::File(cause) => Error::File(format!("{}: {cause}", path.display())),
        Error::Io(kind, cause) => Error::Io(kind, format!("{}: {cause}", path.display())),
        error => error,
    }
}

/// The fields of `gpudeblur.Estimate`, with the kernel as rows of taps.
fn findings<'py>(py: Python<'py>, report: &Report, mut warnings: Vec<String>) -> PyResult<Dict<'py>> {
    let rows = |kernel: &Kernel| kernel.taps().chunks(kernel.width()).map(<[f32]>::to_vec).collect::<Vec<Vec<f32>>>();
    let cause = if let Verdict::Unreliable(doubt) = report.verdict { Some(doubt.to_string()) } else { None };
    warnings.extend(report.warnings.iter().cloned());
    let fields = PyDict::new(py);
    fields.set_item("kernel", rows(&report.kernel))?;
    fields.set_item("verdict", report.verdict.to_string())?;
    fields.set_item("cause", cause)?;
    fields.set_item("advice", report.verdict.advice())?;
    fields.set_item("confidence", report.confidence)?;
    fields.set_item("blur", if report.field.is_some() { "varying" } else { "uniform" })?;
    fields.set_item("light", if report.light == Light::Linear { "linear" } else { "encoded" })?;
    fields.set_item("noise", report.noise)?;
    fields.set_item("warnings", warnings)?;
    Ok(fields)
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::Picture(_) | Error::Kernel(_) | Error::Setting(_) => PyValueError::new_err(message),
            Error::File(_) => PyOSError::new_err(message),
            Error::Io(kind, _) => std::io::Error::new(kind, message).into(),
            Error::OutOfMemory => PyMemoryError::new_err(message),
            Error::NoAdapter(_) | Error::Device(_) => PyRuntimeError::new_err(message),
            Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        }
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(deblur, module)?)?;
    module.add_function(wrap_pyfunction!(estimate, module)?)?;
    module.add_function(wrap_pyfunction!(burst, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)?;
    module.add_function(wrap_pyfunction!(files::deblur_file, module)?)?;
    module.add_function(wrap_pyfunction!(files::burst_file, module)?)?;
    module.add_function(wrap_pyfunction!(files::check_file, module)?)?;
    module.add_function(wrap_pyfunction!(files::result_extension, module)?)
}
