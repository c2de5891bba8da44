// What a burst's frame shows of a rectangle of the reference, in the reference's exposure and stored values.

struct Params {
    depth: u32,
    channels: u32,
    toned: u32,
    tone: u32,
    // Among the uploads: the homography, and then the gain of each colour.
    numbers: u32,
    reference_width: u32,
    reference_height: u32,
    frame_width: u32,
    frame_height: u32,
    // The part of the frame that is in `pixels`.
    source_left: u32,
    source_top: u32,
    stride: u32,
    left: u32,
    top: u32,
    width: u32,
    height: u32,
    start: u32,
}

@group(1) @binding(1) var<storage, read_write> warped: array<f32>;

const MISSING = 4.0;

fn two(first: u32) -> vec2f {
    return vec2f(upload(params.numbers + first), upload(params.numbers + first + 1u));
}

// The Catmull-Rom weights of four samples, the second of which lies `t` before the place.
fn cubic(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4f(-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * s * t * t);
}

fn run(group: vec3u, thread: u32) {
    let frame = vec2f(vec2u(params.frame_width, params.frame_height));
    let reach = 0.5 * max(frame.x, frame.y);
    let middle = 0.5 * (frame - 1.0);
    let reference = vec2f(vec2u(params.reference_width, params.reference_height));
    for (var i = group.x * THREADS + thread; i < params.width * params.height; i += lane.groups.x * THREADS) {
        let at = vec2f(vec2u(params.left + i % params.width, params.top + i / params.width));
        let own = (2.0 * at - reference + 1.0) / max(reference.x, reference.y);
        let moved = own + two(0u) + vec2f(dot(two(2u), own), dot(two(4u), own));
        let place = middle + moved * reach / (1.0 + dot(two(6u), own));
        let inside = all(place >= vec2f(1.0)) && all(place < frame - 2.0);
        let corner = vec2u(place) - 1u - vec2u(params.source_left, params.source_top);
        let across = cubic(fract(place.x));
        let down = cubic(fract(place.y));
        for (var c = 0u; c < params.channels; c++) {
            var value = MISSING;
            if inside {
                value = 0.0;
                for (var tap = 0u; tap < 16u; tap++) {
                    let pixel = (corner.y + tap / 4u) * params.stride + corner.x + tap % 4u;
                    value += across[tap % 4u] * down[tap / 4u] * unit(pixel * params.channels + c);
                }
                if c < select(1u, 3u, params.channels > 2u) {
                    value = to_stored(upload(params.numbers + 8u + c) * to_linear(value));
                }
            }
            warped[params.start + i * params.channels + c] = value;
        }
    }
}
