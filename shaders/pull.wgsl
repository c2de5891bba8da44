// The data term's pull on μ, which is bound as `bent`.

struct Params {
    trust: f32,
    curl: f32,
    add: u32,
}

@group(1) @binding(0) var<storage, read> bent: array<vec2f>;
@group(1) @binding(1) var<storage, read> work: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> pull: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    for (var point = thread; point < column_points(); point += THREADS) {
        points[point] = work[index_of(in_columns(group.x, point))];
    }
    transform_columns(true, thread);
    let scale = ratio(params.trust, sums.totals[NORM].x);
    for (var point = thread; point < column_points(); point += THREADS) {
        let at = in_columns(group.x, point);
        if params.add == 1u {
            pull[index_of(at)] += scale * points[point];
        } else {
            pull[index_of(at)] = scale * points[point] - params.curl * curl_gradient(at);
        }
    }
}
