// A network's look at the whole of a map. It is a coarse one, so one workgroup does it all.

struct Params {
    weights: u32,
    inputs: u32,
    outputs: u32,
    width: u32,
    height: u32,
}

@group(1) @binding(0) var<storage, read_write> map: array<vec2u>;

var<workgroup> parts: array<vec4f, THREADS>;
var<workgroup> means: array<vec4f, 16>;

fn run(group: vec3u, thread: u32) {
    let vectors = params.outputs / 4u;
    let count = params.width * params.height * vectors;
    // So many threads take part that each keeps to its own four channels.
    let stride = THREADS / vectors * vectors;
    let first = select(count, thread, thread < stride);
    var own = vec4f(0.0);
    for (var i = first; i < count; i += stride) {
        own += max(widened(map[i]), vec4f(0.0));
    }
    parts[thread] = own;
    workgroupBarrier();
    if thread < vectors {
        var total = vec4f(0.0);
        for (var i = thread; i < stride; i += vectors) {
            total += parts[i];
        }
        means[thread] = total / f32(params.width * params.height);
    }
    workgroupBarrier();
    var term = weights_of(params.inputs, thread % vectors * 4u);
    for (var v = 0u; v < vectors; v++) {
        term += weighed(means[v], 4u * v, thread % vectors * 4u);
    }
    for (var i = first; i < count; i += stride) {
        map[i] = narrowed(widened(map[i]) + term);
    }
}
