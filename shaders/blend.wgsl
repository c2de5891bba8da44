// A weighted sum of two buffers, which fades where a third is large.

struct Params {
    layers: u32,
    kept: f32,
    added: f32,
    lift: f32,
    steepness: f32,
    keeps_unseen: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2f>;
@group(1) @binding(1) var<storage, read> doubt: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> buffer: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var worst = vec2f(0.0);
        for (var c = 0u; c < params.layers && params.steepness > 0.0; c++) {
            worst = max(worst, doubt[c * area() + i] * doubt[c * area() + i] * params.steepness);
        }
        let share = params.added / (worst * worst * worst + 1.0);
        for (var c = 0u; c < params.layers; c++) {
            let old = buffer[c * area() + i];
            let stays = (old < vec2f(0.5 * UNSEEN)) & vec2(params.keeps_unseen == 1u);
            // A buffer that is new may hold anything.
            let kept = select(params.kept * old, vec2f(0.0), params.kept == 0.0);
            buffer[c * area() + i] = select(kept + share * source[c * area() + i] + params.lift, old, stays);
        }
    }
}
