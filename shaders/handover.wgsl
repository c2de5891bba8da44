// From Richardson-Lucy's values to those of the later stages.

struct Params {
    layers: u32,
    pedestal: f32,
    clip: f32,
    in_light: u32,
    ceiling: f32,
}

@group(1) @binding(0) var<storage, read> blurred: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> photo: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> first: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var restored = Pixel();
        var taken = Pixel();
        for (var c = 0u; c < params.layers; c++) {
            let at = c * area() + i;
            let seen = observed[at];
            let residual = to_perceptual(seen) - to_perceptual(blurred[at] - params.pedestal);
            let held = select(max(residual, vec2f(0.0)), residual, seen < vec2f(params.clip));
            observed[at] = select(held, seen, seen < vec2f(0.5 * UNSEEN));
            restored[c] = min(to_perceptual(sharp[at] - params.pedestal), vec2f(params.ceiling));
            taken[c] = to_perceptual(photo[at]);
        }
        restored = to_opponent(restored, params.layers);
        taken = to_opponent(taken, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            sharp[c * area() + i] = restored[c];
            first[c * area() + i] = restored[c];
            photo[c * area() + i] = taken[c];
        }
    }
}
