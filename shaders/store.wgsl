// One tile back to stored pixels, a word a thread. It fades in over the canvas, a ring of the picture's last `rows` rows, or of its
// last `stride` words across. Alpha is left 0.

struct Params {
    depth: u32,
    channels: u32,
    toned: u32,
    tone: u32,
    // What is kept of the tile, on the torus.
    left: u32,
    top: u32,
    width: u32,
    height: u32,
    part: u32,
    start: u32,
    in_light: u32,
    // Its corner in the picture, and the words of a row that it reaches into.
    column: u32,
    row: u32,
    first: u32,
    across: u32,
    stride: u32,
    rows: u32,
    feather_x: u32,
    feather_y: u32,
}

@group(1) @binding(0) var<storage, read> sharp: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> canvas: array<u32>;
@group(1) @binding(2) var<storage, read_write> stored: array<u32>;

// A sample of the picture's row, in row `y` of the tile, given what is there.
fn faded(sample: u32, y: u32, old: f32) -> f32 {
    let layers = select(1u, 3u, params.channels > 2u);
    // Left of the tile, this wraps round to a place beyond it.
    let at = vec2u(sample / params.channels - params.column, y);
    let channel = sample % params.channels;
    if channel >= layers {
        return 0.0;
    } else if at.x >= params.width {
        return old;
    }
    let i = index_of(vec2u(params.left, params.top) + at);
    var colours = Pixel();
    for (var c = 0u; c < layers; c++) {
        colours[c] = sharp[c * area() + i];
    }
    colours = from_opponent(colours, layers);
    let value = to_stored(from_perceptual(select(colours[channel].x, colours[channel].y, params.part == 1u)));
    let feather = vec2u(params.feather_x, params.feather_y);
    if all(at >= feather) {
        return value;
    }
    let shares = smoothstep(vec2f(0.0), vec2f(feather + 1u), vec2f(at + 1u));
    return mix(old, select(saturate(value), value, params.depth == 4u), shares.x * shares.y);
}

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < params.across * params.height; i += lane.groups.x * THREADS) {
        let x = params.first + i % params.across;
        let y = i / params.across;
        let place = (params.row + y) % params.rows * params.stride + x % params.stride;
        var word = canvas[place];
        switch params.depth {
            case 1u: {
                let old = unpack4x8unorm(word);
                let near = vec2f(faded(4u * x, y, old.x), faded(4u * x + 1u, y, old.y));
                word = pack4x8unorm(vec4f(near, faded(4u * x + 2u, y, old.z), faded(4u * x + 3u, y, old.w)));
            }
            case 2u: {
                let old = unpack2x16unorm(word);
                word = pack2x16unorm(vec2f(faded(2u * x, y, old.x), faded(2u * x + 1u, y, old.y)));
            }
            default: {
                word = bitcast<u32>(faded(x, y, bitcast<f32>(word)));
            }
        }
        canvas[place] = word;
        stored[params.start + i] = word;
    }
}
