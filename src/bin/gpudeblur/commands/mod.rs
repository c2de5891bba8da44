//! One file a command. A command that turns photos into files is a [`Task`](crate::pipeline::Task).

pub mod bench;
pub mod blur;
pub mod burst;
pub mod check;
pub mod deblur;
pub mod devices;
pub mod estimate;
pub mod manual;
pub mod ui;
