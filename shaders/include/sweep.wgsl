// Workgroup memory for a shader that sums but does not transform.

var<workgroup> points: array<vec2f, THREADS>;
