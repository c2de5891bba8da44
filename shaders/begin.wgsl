// The restoration's start: specks struck out, and the photo as the first guess.

struct Params {
    speck: f32,
    pedestal: f32,
}

@group(1) @binding(0) var<storage, read> photo: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> sharp: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> fit: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let layer = group.y * area();
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let found = excess_and_middle(layer, i);
        let sound = found[0] < vec2f(params.speck);
        observed[layer + i] = select(vec2f(UNSEEN), observed[layer + i], sound);
        let start = max(select(found[1], photo[layer + i], sound), vec2f(-0.5 * params.pedestal)) + params.pedestal;
        sharp[layer + i] = start;
        fit[layer + i] = start;
    }
}
