// The weight of each frequency in the data term.

struct Params {
    texture: f32,
    noise_precision: f32,
    add: u32,
}

@group(1) @binding(0) var<storage, read> kernel: array<vec2f>;
@group(1) @binding(1) var<storage, read> residual_spectrum: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> weights: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    var total = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let power = dot(kernel[i], kernel[i]);
        let weight = 1.0 / (power * params.texture + residual_spectrum[i].x);
        var curvature = weight * power * params.noise_precision;
        if params.add == 1u {
            curvature += weights[i].y;
        }
        weights[i] = vec2f(weight, curvature);
        total += vec2f(curvature, power);
    }
    leave_partial(total / f32(area()), thread, NORM, group.x);
}
