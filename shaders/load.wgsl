// Stored pixels to a pair of tiles, each `width` × `height`. The second starts at pixel `second`.

struct Params {
    depth: u32,
    channels: u32,
    toned: u32,
    tone: u32,
    width: u32,
    height: u32,
    second: u32,
}

@group(1) @binding(1) var<storage, read_write> observed: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> blurred: array<vec2f>;

const FILL_OCTAVES = 8u;

// The pixel or, for a hidden one, a visible one nearby.
fn filled(tile: u32, at: vec2u) -> vec3f {
    let last = vec2i(vec2u(params.width, params.height)) - 1;
    var near = at;
    for (var tried = 0u; is_hidden(tile + near.y * params.width + near.x); tried++) {
        if tried == 4u * FILL_OCTAVES {
            return vec3f(0.5);
        }
        let distance = (2 * i32(tried & 1u) - 1) * (1i << (tried / 4u));
        let way = select(vec2i(0, distance), vec2i(distance, 0), (tried & 2u) == 0u);
        near = vec2u(clamp(vec2i(at) + way, vec2i(0), last));
    }
    return decoded(stored_colour(tile + near.y * params.width + near.x));
}

// Beyond the tile, a fade from its last pixel round the torus to its first.
fn extended(tile: u32, at: vec2u) -> vec3f {
    let seen = vec2u(params.width, params.height);
    let near = min(at, seen - 1u);
    if all(near == at) {
        return filled(tile, at);
    }
    let fade = smoothstep(vec2f(0.0), vec2f(vec2u(torus.across.size, torus.down.size) + 1u - seen), vec2f(at - near));
    let last_row = mix(filled(tile, near), filled(tile, vec2u(0u, near.y)), fade.x);
    return mix(last_row, mix(filled(tile, vec2u(near.x, 0u)), filled(tile, vec2u(0u)), fade.x), fade.y);
}

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let at = place_of(i);
        let pixel = transpose(mat2x3f(extended(0u, at), extended(params.second, at)));
        var unseen = vec2(true);
        if at.x < params.width && at.y < params.height {
            unseen = vec2(is_hidden(at.y * params.width + at.x), is_hidden(params.second + at.y * params.width + at.x));
        }
        for (var c = 0u; c < select(1u, 3u, params.channels > 2u); c++) {
            observed[c * area() + i] = select(pixel[c], vec2f(UNSEEN), unseen);
            blurred[c * area() + i] = pixel[c];
        }
    }
}
