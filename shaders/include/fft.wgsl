// Mixed-radix FFTs of a few lines, in place in workgroup memory, the lines interleaved.
//
// The forward transform leaves digit-reversed order and the inverse takes it. Neither is scaled.

var<workgroup> points: array<vec2f, MAX_SIDE>;

// Where a point lies in `points`. Each run of 16 is shuffled, or the threads of the radix-8 stage would all meet in a
// few banks of workgroup memory.
fn slot(point: u32) -> u32 {
    return point ^ ((point >> 3u) & 15u);
}

fn column_points() -> u32 {
    return torus.down.size * torus.down.lines;
}

fn row_points() -> u32 {
    return torus.across.size * torus.across.lines;
}

// The pixel behind a point, for a workgroup that holds columns.
fn in_columns(group: u32, point: u32) -> vec2u {
    return vec2u(group * torus.down.lines + (point & (torus.down.lines - 1u)), point >> firstTrailingBit(torus.down.lines));
}

fn in_rows(group: u32, point: u32) -> vec2u {
    return vec2u(point >> firstTrailingBit(torus.across.lines), group * torus.across.lines + (point & (torus.across.lines - 1u)));
}

struct Butterfly {
    first: u32,
    stride: u32,
    table: u32,
    turn: u32,
    // Swapping the two parts before and after a forward step makes it the inverse step.
    inverse: bool,
}

fn take(fly: Butterfly, leg: u32) -> vec2f {
    let value = points[slot(fly.first + leg * fly.stride)];
    if fly.inverse {
        return times(value.yx, twiddle(fly.table + leg * fly.turn));
    }
    return value;
}

fn put(fly: Butterfly, leg: u32, value: vec2f) {
    if fly.inverse {
        points[slot(fly.first + leg * fly.stride)] = value.yx;
    } else {
        points[slot(fly.first + leg * fly.stride)] = times(value, twiddle(fly.table + leg * fly.turn));
    }
}

// Times -i.
fn quarter(value: vec2f) -> vec2f {
    return vec2f(value.y, -value.x);
}

fn dft4(a: vec2f, b: vec2f, c: vec2f, d: vec2f) -> mat4x2f {
    return mat4x2f(a + c + (b + d), a - c + quarter(b - d), a + c - (b + d), a - c - quarter(b - d));
}

fn put_pair(fly: Butterfly, near: u32, far: u32, middle: vec2f, gap: vec2f) {
    put(fly, near, middle + gap);
    put(fly, far, middle - gap);
}

fn butterfly(fly: Butterfly, radix: u32) {
    let a = take(fly, 0u);
    let b = take(fly, 1u);
    switch radix {
        case 2u: {
            put_pair(fly, 0u, 1u, a, b);
        }
        case 3u: {
            let c = take(fly, 2u);
            put(fly, 0u, a + b + c);
            put_pair(fly, 1u, 2u, a - 0.5 * (b + c), quarter(0.8660254 * (b - c)));
        }
        case 4u: {
            let c = take(fly, 2u);
            let d = take(fly, 3u);
            put_pair(fly, 0u, 2u, a + c, b + d);
            put_pair(fly, 1u, 3u, a - c, quarter(b - d));
        }
        case 5u: {
            let c = take(fly, 2u);
            let d = take(fly, 3u);
            let e = take(fly, 4u);
            put(fly, 0u, a + (b + e) + (c + d));
            put_pair(fly, 1u, 4u, a + 0.309017 * (b + e) - 0.809017 * (c + d), quarter(0.95105654 * (b - e) + 0.58778524 * (c - d)));
            put_pair(fly, 2u, 3u, a - 0.809017 * (b + e) + 0.309017 * (c + d), quarter(0.58778524 * (b - e) - 0.95105654 * (c - d)));
        }
        default: {
            let even = dft4(a, take(fly, 2u), take(fly, 4u), take(fly, 6u));
            let odd = dft4(b, take(fly, 3u), take(fly, 5u), take(fly, 7u));
            put_pair(fly, 0u, 4u, even[0], odd[0]);
            put_pair(fly, 1u, 5u, even[1], 0.70710678 * (odd[1] + quarter(odd[1])));
            put_pair(fly, 2u, 6u, even[2], quarter(odd[2]));
            put_pair(fly, 3u, 7u, even[3], 0.70710678 * (quarter(odd[3]) - odd[3]));
        }
    }
}

fn transform(axis: Axis, inverse: bool, thread: u32) {
    let stages = firstLeadingBit(axis.radices) / 4u + 1u;
    var stride = select(axis.size, 1u, inverse);
    for (var stage = 0u; stage < stages; stage++) {
        let radix = (axis.radices >> (4u * select(stage, stages - 1u - stage, inverse))) & 15u;
        stride = select(stride / radix, stride, inverse);
        let apart = stride * axis.lines;
        let turn = axis.size / (stride * radix);
        workgroupBarrier();
        for (var fly = thread; fly < axis.size * axis.lines / radix; fly += THREADS) {
            let within = fly % apart;
            let first = (fly - within) * radix + within;
            butterfly(Butterfly(first, apart, axis.table, (within >> firstTrailingBit(axis.lines)) * turn, inverse), radix);
        }
        stride = select(stride, stride * radix, inverse);
    }
    workgroupBarrier();
}

fn transform_columns(inverse: bool, thread: u32) {
    transform(torus.down, inverse, thread);
}

fn transform_rows(inverse: bool, thread: u32) {
    transform(torus.across, inverse, thread);
}
