// One axis of a level of the pyramid: Gaussian samples along it, among `count` of the source.

struct Params {
    axis: u32,
    origin: f32,
    spacing: f32,
    sigma: f32,
    count: u32,
    stride: u32,
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> result: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let reach = max(3.0 * params.sigma, 0.5);
    for (var i = group.x * THREADS + thread; i < params.width * params.height; i += lane.groups.x * THREADS) {
        let own = vec2u(i % params.width, i / params.width);
        let along = vec2u(0u, 1u) == vec2u(params.axis);
        let middle = clamp(params.origin + f32(own[params.axis]) * params.spacing, 0.0, f32(params.count - 1u));
        var total = vec3f(0.0);
        for (var tap = u32(max(ceil(middle - reach), 0.0)); tap <= min(u32(middle + reach), params.count - 1u); tap++) {
            let apart = (f32(tap) - middle) / params.sigma;
            let at = select(own, vec2u(tap), along);
            total += (exp(-0.5 * apart * apart) + 1e-12) * vec3f(source[at.y * params.stride + at.x], 1.0);
        }
        result[i] = total.xy / total.z;
    }
}
