// The second half of an inverse transform.

struct Params {
    // A struct cannot be empty.
    unused: u32,
}

@group(1) @binding(0) var<storage, read_write> blurred: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    columns_to_space(group, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        blurred[group.y * area() + index_of(in_columns(group.x, point))] = points[slot(point)];
    }
}
