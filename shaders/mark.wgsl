// Counts a batch as run. A driver may drop one silently; the host then finds the count short.

struct Params {
    batches: u32,
}

@compute @workgroup_size(1)
fn main() {
    sums.batches += params.batches;
}
