// Specks struck out.

struct Params {
    speck: f32,
}

@group(1) @binding(0) var<storage, read> photo: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let layer = group.y * area();
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let struck = excess_and_middle(layer, i)[0] >= vec2f(params.speck);
        if any(struck) {
            observed[layer + i] = select(observed[layer + i], vec2f(UNSEEN), struck);
        }
    }
}
