// The first half of a forward transform, from `source` or else in place.

struct Params {
    copy: u32,
}

@group(1) @binding(0) var<storage, read> source: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> buffer: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < column_points(); point += THREADS) {
        let i = group.y * area() + index_of(in_columns(group.x, point));
        if params.copy == 1u {
            points[slot(point)] = source[i];
        } else {
            points[slot(point)] = buffer[i];
        }
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        buffer[group.y * area() + index_of(in_columns(group.x, point))] = points[slot(point)];
    }
}
