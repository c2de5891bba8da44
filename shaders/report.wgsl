// The two sums of a place, for the host.

struct Params {
    start: u32,
    place: u32,
    partials: u32,
}

@group(1) @binding(0) var<storage, read_write> reported: array<f32>;

fn run(group: vec3u, thread: u32) {
    let total = sum_partials(params.place, params.partials, thread);
    if thread == 0u {
        reported[params.start] = total.x;
        reported[params.start + 1u] = total.y;
    }
}
