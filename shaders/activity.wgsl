// How busy each pixel is, ready to be averaged over its surroundings.

struct Params {
    count: u32,
}

@group(1) @binding(0) var<storage, read> slopes: array<vec2f>;
@group(1) @binding(1) var<storage, read> mask: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> activity: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.count; i += lane.groups.x * THREADS) {
        activity[i] = vec2f(dot(slopes[i], slopes[i]), mask[i].y);
    }
}
