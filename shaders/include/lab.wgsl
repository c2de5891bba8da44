// Opponent colours on the perceptual scale, to and from about CIELAB: Y's root, a and b. It is bent by `params.bend_start`
// and `params.bend_slope`.

// By rows.
const TO_XYZ = mat3x3f(0.4339, 0.3762, 0.1899, 0.2126, 0.7152, 0.0722, 0.0178, 0.1095, 0.8727);
const FROM_XYZ = mat3x3f(3.0800, -1.5370, -0.5430, -0.9211, 1.8758, 0.0453, 0.0528, -0.2040, 1.1512);
const ROOT_TOE = 0.004;
const ROOT_LINE = 2.0;
const ROOT_GAIN = 0.35;

fn bulge(values: vec3f) -> vec3f {
    return (values - values * values) * (values * params.bend_slope + params.bend_start);
}

// Of the pixel as it is shown, between black and white.
fn to_lab(pixel: vec3f) -> vec3f {
    let values = saturate(OPPONENT * pixel);
    let shown = values + bulge(values);
    let roots = sqrt(sqrt((shown * shown) * TO_XYZ + ROOT_TOE));
    let xyz = roots * (roots + ROOT_LINE) * ROOT_GAIN;
    return vec3f(xyz.y, 500.0 * (xyz.x - xyz.y), 200.0 * (xyz.y - xyz.z));
}

fn from_lab(lab: vec3f) -> vec3f {
    let xyz = max(lab.x + vec3f(lab.y / 500.0, 0.0, -lab.z / 200.0), vec3f(0.0));
    let roots = sqrt(xyz / ROOT_GAIN + 0.25 * ROOT_LINE * ROOT_LINE) - 0.5 * ROOT_LINE;
    let shown = sqrt(saturate((roots * roots * roots * roots - ROOT_TOE) * FROM_XYZ));
    var values = shown;
    for (var turn = 0u; turn < 4u; turn++) {
        values = shown - bulge(values);
    }
    return values * OPPONENT;
}
