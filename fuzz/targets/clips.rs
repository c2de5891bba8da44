//! ffmpeg's messages and pictures, and the box that holds a motion photo's clip.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gpudeblur::io::fuzz_clip(bytes));
