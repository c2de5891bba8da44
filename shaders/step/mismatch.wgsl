// What the blur of the trusted edges leaves of the photo, under the network's weights.

struct Params {
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read> map: array<vec2u>;
@group(1) @binding(1) var<storage, read> evened: array<vec2f>;
@group(1) @binding(2) var<storage, read> stored: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> work: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        let gates = widened(map[2u * pixel_of(at) + 1u]);
        let observed = own_unit() * (evened[i] + (stored[i] - evened[i]) * gates.z);
        work[i] = (observed - work[i]) * gate(gates.y) * faded(at, vec2u(params.width, params.height), 3.0, 6.0);
    }
}
