// What ADMM is to fit: the blur of its start, and all that Richardson-Lucy left unexplained.

struct Params {
    layers: u32,
}

@group(1) @binding(0) var<storage, read> blurred: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> fit: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var pixel = Pixel();
        for (var c = 0u; c < params.layers; c++) {
            pixel[c] = blurred[c * area() + i];
            fit[c * area() + i] = pixel[c];
        }
        pixel = from_opponent(pixel, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            observed[c * area() + i] += pixel[c];
        }
    }
}
