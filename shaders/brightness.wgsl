// The level plane's brightness, ready to be averaged over each pixel's surroundings.

struct Params {
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read> level: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> brightness: array<vec2f>;

const TOE = 0.0025;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        brightness[i] = vec2f(0.0);
        if at.x < params.width && at.y < params.height {
            let pixel = level[at.y * params.width + at.x];
            if pixel.y <= 1.0 {
                brightness[i] = vec2f(sqrt(max(pixel.x, 0.0) + TOE), 1.0);
            }
        }
    }
}
