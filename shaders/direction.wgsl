// The first part of a step of Jacobi-preconditioned conjugate gradients. Each workgroup adds up the progress itself.

struct Params {
    restart: u32,
    curl: f32,
    partials: u32,
}

@group(1) @binding(0) var<storage, read> mean: array<vec2f>;
@group(1) @binding(1) var<storage, read> data_gradient: array<vec2f>;
@group(1) @binding(2) var<storage, read> prior_precision: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> direction: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> work: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let progress = sum_partials(PROGRESS, params.partials, thread).x;
    if group.x == 0u && thread == 0u {
        sums[lane.number].progress = progress;
    }
    let memory = ratio(progress, sums[lane.number].last_progress);
    // All have read the sum before the points take its place.
    workgroupBarrier();
    for (var point = thread; point < column_points(); point += THREADS) {
        let i = index_of(in_columns(group.x, point));
        var way = (data_gradient[i] - prior_precision[i] * mean[i]) / (prior_precision[i] + 1.0 + 2.0 * params.curl);
        if params.restart == 0u {
            way += memory * direction[i];
        }
        direction[i] = way;
        points[slot(point)] = way;
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        work[index_of(in_columns(group.x, point))] = points[slot(point)];
    }
}
