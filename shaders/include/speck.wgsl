// How far a pixel of the buffer `photo`, which the including shader binds, stands beyond all its neighbours; and the
// middle of their range.

const SPECK_CONTRAST = 4.0;

fn excess_and_middle(layer: u32, i: u32) -> mat2x2f {
    let at = place_of(i);
    let along = vec4f(photo[layer + beside(at, -1, 0)], photo[layer + beside(at, 1, 0)]);
    let down = vec4f(photo[layer + beside(at, 0, -1)], photo[layer + beside(at, 0, 1)]);
    let high = max(max(along.xy, along.zw), max(down.xy, down.zw));
    let low = min(min(along.xy, along.zw), min(down.xy, down.zw));
    let allowed = SPECK_CONTRAST * max(high - 1.0, vec2f(0.0));
    return mat2x2f(max(photo[layer + i] - high, low - photo[layer + i]) - allowed, 0.5 * (high + low));
}
