//! Photo, kernel and field files. This needs the `io` feature.
//!
//! A [`Photo`] is pixels with their metadata. Kernels and fields that go into or come out of its methods, or of files,
//! refer to the photo as it is displayed, whichever way its pixels are stored.
//!
//! ```no_run
//! use gpudeblur::io::{Encoding, Limits, Photo};
//! use gpudeblur::{Deblurrer, Options, Setup};
//!
//! let photo = Photo::open("shaken.jpg", &Limits::default())?;
//! let result = photo.deblur(&mut Deblurrer::new(&Setup::default())?, &Options::default())?;
//! for warning in result.photo.save("sharp.jpg", &Encoding::default())? {
//!     eprintln!("{warning}");
//! }
//! # Ok::<(), gpudeblur::Error>(())
//! ```

mod clip;
mod codec;
mod colour;
mod depth;
mod disk;
mod field;
mod format;
mod frames;
mod gain_map;
mod holes;
mod jobs;
mod kernel;
mod limit;
mod memory;
mod metadata;
mod orientation;
mod photo;
mod refusal;
#[doc(hidden)]
pub mod replacement;
mod sheet;
#[doc(hidden)]
pub mod viewer;

pub use field::{decode_field, draw_field, encode_field, load_field, save_field};
pub use format::Format;
#[cfg(fuzzing)]
pub use frames::fuzz_clip;
pub use frames::{Frames, abandon_clips};
pub use jobs::{Deblurred, Merged};
#[cfg(feature = "python")]
pub(crate) use kernel::pictured_kernel;
pub use kernel::{KernelFormat, LoadedKernel, decode_kernel, encode_kernel, load_kernel, measured_kernel, save_kernel};
pub use limit::Limits;
pub use photo::{Encoded, Encoding, Photo};
pub use sheet::comparison;
