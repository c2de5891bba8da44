// The restoration's linear system, which is diagonal in frequency. One line waits in registers while the other has
// the workgroup's memory.

struct Params {
    balance: f32,
    chroma: f32,
}

@group(1) @binding(0) var<storage, read> blur: array<vec2f>;
@group(1) @binding(1) var<storage, read> roughness: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> blurred: array<vec2f>;

const HELD = MAX_SIDE / THREADS;

fn run(group: vec3u, thread: u32) {
    let layer = group.y * area();
    let scale = select(params.chroma, 1.0, group.y == 0u);
    var held: array<vec2f, HELD>;
    for (var point = thread; point < row_points(); point += THREADS) {
        points[slot(point)] = sharp[layer + index_of(in_rows(group.x, point))];
    }
    transform_rows(false, thread);
    for (var turn = 0u; turn < HELD; turn++) {
        let point = turn * THREADS + thread;
        if point < row_points() {
            held[turn] = points[slot(point)];
            points[slot(point)] = blurred[layer + index_of(in_rows(group.x, point))];
        }
    }
    transform_rows(false, thread);
    for (var turn = 0u; turn < HELD; turn++) {
        let point = turn * THREADS + thread;
        if point < row_points() {
            let i = index_of(in_rows(group.x, point));
            let diagonal = (roughness[i].x * params.balance * scale * scale + dot(blur[i], blur[i])) * f32(area());
            points[slot(point)] = (params.balance * scale * held[turn] + times_conjugate(points[slot(point)], blur[i])) / diagonal;
            held[turn] = times(points[slot(point)], blur[i]);
        }
    }
    transform_rows(true, thread);
    for (var turn = 0u; turn < HELD; turn++) {
        let point = turn * THREADS + thread;
        if point < row_points() {
            sharp[layer + index_of(in_rows(group.x, point))] = points[slot(point)];
            points[slot(point)] = held[turn];
        }
    }
    transform_rows(true, thread);
    for (var point = thread; point < row_points(); point += THREADS) {
        blurred[layer + index_of(in_rows(group.x, point))] = points[slot(point)];
    }
}
