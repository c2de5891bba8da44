// The second half of a forward transform, and its weighted energy.

struct Params {
    weighted: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2f>;
@group(1) @binding(1) var<storage, read> weights: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> spectrum: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < row_points(); point += THREADS) {
        points[slot(point)] = source[index_of(in_rows(group.x, point))];
    }
    transform_rows(false, thread);
    var energy = 0.0;
    for (var point = thread; point < row_points(); point += THREADS) {
        let i = index_of(in_rows(group.x, point));
        spectrum[i] = points[slot(point)];
        if params.weighted == 1u {
            energy += dot(points[slot(point)], points[slot(point)]) * weights[i].x;
        }
    }
    if params.weighted == 1u {
        leave_partial(vec2f(energy / f32(area()), 0.0), thread, ENERGY, group.x);
    }
}
