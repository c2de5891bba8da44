// Edges, noise and flaws, cell by cell.

struct Params {
    start: u32,
    width: u32,
    columns: u32,
    rows: u32,
}

@group(1) @binding(0) var<storage, read> level: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> reported: array<f32>;

const CELL = 8u;

fn three(first: u32) -> vec3f {
    return vec3f(level[first].x, level[first + 1u].x, level[first + 2u].x);
}

fn run(group: vec3u, thread: u32) {
    // The second difference both ways is blind to ramps and to edges along an axis.
    let bend = vec3f(1.0, -2.0, 1.0);
    for (var cell = group.x * THREADS + thread; cell < params.columns * params.rows; cell += lane.groups.x * THREADS) {
        let corner = (cell / params.columns * params.width + cell % params.columns) * CELL;
        var total = vec4f(0.0);
        var flaws = 0.0;
        var seam = 0.0;
        for (var pixel = 0u; pixel < CELL * CELL; pixel++) {
            let first = corner + pixel / CELL * params.width + pixel % CELL;
            let block = mat3x3f(three(first), three(first + params.width), three(first + 2u * params.width));
            let slope = 0.5 * vec2f(block[1].z - block[1].x, block[2].y - block[0].y);
            let noise = dot(bend, block * bend) / 6.0;
            total += vec4f(slope * slope, slope.x * slope.y, noise * noise);
            flaws += level[first + params.width + 1u].y;
            seam += select(0.0, noise * noise, min(pixel % CELL, pixel / CELL) >= CELL - 2u);
        }
        for (var value = 0u; value < 4u; value++) {
            reported[params.start + 6u * cell + value] = total[value] / f32(CELL * CELL);
        }
        reported[params.start + 6u * cell + 4u] = flaws / f32(CELL * CELL);
        reported[params.start + 6u * cell + 5u] = seam / f32(CELL * CELL);
    }
}
