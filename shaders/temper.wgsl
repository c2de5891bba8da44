// Differences evened out, so that a few glaring ones do not make the whole spectrum.

struct Params {
    least: f32,
}

@group(1) @binding(0) var<storage, read> surroundings: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> slopes: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let around = max(surroundings[i], vec2f(0.0));
        let sound = max(2.0 * around.y - 1.0, 0.0);
        slopes[i] *= sound * sound * inverseSqrt(around.x + params.least);
    }
}
