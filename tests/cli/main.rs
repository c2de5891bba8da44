//! Tests that run the real binary on files made here.

mod arrays;
mod attachments;
mod batches;
mod bench;
mod burst;
mod by_hand;
mod cameras;
mod clips;
mod commands;
mod fields;
mod flavours;
mod formats;
mod gains;
mod gpu;
mod in_place;
mod kernels;
mod library;
mod metadata;
mod records;
#[cfg(unix)]
mod safety;
mod steering;
mod support;
mod ui;
