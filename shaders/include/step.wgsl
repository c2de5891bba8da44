// What the shaders of the trained step share.

const STEP_INPUTS = 10u;
const BARE = 0.01;

// The factor that brings the crop's differences to about ±1.
fn own_unit() -> f32 {
    let norm = sums[lane.number].norm;
    return 1.0 / (sqrt(norm.y / max(norm.x, 1.0)) + BARE);
}

// 0 up to `start` pixels inside the border of a picture of `size`, and 1 from `over` pixels further in.
fn faded(at: vec2u, size: vec2u, start: f32, over: f32) -> f32 {
    let ramps = saturate((min(vec2f(at), vec2f(size) - 1.0 - vec2f(at)) - start) / over);
    return ramps.x * ramps.y;
}

// The share that an output of the network stands for.
fn gate(output: f32) -> f32 {
    return 1.0 / (1.0 + exp(min(-2.0 * output - 1.0, 80.0)));
}

// The pixel of the network's map that lies on a place of the torus.
fn pixel_of(at: vec2u) -> u32 {
    return at.y * torus.across.size + at.x;
}
