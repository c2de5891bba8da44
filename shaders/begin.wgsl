// The restoration's start: specks struck out, and the photo as the first guess.

struct Params {
    layers: u32,
    speck: f32,
    linear: u32,
}

@group(1) @binding(0) var<storage, read> photo: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> fit: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> stiffness: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var i = id.x; i < area(); i += groups.x * THREADS) {
        let at = place_of(i);
        var pixel = mat3x2f();
        var brightest = vec2f(0.0);
        for (var c = 0u; c < params.layers; c++) {
            let layer = c * area();
            let here = photo[layer + i];
            let around = mat4x2f(
                photo[layer + beside(at, -1, 0)],
                photo[layer + beside(at, 1, 0)],
                photo[layer + beside(at, 0, -1)],
                photo[layer + beside(at, 0, 1)],
            );
            let high = max(max(around[0], around[1]), max(around[2], around[3]));
            let low = min(min(around[0], around[1]), min(around[2], around[3]));
            let sound = max(here - high, low - here) < vec2f(params.speck);
            observed[layer + i] = select(vec2f(UNSEEN), observed[layer + i], sound);
            pixel[c] = select(0.5 * (high + low), here, sound);
            brightest = max(brightest, pixel[c]);
        }
        // In linear light, noise and detail both scale with the slope of a camera's tone curve.
        stiffness[i] = select(vec2f(1.0), 2.0 * sqrt(brightest + 0.003), params.linear == 1u);
        pixel = to_opponent(pixel, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            sharp[c * area() + i] = pixel[c];
            fit[c * area() + i] = pixel[c];
        }
    }
}
