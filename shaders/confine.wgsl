// Colours that the photo does not have nearby, drawn back towards those that it has.

struct Params {
    bend_start: f32,
    bend_slope: f32,
    width: u32,
    height: u32,
    margin: f32,
}

@group(1) @binding(0) var<storage, read> palette: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> sharp: array<vec2f>;

const PALETTE_PITCH = 8u;
const PALETTE_REACH = 48u;

// The say of a colour that lies so far off, in margins. It falls so steeply that the nearest few decide.
fn say(off: vec2f) -> f32 {
    let near = 1.0 / min(dot(off, off) + 0.1, 400.0);
    let steep = near * near * (near * near);
    return steep * steep;
}

// a and b in the tile that `part` picks.
fn colour_at(at: vec2u, part: vec2f) -> vec2f {
    return vec2f(dot(palette[index_of(at)], part), dot(palette[area() + index_of(at)], part));
}

fn confined(pixel: vec3f, at: vec2u, part: vec2f) -> vec3f {
    let lab = to_lab(pixel);
    let own = (colour_at(at, part) - lab.yz) / params.margin;
    if dot(own, own) < 1.0 {
        return pixel;
    }
    var total = say(own);
    var sum = own * total;
    let steps = vec2u(PALETTE_REACH / PALETTE_PITCH);
    let start = max(at / PALETTE_PITCH + 1u, steps) - steps;
    let end = min(at / PALETTE_PITCH + steps + 1u, (vec2u(params.width, params.height) + PALETTE_PITCH - 1u) / PALETTE_PITCH);
    for (var column = start.x; column < end.x; column++) {
        for (var row = start.y; row < end.y; row++) {
            let place = PALETTE_PITCH * vec2u(column, row);
            let off = (colour_at(place, part) - lab.yz) / params.margin;
            let far = (vec2f(place) - vec2f(at)) / f32(PALETTE_REACH);
            let fade = max(1.0 - dot(far, far), 0.0);
            let weight = say(off) * fade * fade;
            total += weight;
            sum += weight * off;
        }
    }
    let off = sum / total;
    let apart = min(length(off), length(own));
    let pull = (apart - 1.0) * inverseSqrt(dot(off, off) + 1e-6) * params.margin;
    return select(from_lab(lab + vec3f(0.0, pull * off)), pixel, apart < 1.0);
}

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        // Whole strips, as on the CPU.
        if at.x / PALETTE_PITCH * PALETTE_PITCH < params.width && at.y < params.height {
            let tiles = transpose(mat3x2f(sharp[i], sharp[area() + i], sharp[2u * area() + i]));
            let colours = transpose(mat2x3f(confined(tiles[0], at, vec2f(1.0, 0.0)), confined(tiles[1], at, vec2f(0.0, 1.0))));
            sharp[i] = colours[0];
            sharp[area() + i] = colours[1];
            sharp[2u * area() + i] = colours[2];
        }
    }
}
