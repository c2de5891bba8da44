// Adds up the norm, which many dispatches read.

struct Params {
    partials: u32,
}

fn run(group: vec3u, thread: u32) {
    let total = sum_partials(NORM, params.partials, thread);
    if thread == 0u {
        sums[lane.number].norm = total;
    }
}
