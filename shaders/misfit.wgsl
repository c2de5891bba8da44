// What ADMM has left unexplained, as evidence for the network.

struct Params {
    layers: u32,
    clip: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read> blurred: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> first: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> detail: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var pixel = Pixel();
        for (var c = 0u; c < params.layers; c++) {
            pixel[c] = blurred[c * area() + i];
        }
        pixel = from_opponent(pixel, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            let seen = observed[c * area() + i];
            let misfit = seen - pixel[c];
            let held = select(max(misfit, vec2f(0.0)), misfit, seen < vec2f(params.clip));
            pixel[c] = select(held, vec2f(0.0), seen < vec2f(0.5 * UNSEEN));
        }
        detail[i] = to_opponent(pixel, params.layers)[0];
        first[params.layers * area() + i] = detail[i];
    }
}
