// Two sums for the host or, as a `marker`, the number of batches that have run, this one too.

struct Params {
    start: u32,
    place: u32,
    marker: u32,
}

@group(1) @binding(0) var<storage, read_write> reported: array<u32>;

@compute @workgroup_size(1)
fn main() {
    if params.marker != 0u {
        reported[params.start] = sums.batches + 1u;
    } else {
        reported[params.start] = bitcast<u32>(sums.totals[params.place].x);
        reported[params.start + 1u] = bitcast<u32>(sums.totals[params.place].y);
    }
}
