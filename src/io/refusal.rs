//! Short ways to say why a file cannot be read or written.

use std::fmt::Display;
use std::io::ErrorKind;

use crate::Error;

/// Returns an [`Error::File`] with this message.
macro_rules! refuse {
    ($($message:tt)+) => { return Err($crate::Error::File(format!($($message)+))) };
}
pub(crate) use refuse;

/// Returns an [`Error::File`] with this message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds = $condition;
        if !holds {
            return Err($crate::Error::File(format!($($message)+)));
        }
    };
}
pub(crate) use require;

pub fn refusal(cause: impl Display) -> Error {
    Error::File(cause.to_string())
}

/// One line for a decoder's complaint.
pub fn damaged(format: impl Display, cause: impl Display) -> Error {
    let cause = cause.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    Error::File(format!("the {format} file is cut short or damaged ({})", cause.trim_matches(['"', '.'])))
}

/// For a decoder that could not get the memory that it asked for.
pub fn out_of_memory(cause: impl Display) -> Error {
    Error::Io(
        ErrorKind::OutOfMemory,
        format!("not enough memory to read the picture ({cause}); free some, or scale it down"),
    )
}
