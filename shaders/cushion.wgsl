// The restoration's end in linear light: a fall towards black is slowed.

struct Params {
    layers: u32,
    share: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> sharp: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var i = id.x; i < area(); i += groups.x * THREADS) {
        var pixel = mat3x2f();
        for (var c = 0u; c < params.layers; c++) {
            pixel[c] = sharp[c * area() + i];
        }
        pixel = from_opponent(pixel, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            let seen = observed[c * area() + i];
            let value = max(pixel[c], vec2f(0.0));
            let fall = max(1.0 - value / max(seen, vec2f(1e-6)), vec2f(0.0));
            pixel[c] = select(value + params.share * seen * fall * fall * fall, pixel[c], seen < vec2f(1e-6));
        }
        pixel = to_opponent(pixel, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            sharp[c * area() + i] = pixel[c];
        }
    }
}
