// A network's 3×3 convolution. A workgroup makes eight channels of a square of pixels, from eight at a time.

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

const SIDE = 16u;
const PADDED = SIDE + 2u;

// The square with its rim, for the first four channels at hand and for the last four.
var<workgroup> square: array<vec4f, 2u * PADDED * PADDED>;
// By tap, by input, and by four of the outputs.
var<workgroup> taps: array<vec4f, 9u * 8u * 2u>;

fn run(group: vec3u, thread: u32) {
    let size = vec2u(params.width, params.height);
    let vectors = params.outputs / 4u;
    let across = (params.width + SIDE - 1u) / SIDE;
    let corner = vec2u(group.y % across, group.y / across) * SIDE;
    let own = vec2u(thread % SIDE, thread / SIDE);
    var low = weights_of(params.inputs, 8u * group.x);
    var high = weights_of(params.inputs, 8u * group.x + 4u);
    for (var run = 0u; run < vectors; run += 2u) {
        workgroupBarrier();
        for (var i = thread; i < 2u * PADDED * PADDED; i += THREADS) {
            // Left of the map and above it, this wraps round to a place beyond it.
            let at = corner + vec2u(i / 2u % PADDED, i / 2u / PADDED) - 1u;
            var value = vec4f(0.0);
            if all(at < size) {
                value = widened(source[(at.y * params.width + at.x) * vectors + run + i % 2u]);
            }
            square[i % 2u * PADDED * PADDED + i / 2u] = value;
        }
        if thread < 9u * 8u * 2u {
            taps[thread] = weights_of(thread / 16u * params.outputs + 4u * run + thread / 2u % 8u, 8u * group.x + thread % 2u * 4u);
        }
        workgroupBarrier();
        for (var i = 0u; i < 18u; i++) {
            let tap = i / 2u;
            let value = square[i % 2u * PADDED * PADDED + (own.y + tap / 3u) * PADDED + own.x + tap % 3u];
            low += mat4x4f(taps[8u * i], taps[8u * i + 2u], taps[8u * i + 4u], taps[8u * i + 6u]) * value;
            high += mat4x4f(taps[8u * i + 1u], taps[8u * i + 3u], taps[8u * i + 5u], taps[8u * i + 7u]) * value;
        }
    }
    let at = corner + own;
    if all(at < size) {
        let i = (at.y * params.width + at.x) * vectors + 2u * group.x;
        if params.adds == 1u {
            map[i] = narrowed(widened(map[i]) + low);
            map[i + 1u] = narrowed(widened(map[i + 1u]) + high);
        } else {
            map[i] = narrowed(max(low, vec4f(0.0)));
            map[i + 1u] = narrowed(max(high, vec4f(0.0)));
        }
    }
}
