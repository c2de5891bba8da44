// The weight of each frequency in the data term.

struct Params {
    grain: f32,
    trust: f32,
    add: u32,
}

@group(1) @binding(0) var<storage, read> blur: array<vec2f>;
@group(1) @binding(1) var<storage, read> colour: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> weights: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) thread: u32,
    @builtin(num_workgroups) groups: vec3u,
) {
    var total = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += groups.x * THREADS) {
        let power = dot(blur[i], blur[i]);
        let weight = 1.0 / (power * params.grain + colour[i].x);
        var curvature = weight * power * params.trust;
        if params.add == 1u {
            curvature += weights[i].y;
        }
        weights[i] = vec2f(weight, curvature);
        total += vec2f(curvature, power);
    }
    leave_partial(total / f32(area()), thread, group.x);
}
