//! The JSON form of a blur field. Every release reads the files of all earlier versions.

use serde_json::{Value, json};

use super::treatment;
use super::values::{count, number, numbers, shortened, whole};
use crate::io::refusal::{refusal, refuse, require};
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::Rect;
use crate::{BlurField, Kernel, Pose, Result};

const FORMAT: &str = "gpudeblur-field";
/// The first version holds poses. The second adds a grid and layers, and is written only for those.
const VERSIONS: [u64; 2] = [1, 2];

/// A field file's text, with a pose or a kernel a line. Numbers have the digits of a double,
/// so that no reader's rounding can change the float.
pub fn encode_field(field: &BlurField) -> String {
    let is_plain = field.layers.is_empty() && !matches!(field.blur, Blur::Grid(_));
    let (version, width, height) = (VERSIONS[usize::from(!is_plain)], field.width(), field.height());
    let layer = |layer: &BlurField| format!("{{\n  {}\n}}", blur_text(layer)).replace('\n', "\n  ");
    let layers = match field.layers.iter().map(layer).collect::<Vec<String>>().join(", ") {
        none if none.is_empty() => none,
        layers => format!(",\n  \"layers\": [{layers}]"),
    };
    let blur = blur_text(field);
    format!(
        r#"{{
  "format": "{FORMAT}",
  "version": {version},
  "width": {width},
  "height": {height},
  {blur}{layers}
}}
"#
    )
}

/// The keys that a layer has too.
fn blur_text(field: &BlurField) -> String {
    let line = |pose: &Pose| json!({ "shift": pose.shift, "roll": pose.roll, "weight": pose.weight }).to_string();
    let poses = field.poses().iter().map(line).collect::<Vec<String>>().join(",\n    ");
    let focal_length = json!(field.focal_length());
    let grid = if let Blur::Grid(grid) = &field.blur { grid_text(grid) } else { String::new() };
    let restoration = field
        .treatment
        .as_ref()
        .map(|own| format!(",\n  \"restoration\": {}", treatment::encode(own)))
        .unwrap_or_default();
    format!(
        r#""focal_length": {focal_length},
  "poses": [
    {poses}
  ]{grid}{restoration}"#
    )
}

fn grid_text(Grid { columns, rows, kernels, uncertainty }: &Grid) -> String {
    let line = |kernel: &Kernel| {
        json!({ "width": kernel.width(), "height": kernel.height(), "taps": shortened(kernel.taps()) }).to_string()
    };
    let uncertainty = json!(uncertainty);
    let kernels = kernels.iter().map(line).collect::<Vec<String>>().join(",\n      ");
    format!(
        r#",
  "grid": {{
    "columns": {columns},
    "rows": {rows},
    "uncertainty": {uncertainty},
    "kernels": [
      {kernels}
    ]
  }}"#
    )
}

/// Reads a field file that is in memory.
pub fn decode_field(bytes: &[u8]) -> Result<BlurField> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    if !bytes.starts_with(b"{") {
        let is_wrapped = bytes.windows(FORMAT.len()).any(|run| run == FORMAT.as_bytes());
        require!(!is_wrapped, "there is text before the field's first \"{{\", such as a comment or a fence; remove it");
        refuse!("this is not a blur field; a kernel is given with --kernel");
    }
    let root: Value = serde_json::from_slice(bytes).map_err(|error| refusal(flaw(bytes, &error)))?;
    require!(root["format"] == FORMAT, "this is not a blur field: its \"format\" is not \"{FORMAT}\"");
    let [first, last] = VERSIONS;
    let version = match whole(&root["version"]) {
        Some(newer) if newer > last => {
            refuse!("the file has version {newer}, and this gpudeblur reads up to {last}; use a newer gpudeblur")
        }
        Some(version) if version >= first => version,
        _ => refuse!("\"version\" must be a whole number from 1"),
    };
    let size = [count(&root, "width", "pixels")?, count(&root, "height", "pixels")?];
    let listed = match &root["layers"] {
        Value::Array(layers) if version > first => &layers[..],
        other => {
            require!(other.is_null() || version == first, "\"layers\" must be a list");
            &[]
        }
    };
    let layer = |(value, place): (&Value, usize)| {
        let layer = treated(value, size, !value["grid"].is_null());
        let layer = layer.map_err(|cause| refusal(format!("layer {place}: {cause}")))?;
        require!(layer.treatment.is_some(), "layer {place} must have a \"restoration\"");
        Ok(layer)
    };
    let layers: Vec<BlurField> = listed.iter().zip(1..).map(layer).collect::<Result<_>>()?;
    Ok(treated(&root, size, version > first && (layers.is_empty() || !root["grid"].is_null()))?.with_layers(layers))
}

fn treated(value: &Value, size: [usize; 2], is_grid: bool) -> Result<BlurField> {
    let (field, whole) = (blur(value, size, is_grid)?, Rect::whole(size[0], size[1]));
    let saved = value.get("restoration").filter(|value| !value.is_null());
    Ok(field.with_treatment(saved.map(|value| treatment::decode(value, whole)).transpose()?))
}

fn blur(root: &Value, size: [usize; 2], is_grid: bool) -> Result<BlurField> {
    if is_grid {
        return BlurField::of_grid(size, grid(&root["grid"])?);
    }
    let focal_length = match &root["focal_length"] {
        Value::Null => None,
        value => Some(number(value).ok_or_else(|| refusal("\"focal_length\" must be a number or null"))?),
    };
    let listed = root["poses"].as_array().ok_or_else(|| refusal("\"poses\" must be a list"))?.iter().zip(1_usize..);
    let poses = listed.map(|(value, place)| pose(value).map_err(|cause| refusal(format!("pose {place}: {cause}"))));
    BlurField::new(size[0], size[1], focal_length, poses.collect::<Result<_>>()?)
}

/// Why `bytes` are not JSON.
fn flaw(bytes: &[u8], error: &serde_json::Error) -> String {
    let line = bytes.split(|&byte| byte == b'\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    match line.get(error.column().saturating_sub(1)) {
        Some(b'/' | b'#') => format!("line {} has a comment, which JSON does not allow; remove it", error.line()),
        Some(b'`') => format!("line {} has a fence, which is no part of the field; remove it", error.line()),
        _ if error.to_string().starts_with("trailing comma") => {
            format!("there is a comma too many before the bracket on line {}", error.line())
        }
        _ => format!("the file is cut short or damaged ({error})"),
    }
}

fn grid(value: &Value) -> Result<Grid> {
    let listed = value["kernels"].as_array().ok_or_else(|| refusal("\"grid\" must have a list of \"kernels\""))?;
    let numbered = listed.iter().zip(1_usize..);
    let kernels =
        numbered.map(|(value, place)| kernel(value).map_err(|cause| refusal(format!("kernel {place}: {cause}"))));
    let uncertainty = match &value["uncertainty"] {
        Value::Null => 0.0,
        given => number(given).ok_or_else(|| refusal("\"uncertainty\" must be a number"))?,
    };
    Grid::new(
        count(value, "columns", "cells")?,
        count(value, "rows", "cells")?,
        kernels.collect::<Result<_>>()?,
        uncertainty,
    )
}

fn kernel(value: &Value) -> Result<Kernel> {
    let taps = numbers(&value["taps"]).ok_or_else(|| refusal("\"taps\" must be a list of numbers"))?;
    Kernel::new(count(value, "width", "pixels")?, count(value, "height", "pixels")?, taps)
}

fn pose(value: &Value) -> Result<Pose> {
    let shift = match value["shift"].as_array().map(Vec::as_slice) {
        Some([x, y]) => number(x).zip(number(y)),
        _ => None,
    };
    let single = |key: &str| number(&value[key]).ok_or_else(|| refusal(format!("\"{key}\" must be a number")));
    Ok(Pose::new(
        shift.ok_or_else(|| refusal("\"shift\" must be two numbers"))?.into(),
        single("roll")?,
        single("weight")?,
    ))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Light;
    use crate::model::field::Treatment;
    use crate::model::plane::Plane;
    use crate::model::response::Response;
    use crate::model::spared::Spared;

    fn fields() -> impl Strategy<Value = BlurField> {
        let kernel = prop::collection::vec(prop_oneof![Just(0.0_f32), 0.0_f32..1.0], 14)
            .prop_map(|taps| Kernel::new(5, 3, [taps, vec![0.5]].concat()).unwrap());
        let grids = (prop::collection::vec(kernel, 6), prop::sample::select(&[1, 2, 3, 6][..]), 0.0_f32..0.2).prop_map(
            |(kernels, columns, uncertainty)| {
                BlurField::of_grid([300, 200], Grid::new(columns, 6 / columns, kernels, uncertainty).unwrap()).unwrap()
            },
        );
        let treatment =
            (0.0_f32..0.6, any::<bool>(), prop::collection::vec(prop_oneof![Just(1.0_f32), 0.0_f32..1.0], 6)).prop_map(
                |(contrast, is_spared, values)| {
                    let (inside, fade) =
                        (Rect { left: 3, top: 9, width: 80, height: 70 }, Plane { width: 3, height: 2, values });
                    let spared = Spared {
                        inside: is_spared.then_some(inside),
                        fade: is_spared.then_some(fade),
                        is_of_region: contrast < 0.2,
                        part: None,
                    };
                    Treatment { response: Response { light: Light::Linear, contrast }, uncertainty: contrast, spared }
                },
            );
        (prop_oneof![poses(), grids], prop::option::of(treatment), 0_usize..3).prop_map(|(field, own, layers)| {
            let field = field.with_treatment(own);
            let layers = vec![field.clone(); if field.treatment.is_some() { layers } else { 0 }];
            field.with_layers(layers)
        })
    }

    fn poses() -> impl Strategy<Value = BlurField> {
        let pose = ([-20.0_f32..20.0, -20.0_f32..20.0], -0.02_f32..0.02, 1e-6_f32..1.0);
        let poses = prop::collection::vec(pose.prop_map(|(shift, roll, weight)| Pose::new(shift, roll, weight)), 1..9);
        (100_usize..900, 100_usize..900, prop::option::of(500.0_f32..5000.0), poses)
            .prop_map(|(width, height, focal, poses)| BlurField::new(width, height, focal, poses).unwrap())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn every_float_comes_back_exactly(field in fields()) {
            prop_assert_eq!(decode_field(encode_field(&field).as_bytes()).unwrap(), field);
        }

        #[test]
        fn damage_gives_one_line_or_a_field_that_can_be_drawn(
            field in fields(),
            place: prop::sample::Index,
            removed in 0_usize..24,
            added in "[-0-9eE.,:\"\\[\\]{}\\\\\n]{0,3}|null|1e39|1e30|e-44|99999999|.{0,3}",
        ) {
            let mut text = encode_field(&field);
            let start = place.index(text.len());
            text.replace_range(start..text.len().min(start + removed), &added);
            match decode_field(text.as_bytes()) {
                Ok(field) => prop_assert!(crate::io::draw_field(&field).is_ok()),
                Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
            }
        }
    }
}
