// Sums over squares of the torus, for the host.

struct Params {
    start: u32,
    columns: u32,
    rows: u32,
    multiplies: u32,
}

@group(1) @binding(0) var<storage, read> left: array<vec2f>;
@group(1) @binding(1) var<storage, read> right: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> reported: array<f32>;

const BLOCK = 8u;

fn run(group: vec3u, thread: u32) {
    for (var block = group.x * THREADS + thread; block < params.columns * params.rows; block += lane.groups.x * THREADS) {
        let corner = vec2u(block % params.columns, block / params.columns) * BLOCK;
        var total = 0.0;
        for (var pixel = 0u; pixel < BLOCK * BLOCK; pixel++) {
            let i = index_of(corner + vec2u(pixel / BLOCK, pixel % BLOCK));
            var other = vec2f(1.0);
            if params.multiplies == 1u {
                other = right[i];
            }
            total += dot(left[i], other);
        }
        reported[params.start + block] = total;
    }
}
