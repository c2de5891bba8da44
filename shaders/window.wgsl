// The end of an inverse transform, near the origin only, for the host. After `near` workgroups, `skipped` of them are
// left out.

struct Params {
    start: u32,
    width: u32,
    height: u32,
    near: u32,
    skipped: u32,
}

@group(1) @binding(0) var<storage, read> work: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> reported: array<f32>;

fn run(group: vec3u, thread: u32) {
    let columns = group.x + select(params.skipped, 0u, group.x < params.near);
    for (var point = thread; point < column_points(); point += THREADS) {
        points[slot(point)] = work[index_of(in_columns(columns, point))];
    }
    transform_columns(true, thread);
    let window = vec2u(params.width, params.height);
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = (in_columns(columns, point) + window / 2u) % vec2u(torus.across.size, torus.down.size);
        if all(at < window) {
            reported[params.start + at.y * window.x + at.x] = points[slot(point)].x;
        }
    }
}
