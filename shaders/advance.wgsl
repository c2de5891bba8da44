// From one step of Jacobi-preconditioned conjugate gradients to the next: the move, C and ω, and the new direction. Each
// workgroup adds up the curvature itself, which saves a dispatch.

struct Params {
    prior: u32,
    numbers: u32,
    count: u32,
    uncertain: u32,
    curl: f32,
    mix: f32,
    moves: u32,
    partials: u32,
    next: u32,
    reset: f32,
}

@group(1) @binding(0) var<storage, read_write> mean: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> data_gradient: array<vec2f>;
@group(1) @binding(2) var<storage, read_write> prior_precision: array<vec2f>;
@group(1) @binding(3) var<storage, read> coverage: array<vec2f>;
@group(1) @binding(4) var<storage, read_write> direction: array<vec2f>;
@group(1) @binding(5) var<storage, read_write> work: array<vec2f>;

const RESET = 0u;
const REWEIGHT = 1u;
const CONJUGATE = 2u;
const END = 3u;

// Updates ω, and gives it and coverage·C.
fn reweight(i: u32, own: vec2f) -> mat2x2f {
    // ρ = λ/‖k‖².
    let rho = ratio(1.0, sums[lane.number].norm.x);
    let uncertain_rho = rho * f32(params.uncertain);
    let covered = max(coverage[i], vec2f(0.0));
    let diagonal = covered + 2.0 * params.curl;
    let square = own * own + uncertain_rho / (diagonal + select(prior_precision[i], vec2f(params.reset), params.next == RESET));
    let variance = max(square + params.mix * (square.yx - square), vec2f(LEAST_VARIANCE));
    let weight = rho * vec2f(weight_and_penalty(variance.x).x, weight_and_penalty(variance.y).x);
    prior_precision[i] = weight;
    return mat2x2f(weight, uncertain_rho * covered / (diagonal + weight));
}

fn run(group: vec3u, thread: u32) {
    let bend = sum_partials(BEND, params.partials, thread);
    let distance = ratio(sums[lane.number].progress, bend.x);
    let memory = max(ratio(distance * bend.y, bend.x) - 1.0, 0.0);
    // All have read the sum before the points take its place.
    workgroupBarrier();
    var total = vec2f(0.0);
    for (var point = thread; point < column_points(); point += THREADS) {
        let i = index_of(in_columns(group.x, point));
        var own = mean[i];
        if params.moves == 1u {
            own += distance * direction[i];
            mean[i] = own;
        }
        if params.next == END {
            points[slot(point)] = own;
            continue;
        }
        var gradient = data_gradient[i];
        if params.moves == 1u {
            gradient -= distance * work[i];
            data_gradient[i] = gradient;
        }
        var weighed = mat2x2f(prior_precision[i], vec2f(0.0));
        if params.next <= REWEIGHT {
            weighed = reweight(i, own);
        }
        let residual = gradient - weighed[0] * own;
        var way = residual / (weighed[0] + 1.0 + 2.0 * params.curl);
        total += vec2f(dot(residual, way), weighed[1].x + weighed[1].y);
        if params.next == CONJUGATE {
            way += memory * direction[i];
        }
        direction[i] = way;
        points[slot(point)] = way;
    }
    transform_columns(false, thread);
    for (var point = thread; point < column_points(); point += THREADS) {
        work[index_of(in_columns(group.x, point))] = points[slot(point)];
    }
    if params.next == CONJUGATE && thread == 0u {
        total.y = sums[lane.number].partial[PROGRESS * MAX_SIDE + group.x].y;
    }
    if params.next != END {
        leave_partial(total, thread, PROGRESS, group.x);
    }
}
