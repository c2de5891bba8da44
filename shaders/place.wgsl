// A small plane of taps onto the torus, transformed down.

struct Params {
    taps: u32,
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read_write> buffer: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let window = vec2u(params.width, params.height);
    for (var point = thread; point < column_points(); point += THREADS) {
        let tap = (in_columns(group.x, point) + window / 2u) % vec2u(torus.across.size, torus.down.size);
        points[slot(point)] = vec2f(0.0);
        if all(tap < window) {
            points[slot(point)].x = upload(params.taps + tap.y * window.x + tap.x);
        }
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        buffer[index_of(in_columns(group.x, point))] = points[slot(point)];
    }
}
