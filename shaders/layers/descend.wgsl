// A network's step down: a 2×2 convolution of stride 2. A thread makes four channels of a pixel.

struct Params {
    weights: u32,
    inputs: u32,
    outputs: u32,
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2u>;
@group(1) @binding(1) var<storage, read_write> map: array<vec2u>;

fn run(group: vec3u, thread: u32) {
    let vectors = params.outputs / 4u;
    // Vectors in two pixels of the source.
    let pair = params.inputs / 8u;
    for (var i = group.x * THREADS + thread; i < params.width * params.height * vectors; i += lane.groups.x * THREADS) {
        let pixel = i / vectors;
        let first = (pixel / params.width * 2u * params.width + pixel % params.width) * pair;
        var total = weights_of(params.inputs, i % vectors * 4u);
        for (var v = 0u; v < 2u * pair; v++) {
            total += weighed(widened(source[first + v / pair * params.width * pair + v % pair]), 4u * v, i % vectors * 4u);
        }
        map[i] = narrowed(total);
    }
}
