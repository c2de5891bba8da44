// Pixels as they are stored: `params.channels` samples of `params.depth` bytes each.

@group(1) @binding(0) var<storage, read> pixels: array<u32>;

const LEAST_ALPHA = 0.03;

fn unit(sample: u32) -> f32 {
    let word = pixels[sample * params.depth / 4u];
    switch params.depth {
        case 1u: {
            return f32(extractBits(word, sample % 4u * 8u, 8u)) / 255.0;
        }
        case 2u: {
            return f32(extractBits(word, sample % 2u * 16u, 16u)) / 65535.0;
        }
        default: {
            return bitcast<f32>(word);
        }
    }
}

fn is_hidden(pixel: u32) -> bool {
    return params.channels % 2u == 0u && unit((pixel + 1u) * params.channels - 1u) < LEAST_ALPHA;
}

// Grey comes three times.
fn stored_colour(pixel: u32) -> vec3f {
    let first = pixel * params.channels;
    let apart = params.channels / 3u;
    return vec3f(unit(first), unit(first + apart), unit(first + 2u * apart));
}

fn decoded(stored: vec3f) -> vec3f {
    return vec3f(to_linear(stored.r), to_linear(stored.g), to_linear(stored.b));
}
