//! About CIELAB, in steps that are quick both ways, for the operations that compare colours as the eye does.

use super::response::Response;
use super::tone::ToneCurve;

/// From sRGB's light to X, Y and Z, where white is 1 in each, and back.
pub const TO_XYZ: [[f32; 3]; 3] = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1095, 0.8727]];
pub const FROM_XYZ: [[f32; 3]; 3] = [[3.0800, -1.5370, -0.5430], [-0.9211, 1.8758, 0.0453], [0.0528, -0.2040, 1.1512]];
/// CIELAB's cube root is taken as q·(q + `ROOT_LINE`)·`ROOT_GAIN`, where q is the fourth root of the value plus `ROOT_TOE`.
pub const ROOT_TOE: f32 = 0.004;
pub const ROOT_LINE: f32 = 2.0;
pub const ROOT_GAIN: f32 = 0.35;
/// The factors on X − Y and on Y − Z.
pub const AXES: [f32; 2] = [500.0, 200.0];

/// α and β, for which v + v·(1 − v)·(α + β·v) is about the root of the light that a value v on the perceptual scale is shown with.
pub fn bend(tone: &ToneCurve, response: Response) -> [f32; 2] {
    let curve = response.curve(tone);
    let [(low, first), (high, second)] = [0.25, 0.7].map(|stored: f32| {
        let value = response.perceptual(curve.to_linear(stored)).clamp(0.05, 0.95);
        (value, (tone.to_linear(stored).sqrt() - value) / (value * (1.0 - value)))
    });
    let slope = (second - first) / (high - low).max(0.1);
    // Within these bounds the curve is quick to undo.
    let [start, end] = [first - slope * low, first + slope * (1.0 - low)].map(|bend| bend.clamp(-0.6, 0.6));
    [start, end - start]
}
