// The first half of a step of Richardson-Lucy: the photo over its prediction.

struct Params {
    pedestal: f32,
    clip: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> blurred: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    columns_to_space(group, thread);
    let least = vec2f(0.5 * params.pedestal);
    for (var point = thread; point < column_points(); point += THREADS) {
        let seen = observed[group.y * area() + index_of(in_columns(group.x, point))];
        let excess = max(seen + params.pedestal, least) / max(points[slot(point)], least) - 1.0;
        let held = select(max(excess, vec2f(0.0)), excess, seen < vec2f(params.clip));
        points[slot(point)] = select(held, vec2f(0.0), seen < vec2f(0.5 * UNSEEN));
    }
    columns_from_space(group, thread);
}
