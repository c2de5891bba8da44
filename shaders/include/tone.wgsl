// The tone curve. Where `params.toned`, its two tables are the uploads from `params.tone` on.

const INTERVALS = 1024u;

fn look_up(table: u32, position: f32) -> f32 {
    let scaled = position * f32(INTERVALS);
    let index = min(u32(scaled), INTERVALS - 1u);
    return mix(upload(table + index), upload(table + index + 1u), scaled - f32(index));
}

fn to_linear(stored: f32) -> f32 {
    if params.toned == 1u && stored >= 0.0 && stored < 1.0 {
        return look_up(params.tone, stored);
    }
    return stored;
}

fn to_stored(light: f32) -> f32 {
    if params.toned == 1u && light >= 0.0 && light < 1.0 {
        return look_up(params.tone + INTERVALS + 1u, sqrt(light));
    }
    return light;
}
