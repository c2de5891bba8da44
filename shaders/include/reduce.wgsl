// Sums over a workgroup, in a fixed tree, so that runs repeat bit for bit. They overwrite `points`.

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

fn leave_partial(value: vec2f, thread: u32, slot: u32) {
    let total = group_sum(value, thread);
    if thread == 0u {
        sums.partial[slot] = total;
    }
}

fn sum_partials(first: u32, count: u32, thread: u32) -> vec2f {
    var own = vec2f(0.0);
    for (var i = thread; i < count; i += THREADS) {
        own += sums.partial[first + i];
    }
    return group_sum(own, thread);
}
