// The prior's part of the restoration's linear system, transformed down.

struct Params {
    rescale: f32,
}

@group(1) @binding(0) var<storage, read> along: array<vec2f>;
@group(1) @binding(1) var<storage, read> down: array<vec2f>;
@group(1) @binding(2) var<storage, read> shrinkage: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> sharp: array<vec2f>;

fn reflection(i: u32) -> vec2f {
    return 1.0 - (1.0 + params.rescale) * shrinkage[i];
}

fn run(group: vec3u, thread: u32) {
    let layer = group.y * area();
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = in_columns(group.x, point);
        let i = index_of(at);
        let left = beside(at, -1, 0);
        let above = beside(at, 0, -1);
        let inflow = along[layer + left] * reflection(left) + down[layer + above] * reflection(above);
        points[slot(point)] = inflow - (along[layer + i] + down[layer + i]) * reflection(i);
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        sharp[layer + index_of(in_columns(group.x, point))] = points[slot(point)];
    }
}
