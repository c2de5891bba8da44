//! Plain data and plain maths, with no knowledge of back ends.

pub mod area;
mod convert;
pub mod depth;
pub mod evidence;
pub mod field;
pub mod kernel;
pub mod network;
pub mod picture;
pub mod plane;
pub mod prior;
pub mod response;
pub mod scale;
pub mod shot;
pub mod shrink;
pub mod spared;
pub mod support;
pub mod tone;
