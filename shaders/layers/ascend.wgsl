// A network's step up: a 1×1 convolution whose outputs are the four pixels of a square.

struct Params {
    weights: u32,
    inputs: u32,
    outputs: u32,
    width: u32,
    height: u32,
    adds: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2u>;
@group(1) @binding(1) var<storage, read_write> map: array<vec2u>;

fn run(group: vec3u, thread: u32) {
    // Vectors in two pixels of the map.
    let pair = params.outputs / 8u;
    for (var i = group.x * THREADS + thread; i < params.width * params.height * 2u * pair; i += lane.groups.x * THREADS) {
        let row = i / (params.width * pair);
        let pixel = row / 2u * params.width + i / pair % params.width;
        let output = 4u * (row % 2u * pair + i % pair);
        var total = weights_of(params.inputs, output);
        for (var v = 0u; v < params.inputs / 4u; v++) {
            total += weighed(widened(source[pixel * params.inputs / 4u + v]), 4u * v, output);
        }
        if params.adds == 1u {
            total += widened(map[i]);
        }
        map[i] = narrowed(total);
    }
}
