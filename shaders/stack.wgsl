// A buffer of one layer into the last layer of another.

struct Params {
    layer: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> stack: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        stack[params.layer * area() + i] = source[i];
    }
}
