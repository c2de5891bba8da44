//! Plain data and plain maths, with no knowledge of back ends.

pub mod area;
pub mod blur;
mod convert;
pub mod defects;
pub mod even;
pub mod evidence;
pub mod field;
pub mod grid;
pub mod kernel;
pub mod lab;
pub mod layer;
pub mod morph;
pub mod origin;
pub mod picture;
pub mod plane;
pub mod poses;
pub mod prior;
pub mod response;
pub mod scale;
pub mod shot;
pub mod shrink;
pub mod spared;
pub mod support;
pub mod tone;
