// Counts a batch as run, and puts the count `at` the end of what it sends back. A driver may drop a batch silently; the
// host then finds the count short.

struct Params {
    at: u32,
}

@group(1) @binding(0) var<storage, read_write> returned: array<u32>;

fn run(group: vec3u, thread: u32) {
    if thread == 0u {
        sums[0].batches += 1u;
        returned[params.at] = sums[0].batches;
    }
}
