// The numbers of a map, for the host.

struct Params {
    start: u32,
    count: u32,
}

@group(1) @binding(0) var<storage, read> map: array<u32>;
@group(1) @binding(1) var<storage, read_write> reported: array<f32>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.count; i += lane.groups.x * THREADS) {
        reported[params.start + i] = unpack2x16float(map[i / 2u])[i % 2u];
    }
}
