// The sharp differences that the network trusts, from its output.

struct Params {
    unused: u32,
}

@group(1) @binding(0) var<storage, read> map: array<vec2u>;
@group(1) @binding(1) var<storage, read> bold: array<vec2f>;
@group(1) @binding(2) var<storage, read> careful: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> edges: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    var light = 0.0;
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let first = 2u * pixel_of(place_of(i));
        let mixing = widened(map[first]);
        let gates = widened(map[first + 1u]);
        let guess = careful[i] * (1.0 + mixing.z) + (bold[i] - careful[i]) * mixing.w;
        edges[i] = (own_unit() * guess + 2.0 * mixing.xy) * gate(gates.x);
        light += gates.w;
    }
    leave_partial(vec2f(light, 0.0), thread, SPACE, group.x);
}
