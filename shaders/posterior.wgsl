// The variance C, and the prior's part of the cost.

struct Params {
    prior: u32,
    numbers: u32,
    count: u32,
    uncertain: u32,
    curl: f32,
    costs: u32,
}

@group(1) @binding(0) var<storage, read> mean: array<vec2f>;
@group(1) @binding(1) var<storage, read> prior_precision: array<vec2f>;
@group(1) @binding(2) var<storage, read> coverage: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> work: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let uncertain_rho = ratio(f32(params.uncertain), sums[lane.number].norm.x);
    var cost = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let covered = max(coverage[i], vec2f(0.0));
        let share = 1.0 / (covered + 2.0 * params.curl + prior_precision[i]);
        let spread = uncertain_rho * share;
        let variance = max(mean[i] * mean[i] + spread, vec2f(LEAST_VARIANCE));
        let penalty = vec2f(weight_and_penalty(variance.x).y, weight_and_penalty(variance.y).y);
        let own = penalty - f32(params.uncertain) * (log(max(spread, vec2f(LEAST_VARIANCE))) + 1.0);
        cost += own;
        work[i] = select(spread, own + covered * share, params.costs == 1u);
    }
    leave_partial(vec2f(cost.x + cost.y, 0.0), thread, SPACE, group.x);
}
