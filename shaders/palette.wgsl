// The colours of the photo, as the eye tells them apart.

struct Params {
    bend_start: f32,
    bend_slope: f32,
}

@group(1) @binding(0) var<storage, read> photo: array<vec2f>;
@group(1) @binding(1) var<storage, read_write> palette: array<vec2f>;

fn run(group: vec3u, thread: u32) {
    for (var i = group.x * THREADS + thread; i < area(); i += lane.groups.x * THREADS) {
        let tiles = transpose(mat3x2f(photo[i], photo[area() + i], photo[2u * area() + i]));
        let first = to_lab(tiles[0]);
        let second = to_lab(tiles[1]);
        palette[i] = vec2f(first.y, second.y);
        palette[area() + i] = vec2f(first.z, second.z);
    }
}
