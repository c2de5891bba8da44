// The last part of a step of conjugate gradients. Each workgroup adds up the curvature itself, which saves a dispatch.

struct Params {
    partials: u32,
    curl: f32,
}

@group(1) @binding(0) var<storage, read> direction: array<vec2f>;
@group(1) @binding(1) var<storage, read> work: array<vec2f>;
@group(1) @binding(2) var<storage, read> prior_precision: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> mean: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> data_gradient: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let distance = ratio(sums[lane.number].progress, sum_partials(BEND, params.partials, thread).x);
    if group.x == 0u && thread == 0u {
        sums[lane.number].last_progress = sums[lane.number].progress;
    }
    var progress = 0.0;
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let moved = mean[i] + distance * direction[i];
        let new_gradient = data_gradient[i] - distance * work[i];
        mean[i] = moved;
        data_gradient[i] = new_gradient;
        let residual = new_gradient - prior_precision[i] * moved;
        progress += dot(residual, residual / (prior_precision[i] + 1.0 + 2.0 * params.curl));
    }
    leave_partial(vec2f(progress, 0.0), thread, PROGRESS, group.x);
}
