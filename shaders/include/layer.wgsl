// A layer of the network: from upload `params.weights` on, a row of `params.outputs` for each input, then the biases.

// Four weights, or for the input `params.inputs` four biases.
fn weights_of(input: u32, output: u32) -> vec4f {
    return upload_four(params.weights + input * params.outputs + output);
}

// What four inputs add to four outputs.
fn weighed(values: vec4f, input: u32, output: u32) -> vec4f {
    return mat4x4f(
        weights_of(input, output),
        weights_of(input + 1u, output),
        weights_of(input + 2u, output),
        weights_of(input + 3u, output),
    ) * values;
}

// One tile's value, of the two that share a buffer.
fn part_of(both: vec2f, imaginary: u32) -> f32 {
    return select(both.x, both.y, imaginary == 1u);
}
