// A damped inverse of the blur.

struct Params {
    offset: f32,
    smoothness: f32,
    sharp: u32,
}

@group(1) @binding(0) var<storage, read> blur: array<vec2f>;
@group(1) @binding(1) var<storage, read> roughness: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> spectrum: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let power = dot(blur[i], blur[i]) + params.offset + params.smoothness * roughness[i].x;
        let above = select(vec2f(blur[i].x, -blur[i].y), vec2f(dot(blur[i], blur[i]), 0.0), params.sharp == 1u);
        spectrum[i] = above * ((1.0 + params.offset) / power);
    }
}
