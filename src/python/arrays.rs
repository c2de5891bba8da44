//! Pictures from Python's buffers, and back.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::{Channels, Error, Picture, Samples};

/// A copy of a buffer of rows, columns and channels. Python's threads may change the buffer while a job runs.
pub struct Array {
    pub shape: Vec<usize>,
    pub samples: Samples,
}

impl FromPyObject<'_, '_> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        fn copy<T: Element>(object: &Bound<'_, PyAny>, samples: fn(Vec<T>) -> Samples) -> PyResult<Array> {
            let buffer = PyBuffer::<T>::get(object)?;
            Ok(Array { shape: buffer.shape().to_vec(), samples: samples(buffer.to_vec(object.py())?) })
        }
        match object.getattr("itemsize")?.extract::<usize>()? {
            1 => copy(&object, Samples::U8),
            2 => copy(&object, Samples::U16),
            4 => copy(&object, Samples::F32),
            _ => Err(PyValueError::new_err("samples are uint8, uint16 or float32")),
        }
    }
}

impl Array {
    pub fn into_picture(self) -> Result<Picture, Error> {
        let layouts = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba];
        match self.shape[..] {
            [height, width, count @ 1..=4] => Picture::new(width, height, layouts[count - 1], self.samples),
            _ => Err(Error::Picture(format!("{:?} is not rows, columns and 1 to 4 channels", self.shape))),
        }
    }
}

pub fn to_bytes<'py>(py: Python<'py>, picture: &Picture) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, picture.bytes())
}
