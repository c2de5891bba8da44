// Tiles onto a torus of half the sides.

struct Params {
    layers: u32,
}

@group(1) @binding(0) var<storage, read> large: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> small: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        for (var c = 0u; c < params.layers; c++) {
            // Columns lie in pairs, so a square is four in a row.
            let first = 4u * (c * area() + at.x * torus.down.size + at.y);
            let mean = 0.25 * (large[first] + large[first + 1u] + large[first + 2u] + large[first + 3u]);
            small[c * area() + i] = select(mean, vec2f(UNSEEN), mean < vec2f(0.1 * UNSEEN));
        }
    }
}
