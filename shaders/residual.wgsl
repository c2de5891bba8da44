// The masked residual, with outliers held back as under Student's t, between an inverse and a forward pass.

struct Params {
    subtract: u32,
    outlier: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read> mask: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> work: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < column_points(); point += THREADS) {
        points[slot(point)] = work[index_of(in_columns(group.x, point))];
    }
    transform_columns(true, thread);
    var energy = 0.0;
    for (var point = thread; point < column_points(); point += THREADS) {
        let i = index_of(in_columns(group.x, point));
        var error = points[slot(point)];
        if params.subtract == 1u {
            error = observed[i] - error;
        }
        let masked = error * mask[i];
        energy += dot(masked, error);
        points[slot(point)] = masked / (dot(error, error) * params.outlier + 1.0);
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        work[index_of(in_columns(group.x, point))] = points[slot(point)];
    }
    if params.subtract == 1u {
        leave_partial(vec2f(energy, 0.0), thread, SPACE, group.x);
    }
}
