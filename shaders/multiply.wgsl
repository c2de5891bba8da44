// The second half of a step of Richardson-Lucy: the picture times the ratios that it has a part in.

struct Params {
    momentum: f32,
    restraint: f32,
    pedestal: f32,
    brightest: f32,
}

@group(1) @binding(0) var<storage, read_write> blurred: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> before: array<vec2f>;
@group(1) @binding(3) var<storage, read> photo: array<vec2f>;

const LUCY_FACTORS = vec2f(0.2, 5.0);
const LUCY_FLOOR = 1e-5;

fn run(group: vec3u, thread: u32) {
    columns_to_space(group, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        let i = group.y * area() + index_of(in_columns(group.x, point));
        var stride = points[slot(point)];
        if params.restraint > 0.0 {
            let seen = max(photo[i], vec2f(0.0)) + params.pedestal;
            stride *= seen / (params.restraint * sharp[i] + seen);
        }
        let factor = clamp(stride + 1.0, LUCY_FACTORS.xx, LUCY_FACTORS.yy);
        let stepped = clamp(sharp[i] * factor, vec2f(LUCY_FLOOR), vec2f(params.brightest));
        // Padé's approximation to stepped·(stepped/before)^momentum.
        let sum = stepped + before[i];
        let change = (stepped - before[i]) * params.momentum;
        points[slot(point)] = stepped * (sum + change) / (sum - change);
        before[i] = stepped;
        sharp[i] = points[slot(point)];
    }
    columns_from_space(group, thread);
}
