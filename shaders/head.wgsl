// The restoration's last layer, and what it does to the picture.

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
    share: f32,
}

@group(1) @binding(0) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(1) var<storage, read> photo: array<vec2f>;
@group(1) @binding(2) var<storage, read> first: array<vec2f>;
@group(1) @binding(3) var<storage, read> detail: array<vec2f>;
@group(1) @binding(4) var<storage, read> strong: array<vec2f>;
@group(1) @binding(5) var<storage, read> map: array<vec2u>;

const OUTPUTS = 12u;
const CORRECTION = 0.05;

fn run(group: vec3u, thread: u32) {
    let own_part = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), params.imaginary == 1u);
    for (var pixel = group.x * THREADS + thread; pixel < 4u * params.width * params.height; pixel += lane.groups.x * THREADS) {
        let at = vec2u(pixel % (2u * params.width), pixel / (2u * params.width));
        let output = (at.y % 2u * 2u + at.x % 2u) * OUTPUTS;
        let source = (at.y / 2u * params.width + at.x / 2u) * params.inputs / 4u;
        // The correction and the factor on the detail; the gates of brightness; those of colour.
        var said = array<vec4f, 3>();
        for (var four = 0u; four < 3u; four++) {
            said[four] = weights_of(params.inputs, output + 4u * four);
            for (var v = 0u; v < params.inputs / 4u; v++) {
                said[four] += weighed(widened(map[source + v]), 4u * v, output + 4u * four);
            }
        }
        let i = index_of(vec2u(params.left, params.top) + at);
        for (var c = 0u; c < params.layers; c++) {
            let own = sharp[c * area() + i];
            let gates = said[1u + min(c, 1u)];
            var change = CORRECTION * said[0][c] + gates.x * (photo[c * area() + i] - own) + gates.z * (strong[c * area() + i] - own);
            if c < params.beside {
                change += gates.y * (first[c * area() + i] - own);
            }
            change += select(-gates.w * own, gates.w * (first[(params.beside + 1u) * area() + i] - own) + said[0].w * detail[i], c == 0u);
            sharp[c * area() + i] = own + params.share * own_part * change;
        }
    }
}
