// The restoration's first layer: the features of each 2×2 square to one pixel of a map.

struct Params {
    weights: u32,
    inputs: u32,
    outputs: u32,
    width: u32,
    height: u32,
    layers: u32,
    // Of `first`, without its last two.
    beside: u32,
    left: u32,
    top: u32,
    imaginary: u32,
    noise: f32,
    hints: u32,
}

@group(1) @binding(0) var<storage, read> sharp: array<vec2f>;
@group(1) @binding(1) var<storage, read> photo: array<vec2f>;
@group(1) @binding(2) var<storage, read> first: array<vec2f>;
@group(1) @binding(3) var<storage, read> detail: array<vec2f>;
@group(1) @binding(4) var<storage, read> strong: array<vec2f>;
@group(1) @binding(5) var<storage, read_write> map: array<vec2u>;

// Those of a pixel, and then with the hints.
const FEATURES = 15u;
const INPUTS = 20u;
// Of four outputs each, which a thread sums at a time.
const VECTORS = 6u;
const MIDDLE_GREY = 0.8;

fn features_of(i: u32) -> array<f32, FEATURES> {
    var features = array<f32, FEATURES>();
    for (var c = 0u; c < params.layers; c++) {
        let own = part_of(sharp[c * area() + i], params.imaginary);
        features[c] = 2.0 * (own - select(0.0, MIDDLE_GREY, c == 0u));
        features[3u + c] = 6.0 * (part_of(photo[c * area() + i], params.imaginary) - own);
        features[11u + c] = 12.0 * (part_of(strong[c * area() + i], params.imaginary) - own);
        if c < params.beside {
            features[6u + c] = 12.0 * (part_of(first[c * area() + i], params.imaginary) - own);
        }
    }
    features[9] = 0.5 / params.noise * part_of(first[params.beside * area() + i], params.imaginary);
    features[10] = 12.0 * part_of(detail[i], params.imaginary);
    features[14] = 24.0 * part_of(first[(params.beside + 1u) * area() + i] - sharp[i], params.imaginary);
    return features;
}

fn run(group: vec3u, thread: u32) {
    let vectors = params.outputs / 4u;
    let start = group.y * VECTORS;
    for (var pixel = group.x * THREADS + thread; pixel < params.width * params.height; pixel += lane.groups.x * THREADS) {
        let corner = vec2u(params.left, params.top) + 2u * vec2u(pixel % params.width, pixel / params.width);
        var totals = array<vec4f, VECTORS>();
        for (var quarter = 0u; quarter < 4u; quarter++) {
            var features = features_of(index_of(corner + vec2u(quarter % 2u, quarter / 2u)));
            for (var input = 0u; input < INPUTS; input++) {
                let feature = features[min(input, FEATURES - 1u)];
                let hint = upload(params.hints + max(input, FEATURES) - FEATURES);
                let value = select(hint, feature * inverseSqrt(1.0 + abs(feature)), input < FEATURES);
                for (var v = 0u; v < VECTORS; v++) {
                    totals[v] += value * weights_of(quarter * INPUTS + input, 4u * min(start + v, vectors - 1u));
                }
            }
        }
        for (var v = 0u; v < min(VECTORS, vectors - start); v++) {
            map[pixel * vectors + start + v] = narrowed(totals[v] + weights_of(params.inputs, 4u * (start + v)));
        }
    }
}
