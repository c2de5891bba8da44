//! The paper's theorems, and the options that choose among its algorithms.

mod cost;
mod engine;
mod flags;
mod penalty;
mod posterior;
mod scoring;
mod support;

#[allow(dead_code, reason = "the command line's own tests use the rest")]
#[path = "../cli/support.rs"]
mod sandbox;
