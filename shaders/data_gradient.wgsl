// The data term's gradient in μ, pointing downhill.

struct Params {
    noise_precision: f32,
    curl: f32,
    add: u32,
}

@group(1) @binding(0) var<storage, read> mean: array<vec2f>;
@group(1) @binding(1) var<storage, read> work: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> data_gradient: array<vec2f>;

fn curled(i: u32) -> vec2f {
    return mean[i];
}

fn run(group: vec3u, thread: u32) {
    for (var point = thread; point < column_points(); point += THREADS) {
        points[slot(point)] = work[index_of(in_columns(group.x, point))];
    }
    transform_columns(true, thread);
    let scale = ratio(params.noise_precision, sums[lane.number].norm.x);
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = in_columns(group.x, point);
        if params.add == 1u {
            data_gradient[index_of(at)] += scale * points[slot(point)];
        } else {
            data_gradient[index_of(at)] = scale * points[slot(point)] - params.curl * curl_gradient(at);
        }
    }
}
