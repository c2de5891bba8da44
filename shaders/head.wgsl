// The restoration's last layer, and what it does to the picture.

struct Params {
    weights: u32,
    inputs: u32,
    outputs: u32,
    width: u32,
    height: u32,
    layers: u32,
    // Of `photo`, and of `first` without its last.
    beside: u32,
    left: u32,
    top: u32,
    imaginary: u32,
    share: f32,
}

@group(1) @binding(0) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(1) var<storage, read> photo: array<vec2f>;
@group(1) @binding(2) var<storage, read> first: array<vec2f>;
@group(1) @binding(3) var<storage, read> detail: array<vec2f>;
@group(1) @binding(4) var<storage, read> map: array<vec4f>;

const OUTPUTS = 6u;
const CORRECTION = 0.05;

fn run(group: vec3u, thread: u32) {
    let own_part = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), params.imaginary == 1u);
    for (var pixel = group.x * THREADS + thread; pixel < 4u * params.width * params.height; pixel += lane.groups.x * THREADS) {
        let at = vec2u(pixel % (2u * params.width), pixel / (2u * params.width));
        let output = (at.y % 2u * 2u + at.x % 2u) * OUTPUTS;
        let source = (at.y / 2u * params.width + at.x / 2u) * params.inputs / 4u;
        // The first four of the six outputs, and the last four.
        var low = weights_of(params.inputs, output);
        var high = weights_of(params.inputs, output + 2u);
        for (var v = 0u; v < params.inputs / 4u; v++) {
            low += weighed(map[source + v], 4u * v, output);
            high += weighed(map[source + v], 4u * v, output + 2u);
        }
        let i = index_of(vec2u(params.left, params.top) + at);
        for (var c = 0u; c < params.layers; c++) {
            let own = sharp[c * area() + i];
            var change = vec2f(CORRECTION * low[c]);
            if c < params.beside {
                change += high.y * (photo[c * area() + i] - own) + high.z * (first[c * area() + i] - own);
            }
            if c == 0u {
                change += high.w * detail[i];
            }
            sharp[c * area() + i] = own + params.share * own_part * change;
        }
    }
}
