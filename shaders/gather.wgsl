// A rectangle of a buffer, for the host.

struct Params {
    start: u32,
    layer: u32,
    left: u32,
    top: u32,
    width: u32,
    height: u32,
    imaginary: u32,
}

@group(1) @binding(0) var<storage, read> buffer: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> reported: array<f32>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.width * params.height; i += lane.groups.x * THREADS) {
        let at = vec2u(params.left + i % params.width, params.top + i / params.width);
        reported[params.start + i] = buffer[params.layer * area() + index_of(at % vec2u(torus.across.size, torus.down.size))][params.imaginary];
    }
}
