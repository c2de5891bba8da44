// The level plane as the trained step sees it.

struct Params {
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read> level: array<vec2f>;
@group(1) @binding(1) var<storage, read> surroundings: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> evened: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> stored: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> shade: array<vec2f>;

fn encoded(light: vec3f) -> vec3f {
    let curved = 1.055 * pow(max(light, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055;
    return select(curved, 12.92 * light, light <= vec3f(0.0031308));
}

fn run(group: vec3u, thread: u32) {
    let size = vec2u(params.width, params.height);
    var total = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        let near = min(at, size - 1u);
        let far = min(at + 1u, size - 1u);
        let here = level[near.y * params.width + near.x];
        let right = level[near.y * params.width + far.x];
        let below = level[far.y * params.width + near.x];
        let light = vec3f(right.x, below.x, here.x);
        let values = encoded(light);
        let seen = max(here.y, max(right.y, below.y)) <= 1.0;
        let share = select(0.0, faded(at, size, 1.0, 5.0), seen);
        let slope = 2.0 * share * (values.xy - values.z);
        evened[i] = share * (light.xy - light.z) * max(surroundings[i].y, 1e-6) / max(surroundings[i].x, 1e-6);
        stored[i] = slope;
        shade[i] = min(vec2f(values.z, here.y), vec2f(1.0));
        total += vec2f(select(0.0, 2.0, seen && all(at < size)), dot(slope, slope));
    }
    leave_partial(total, thread, NORM, group.x);
}
