//! What a release offered keeps working. Each folder here holds files as the commit of that name wrote them.
//!
//! These tests are added to, and never changed to fit the code.

mod api;
mod command;
mod files;

use std::path::{Path, PathBuf};

const RELEASES: [&str; 2] = ["d7fcc69", "763eae2"];

fn released(release: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promises").join(release).join(name)
}
