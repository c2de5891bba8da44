// A rectangle of stored pixels to the base of the pyramid: luminance and flaws.

struct Params {
    depth: u32,
    channels: u32,
    toned: u32,
    tone: u32,
    clip: f32,
    stride: u32,
    step: u32,
    width: u32,
    height: u32,
    start: u32,
    // The pixel at the corner.
    first: u32,
}

@group(1) @binding(1) var<storage, read_write> base: array<vec2f>;

const LUMA = vec3f(0.299, 0.587, 0.114);
const HIDDEN_FLAW = 100.0;

fn measure(pixel: u32) -> vec2f {
    if is_hidden(pixel) {
        return vec2f(0.0, HIDDEN_FLAW);
    }
    let stored = stored_colour(pixel);
    return vec2f(dot(LUMA, decoded(stored)), dot(LUMA, step(vec3f(params.clip), stored)));
}

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.width * params.height; i += lane.groups.x * THREADS) {
        let corner = params.first + (i / params.width * params.stride + i % params.width) * params.step;
        var total = vec2f(0.0);
        for (var y = 0u; y < params.step; y++) {
            for (var x = 0u; x < params.step; x++) {
                total += measure(corner + y * params.stride + x);
            }
        }
        base[params.start + i] = total / f32(params.step * params.step);
    }
}
