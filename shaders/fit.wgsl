// The data term's half of an ADMM step, between an inverse and a forward pass.
//
// Workgroup memory holds one colour at a time, so each thread keeps its own pixels' colours meanwhile.

struct Params {
    layers: u32,
    first: u32,
    relaxation: f32,
    rescale: f32,
    penalty: f32,
    huber: f32,
    clip: f32,
}

@group(1) @binding(0) var<storage, read> observed: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> blurred: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> fit: array<vec2f>;

// Takes a pixel of the blurred picture to what the linear system should fit there.
fn fitted_pixel(i: u32, predicted: Pixel) -> Pixel {
    let most = vec2f(params.huber / params.penalty);
    var state = predicted;
    for (var c = 0u; c < params.layers; c++) {
        state[c] = params.relaxation * state[c] + fit[c * area() + i];
    }
    var moves = from_opponent(state, params.layers);
    for (var c = 0u; c < params.layers; c++) {
        let seen = observed[c * area() + i];
        let least = select(vec2f(0.0), -most, seen < vec2f(params.clip));
        moves[c] = select(clamp((seen - moves[c]) / (1.0 + params.penalty), least, most), vec2f(0.0), seen < vec2f(0.5 * UNSEEN));
    }
    moves = to_opponent(moves, params.layers);
    for (var c = 0u; c < params.layers; c++) {
        let fitted = state[c] + moves[c];
        let dual = -params.rescale * moves[c];
        fit[c * area() + i] = (1.0 - params.relaxation) * fitted + dual;
        state[c] = fitted - dual;
    }
    return state;
}

fn run(group: vec3u, thread: u32) {
    var held = array<Pixel, MAX_SIDE / THREADS>();
    for (var c = 0u; c < params.layers && params.first == 0u; c++) {
        for (var point = thread; point < column_points(); point += THREADS) {
            points[slot(point)] = blurred[c * area() + index_of(in_columns(group.x, point))];
        }
        transform_columns(true, thread);
        for (var point = thread; point < column_points(); point += THREADS) {
            held[point / THREADS][c] = points[slot(point)];
        }
    }
    for (var point = thread; point < column_points(); point += THREADS) {
        held[point / THREADS] = fitted_pixel(index_of(in_columns(group.x, point)), held[point / THREADS]);
    }
    for (var c = 0u; c < params.layers; c++) {
        for (var point = thread; point < column_points(); point += THREADS) {
            points[slot(point)] = held[point / THREADS][c];
        }
        transform_columns(false, thread);
        for (var point = thread; point < column_points(); point += THREADS) {
            blurred[c * area() + index_of(in_columns(group.x, point))] = points[slot(point)];
        }
    }
}
