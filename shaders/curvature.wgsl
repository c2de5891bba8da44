// The curvature along the search direction. Its partial sums are
// for `advance`, whose CPU twin holds this one's too.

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
    var curvature = 0.0;
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = in_columns(group.x, point);
        let i = index_of(at);
        let turned = points[slot(point)] + params.curl * curl_gradient(at);
        work[i] = turned;
        curvature += dot(direction[i], turned + prior_precision[i] * direction[i]);
    }
    leave_partial(vec2f(curvature, 0.0), thread, BEND, group.x);
}
