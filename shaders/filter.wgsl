// The middle of an FFT convolution: across, multiply, and back.

struct Params {
    gain: u32,
}

@group(1) @binding(0) var<storage, read> gains: array<vec2f>;
@group(1) @binding(1) var<storage, read> weights: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> work: array<vec2f>;

const CURVATURE = 0u;
const ADJOINT = 2u;
const WEIGHTED = 3u;

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < row_points(); point += THREADS) {
        points[slot(point)] = work[group.y * area() + index_of(in_rows(group.x, point))];
    }
    transform_rows(false, thread);
    let norm = sums[lane.number].norm;
    var energy = 0.0;
    for (var point = thread; point < row_points(); point += THREADS) {
        let i = index_of(in_rows(group.x, point));
        var gain = gains[i] / f32(area());
        if params.gain == CURVATURE {
            gain = vec2f(ratio(gain.y, norm.x), 0.0);
        } else if params.gain == ADJOINT {
            gain = vec2f(gain.x, -gain.y) * ratio(1.0, norm.y);
        } else if params.gain == WEIGHTED {
            gain = vec2f(gain.x, -gain.y) * weights[i].x;
            energy += dot(points[slot(point)], points[slot(point)]) * weights[i].x;
        }
        points[slot(point)] = times(points[slot(point)], gain);
    }
    transform_rows(true, thread);
    for (var point = thread; point < row_points(); point += THREADS) {
        work[group.y * area() + index_of(in_rows(group.x, point))] = points[slot(point)];
    }
    if params.gain == WEIGHTED {
        leave_partial(vec2f(energy / f32(area()), 0.0), thread, ENERGY, group.x);
    }
}
