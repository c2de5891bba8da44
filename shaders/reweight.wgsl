// The updates of C and ω.

struct Params {
    prior: u32,
    numbers: u32,
    count: u32,
    uncertain: u32,
    curl: f32,
    mix: f32,
    resets: u32,
    reset: f32,
}

@group(1) @binding(0) var<storage, read> mean: array<vec2f>;
@group(1) @binding(1) var<storage, read> data_gradient: array<vec2f>;
@group(1) @binding(2) var<storage, read> coverage: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> prior_precision: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    // ρ = λ/‖k‖².
    let rho = ratio(1.0, sums[lane.number].norm.x);
    let uncertain_rho = rho * f32(params.uncertain);
    var total = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let covered = max(coverage[i], vec2f(0.0));
        let diagonal = covered + 2.0 * params.curl;
        let old = select(prior_precision[i], vec2f(params.reset), params.resets == 1u);
        let own = mean[i] * mean[i] + uncertain_rho / (diagonal + old);
        let variance = max(own + params.mix * (own.yx - own), vec2f(LEAST_VARIANCE));
        let weight = rho * vec2f(weight_and_penalty(variance.x).x, weight_and_penalty(variance.y).x);
        prior_precision[i] = weight;
        let residual = data_gradient[i] - weight * mean[i];
        total.x += dot(residual, residual / (weight + 1.0 + 2.0 * params.curl));
        total.y += uncertain_rho * dot(covered, 1.0 / (diagonal + weight));
    }
    leave_partial(total, thread, PROGRESS, group.x);
}
