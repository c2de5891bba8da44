// The curvature along the search direction. It also adds up the progress, whose partial sums `advance` writes over.

struct Params {
    curl: f32,
}

@group(1) @binding(0) var<storage, read> direction: array<vec2f>;
@group(1) @binding(1) var<storage, read> prior_precision: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> work: array<vec2f>;

fn curled(i: u32) -> vec2f {
    return direction[i];
}

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < column_points(); point += THREADS) {
        points[slot(point)] = work[index_of(in_columns(group.x, point))];
    }
    transform_columns(true, thread);
    var bend = vec2f(0.0);
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = in_columns(group.x, point);
        let i = index_of(at);
        let turned = points[slot(point)] + params.curl * curl_gradient(at);
        work[i] = turned;
        let whole = turned + prior_precision[i] * direction[i];
        bend += vec2f(dot(direction[i], whole), dot(whole, whole / (prior_precision[i] + 1.0 + 2.0 * params.curl)));
    }
    leave_partial(bend, thread, BEND, group.x);
    if group.x == 0u {
        let progress = sum_partials(PROGRESS, lane.groups.x, thread).x;
        if thread == 0u {
            sums[lane.number].progress = progress;
        }
    }
}
