// Numbers from the host, as a map.

struct Params {
    numbers: u32,
    count: u32,
}

@group(1) @binding(0) var<storage, read_write> map: array<f32>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.count; i += lane.groups.x * THREADS) {
        map[i] = upload(params.numbers + i);
    }
}
