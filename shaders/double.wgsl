// Tiles from a torus of half the sides, in grey.

struct Params {
    layers: u32,
}

@group(1) @binding(1) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> fit: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var mean = vec2f(0.0);
        for (var c = 0u; c < params.layers; c++) {
            mean += doubled(c, place_of(i)) / f32(params.layers);
        }
        sharp[i] = mean;
        fit[i] = mean;
    }
}
