// A buffer on the torus of half the sides, as it shows on the whole one.

@group(1) @binding(0) var<storage, read> small: array<vec2f>;

fn small_pixel(layer: u32, x: u32, y: u32) -> vec2f {
    return small[layer * (area() / 4u) + x / 2u * torus.down.size + 2u * y + x % 2u];
}

// By linear interpolation.
fn doubled(layer: u32, at: vec2u) -> vec2f {
    let sides = vec2u(torus.across.size, torus.down.size) / 2u;
    let near = at / 2u;
    let far = (near + sides + at % 2u * 2u - 1u) % sides;
    let near_row = mix(small_pixel(layer, near.x, near.y), small_pixel(layer, far.x, near.y), 0.25);
    return mix(near_row, mix(small_pixel(layer, near.x, far.y), small_pixel(layer, far.x, far.y), 0.25), 0.25);
}
