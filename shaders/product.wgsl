// A convolution or a correlation, from two spectra.

struct Params {
    conjugate: u32,
    weighted: u32,
}

@group(1) @binding(0) var<storage, read> left: array<vec2f>;
@group(1) @binding(1) var<storage, read> right: array<vec2f>;
@group(1) @binding(2) var<storage, read> weights: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> buffer: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let flip = vec2f(1.0, select(1.0, -1.0, params.conjugate == 1u));
    for (var point = thread; point < row_points(); point += THREADS) {
        let i = index_of(in_rows(group.x, point));
        points[slot(point)] = times(left[i] / f32(area()), right[i] * flip);
        if params.weighted == 1u {
            points[slot(point)] *= weights[i].x;
        }
    }
    transform_rows(true, thread);
    for (var point = thread; point < row_points(); point += THREADS) {
        buffer[index_of(in_rows(group.x, point))] = points[slot(point)];
    }
}
