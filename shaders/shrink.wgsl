// The prior's half of an ADMM step: total variation, coupled over directions and colours.

struct Params {
    layers: u32,
    first: u32,
    relaxation: f32,
    rescale: f32,
    chroma: f32,
    threshold: f32,
}

@group(1) @binding(0) var<storage, read> sharp: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> along: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> down: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> shrinkage: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let spent = 1.0 - params.relaxation;
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        let memory = shrinkage[i] * (params.rescale - spent) + spent;
        var size = vec2f(1e-20);
        for (var c = 0u; c < params.layers; c++) {
            let layer = c * area();
            let scale = select(params.chroma, 1.0, c == 0u);
            var dx = scale * (sharp[layer + beside(at, 1, 0)] - sharp[layer + i]);
            var dy = scale * (sharp[layer + beside(at, 0, 1)] - sharp[layer + i]);
            if params.first == 0u {
                dx = params.relaxation * dx + memory * along[layer + i];
                dy = params.relaxation * dy + memory * down[layer + i];
            }
            along[layer + i] = dx;
            down[layer + i] = dy;
            size += dx * dx + dy * dy;
        }
        shrinkage[i] = min(params.threshold / sqrt(size), vec2f(1.0));
    }
}
