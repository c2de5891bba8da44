// What every shader shares: its lane, the torus, the layout of a buffer, and the device's sums.

struct Axis {
    size: u32,
    // Lines of this axis that one workgroup transforms: 1, 2, 4 or 8.
    lines: u32,
    // The FFT's radices, four bits each, the first lowest.
    radices: u32,
    // Where its roots of unity start among the tables.
    table: u32,
}

struct Torus {
    across: Axis,
    down: Axis,
}

struct Sums {
    // The totals that shaders use: of the norm, and of the solver's progress.
    norm: vec2f,
    progress: f32,
    // Batches that have run, in the first lane.
    batches: u32,
    // A bank for each place, with room for MAX_SIDE workgroups. Whoever needs a total adds it up.
    partial: array<vec2f, 5u * MAX_SIDE>,
}

struct Lane {
    // The byte at which its part of each buffer starts. Every index into a buffer counts from there.
    starts: array<vec4u, 2>,
    groups: vec2u,
    uploads: u32,
    number: u32,
}

// One of the pieces of work that a dispatch does side by side.
struct Command {
    torus: Torus,
    lane: Lane,
    @align(16) @size(176) params: Params,
}

@group(0) @binding(0) var<uniform> commands: array<Command, 64>;
// Taps and tables from the host, and then the twiddles. One buffer for both leaves a shader six of its own.
@group(0) @binding(1) var<storage, read> tables: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> sums: array<Sums>;

// The same for all threads of a workgroup.
var<private> torus: Torus;
var<private> lane: Lane;
var<private> params: Params;

const THREADS = 256u;
const MAX_SIDE = 2048u;
const UNSEEN = -1e30;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    torus = commands[group.z].torus;
    lane = commands[group.z].lane;
    params = commands[group.z].params;
    if all(group.xy < lane.groups) {
        run(group, thread);
    }
}

// One of the numbers that the host has sent with this command.
fn upload(index: u32) -> f32 {
    let at = lane.uploads + index;
    return tables[at / 4u][at % 4u];
}

// Four of them, from a multiple of four on.
fn upload_four(index: u32) -> vec4f {
    return tables[(lane.uploads + index) / 4u];
}

fn twiddle(index: u32) -> vec2f {
    let two = tables[index / 2u];
    return select(two.xy, two.zw, index % 2u == 1u);
}

fn area() -> u32 {
    return torus.across.size * torus.down.size;
}

// Columns lie in pairs, so that two rows and two columns alike are read in whole 32-byte sectors.
fn index_of(at: vec2u) -> u32 {
    return ((at.x >> 1u) * torus.down.size + at.y) * 2u + (at.x & 1u);
}

fn place_of(index: u32) -> vec2u {
    let pair = index >> 1u;
    return vec2u(pair / torus.down.size * 2u + (index & 1u), pair % torus.down.size);
}

// The index of a pixel at most one step away, round the torus.
fn beside(at: vec2u, dx: i32, dy: i32) -> u32 {
    let sides = vec2i(vec2u(torus.across.size, torus.down.size));
    let moved = vec2i(at) + vec2i(dx, dy);
    return index_of(vec2u(select(select(moved, vec2i(0), moved == sides), sides - 1, moved < vec2i(0))));
}

fn times(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn times_conjugate(a: vec2f, b: vec2f) -> vec2f {
    return times(a, vec2f(b.x, -b.y));
}

// 0 where a solve has nothing left to do.
fn ratio(numerator: f32, denominator: f32) -> f32 {
    return select(0.0, numerator / max(denominator, 1e-30), denominator > 1e-30);
}
