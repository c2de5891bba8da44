// Adds up the workgroups' partial sums into one place.

struct Params {
    place: u32,
    partials: u32,
}

@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
    let total = sum_partials(0u, params.partials, thread);
    if thread == 0u {
        sums.totals[params.place] = vec4f(total, sums.totals[params.place].x, 0.0);
    }
}
