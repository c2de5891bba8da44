// The input of the network that finds the sharp edges.

struct Params {
    // With 0, the crop has its own.
    unit: f32,
}

@group(1) @binding(0) var<storage, read> evened: array<vec2f>;
@group(1) @binding(1) var<storage, read> stored: array<vec2f>;
@group(1) @binding(2) var<storage, read> shade: array<vec2f>;
@group(1) @binding(3) var<storage, read> bold: array<vec2f>;
@group(1) @binding(4) var<storage, read> careful: array<vec2f>;
@group(1) @binding(5) var<storage, read_write> map: array<u32>;

fn squashed(slope: vec2f) -> u32 {
    let value = select(params.unit, own_unit(), params.unit == 0.0) * slope;
    return narrowed_pair(value * inverseSqrt(1.0 + abs(value)));
}

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let first = pixel_of(place_of(i)) * (STEP_INPUTS / 2u);
        map[first] = squashed(evened[i]);
        map[first + 1u] = squashed(stored[i] - evened[i]);
        map[first + 2u] = squashed(0.7 * bold[i]);
        map[first + 3u] = squashed(careful[i]);
        map[first + 4u] = narrowed_pair((shade[i] - vec2f(0.4, 0.0)) * vec2f(3.0, 2.0));
    }
}
