// The data term's half of an ADMM step, in space.

struct Params {
    layers: u32,
    first: u32,
    relaxation: f32,
    rescale: f32,
    penalty: f32,
    huber: f32,
    clip: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> blurred: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> fit: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let most = vec2f(params.huber / params.penalty);
    for (var i = id.x; i < area(); i += groups.x * THREADS) {
        var state = mat3x2f();
        for (var c = 0u; c < params.layers; c++) {
            state[c] = fit[c * area() + i];
            if params.first == 0u {
                state[c] += params.relaxation * blurred[c * area() + i];
            }
        }
        var moves = from_opponent(state, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            let seen = observed[c * area() + i];
            let least = select(vec2f(0.0), -most, seen < vec2f(params.clip));
            moves[c] = select(clamp((seen - moves[c]) / (1.0 + params.penalty), least, most), vec2f(0.0), seen < vec2f(0.5 * UNSEEN));
        }
        moves = to_opponent(moves, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            let fitted = state[c] + moves[c];
            let dual = -params.rescale * moves[c];
            fit[c * area() + i] = (1.0 - params.relaxation) * fitted + dual;
            blurred[c * area() + i] = fitted - dual;
        }
    }
}
