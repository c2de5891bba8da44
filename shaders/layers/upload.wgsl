// An even count of numbers from the host, as a map.

struct Params {
    numbers: u32,
    count: u32,
}

@group(1) @binding(0) var<storage, read_write> map: array<u32>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.count / 2u; i += lane.groups.x * THREADS) {
        map[i] = narrowed_pair(vec2f(upload(params.numbers + 2u * i), upload(params.numbers + 2u * i + 1u)));
    }
}
