// Grey tiles to colour ones, with the colour of half the size.

struct Params {
    layers: u32,
    in_light: u32,
}

@group(1) @binding(1) var<storage, read> sharp: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> photo: array<vec2f>;
@group(1) @binding(3) var<storage, read_write> first: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> tinted: array<vec2f>;

const TINT_FLOOR = 0.25;
const MOST_TINT = 2.0;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        var pixel = Pixel();
        for (var c = 0u; c < params.layers; c++) {
            pixel[c] = doubled(c, place_of(i));
        }
        var colours = from_opponent(pixel, params.layers);
        var light = vec2f(0.0);
        for (var c = 0u; c < params.layers; c++) {
            light += vec2f(from_perceptual(colours[c].x), from_perceptual(colours[c].y)) / f32(params.layers);
        }
        colours[0] = to_perceptual(light);
        let coarse = to_opponent(colours, 1u)[0];
        let factor = min((max(sharp[i], vec2f(0.0)) + TINT_FLOOR) / (max(coarse, vec2f(0.0)) + TINT_FLOOR), vec2f(MOST_TINT));
        let excess = (coarse - pixel[0]) * factor;
        tinted[i] = sharp[i] - excess;
        for (var c = 1u; c < params.layers; c++) {
            tinted[c * area() + i] = pixel[c] * factor;
        }
        first[i] -= excess;
        for (var c = 0u; c < params.layers; c++) {
            colours[c] = to_perceptual(photo[c * area() + i]);
        }
        colours = to_opponent(colours, params.layers);
        for (var c = 0u; c < params.layers; c++) {
            photo[c * area() + i] = colours[c];
        }
    }
}
