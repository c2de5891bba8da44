// Tiles in colour to grey ones, with what half the size says of clipped colours.

struct Params {
    layers: u32,
    pedestal: f32,
    clip: f32,
}

@group(1) @binding(1) var<storage, read> colours: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> photo: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    let share = 1.0 / f32(params.layers);
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var plain = vec2f(0.0);
        var lifted = vec2f(0.0);
        var guessed = vec2f(0.0);
        var least = colours[i];
        for (var c = 0u; c < params.layers; c++) {
            let seen = colours[c * area() + i];
            let guess = doubled(c, place_of(i)) - params.pedestal;
            plain += seen;
            lifted += select(max(seen, guess), seen, seen < vec2f(params.clip));
            guessed += guess;
            least = min(least, seen);
        }
        let unseen = least < vec2f(0.5 * UNSEEN);
        observed[i] = select(share * select(plain, lifted, least < vec2f(params.clip)), least, unseen);
        photo[i] = share * select(plain, guessed, unseen);
    }
}
