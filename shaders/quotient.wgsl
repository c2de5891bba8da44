// A filter made from two spectra and a power.

struct Params {
    offset: f32,
    exponent: f32,
    factor: f32,
}

@group(1) @binding(0) var<storage, read> left: array<vec2f>;
@group(1) @binding(1) var<storage, read> right: array<vec2f>;
@group(1) @binding(2) var<storage, read> power: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> spectrum: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var i = id.x; i < area(); i += groups.x * THREADS) {
        spectrum[i] = times_conjugate(left[i], right[i]) * params.factor * pow(power[i].y + params.offset, params.exponent);
    }
}
