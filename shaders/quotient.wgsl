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

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        spectrum[i] = times_conjugate(left[i], right[i]) * params.factor * pow(power[i].y + params.offset, params.exponent);
    }
}
