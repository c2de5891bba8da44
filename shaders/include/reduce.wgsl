// Sums over a workgroup, in a fixed tree, so that runs repeat bit for bit. They overwrite `points`.

// The places of `engine::Sum`, and one for the curvature along the search direction.
const SPACE = 0u;
const ENERGY = 1u;
const NORM = 2u;
const PROGRESS = 3u;
const BEND = 4u;

fn group_sum(value: vec2f, thread: u32) -> vec2f {
    workgroupBarrier();
    points[thread] = value;
    for (var reach = THREADS / 2u; reach > 0u; reach /= 2u) {
        workgroupBarrier();
        if thread < reach {
            points[thread] += points[thread + reach];
        }
    }
    workgroupBarrier();
    return points[0];
}

fn leave_partial(value: vec2f, thread: u32, place: u32, group: u32) {
    let total = group_sum(value, thread);
    if thread == 0u {
        sums[lane.number].partial[place * MAX_SIDE + group] = total;
    }
}

fn sum_partials(place: u32, count: u32, thread: u32) -> vec2f {
    var own = vec2f(0.0);
    for (var i = thread; i < count; i += THREADS) {
        own += sums[lane.number].partial[place * MAX_SIDE + i];
    }
    return group_sum(own, thread);
}
