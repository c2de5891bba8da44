// A network's maps are stored as half floats, four channels to a vector. Sums are taken in full floats.

const LARGEST_HALF = 65504.0;

fn widened(halves: vec2u) -> vec4f {
    return vec4f(unpack2x16float(halves.x), unpack2x16float(halves.y));
}

fn narrowed_pair(values: vec2f) -> u32 {
    return pack2x16float(clamp(values, vec2f(-LARGEST_HALF), vec2f(LARGEST_HALF)));
}

fn narrowed(values: vec4f) -> vec2u {
    return vec2u(narrowed_pair(values.xy), narrowed_pair(values.zw));
}
