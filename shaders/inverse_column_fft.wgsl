// The second half of an inverse transform. After `near` workgroups, `skipped` of them are left out.

struct Params {
    near: u32,
    skipped: u32,
}

@group(1) @binding(0) var<storage, read_write> buffer: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let columns = group.x + select(params.skipped, 0u, group.x < params.near);
    for (var point = thread; point < column_points(); point += THREADS) {
        points[slot(point)] = buffer[group.y * area() + index_of(in_columns(columns, point))];
    }
    transform_columns(true, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        buffer[group.y * area() + index_of(in_columns(columns, point))] = points[slot(point)];
    }
}
