// The level plane to the two difference pictures that the estimate works on.

struct Params {
    width: u32,
    height: u32,
    flaw_limit: f32,
    levelled: u32,
}

@group(1) @binding(0) var<storage, read> level: array<vec2f>;
@group(1) @binding(1) var<storage, read> surroundings: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> copy: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> mask: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    var total = vec2f(0.0);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        var slope = vec2f(0.0);
        var sound = 0.0;
        if at.x + 1u < params.width && at.y + 1u < params.height {
            let here = level[at.y * params.width + at.x];
            let right = level[at.y * params.width + at.x + 1u];
            let below = level[(at.y + 1u) * params.width + at.x];
            let across = level[(at.y + 1u) * params.width + at.x + 1u];
            if max(max(here.y, right.y), max(below.y, across.y)) < params.flaw_limit {
                slope = vec2f(right.x, below.x) - here.x;
                if params.levelled == 1u {
                    slope *= 0.5 * max(surroundings[i].y, 1e-6) / max(surroundings[i].x, 1e-6);
                }
                sound = 1.0;
            }
        }
        observed[i] = slope;
        copy[i] = slope;
        mask[i] = vec2f(sound);
        total += vec2f(2.0 * sound, dot(slope, slope));
    }
    leave_partial(total, thread, SPACE, group.x);
}
