//! Which blurs are tried for one photo, and which of them is put forward.

pub mod assisted;
mod contest;
mod depth;
mod free_form;
mod heats;
pub mod overlays;
pub mod proposal;
mod simple;
mod texture;
