//! The JSON form of a blur field. Every release reads the files of all earlier versions.

use anyhow::{Context, Result, anyhow, bail, ensure};
use gpudeblur::{BlurField, Pose};
use serde_json::{Value, json};

const FORMAT: &str = "gpudeblur-field";
const VERSION: u64 = 1;

/// A pose a line. Numbers have the digits of a double, so that no reader's rounding can change the float.
pub fn write(field: &BlurField) -> String {
    let line = |pose: &Pose| json!({ "shift": pose.shift, "roll": pose.roll, "weight": pose.weight }).to_string();
    let poses: String = field.poses().iter().map(line).collect::<Vec<String>>().join(",\n    ");
    let (width, height, focal_length) = (field.width(), field.height(), json!(field.focal_length()));
    format!(
        r#"{{
  "format": "{FORMAT}",
  "version": {VERSION},
  "width": {width},
  "height": {height},
  "focal_length": {focal_length},
  "poses": [
    {poses}
  ]
}}
"#
    )
}

pub fn parse(bytes: &[u8]) -> Result<BlurField> {
    let bytes: &[u8] = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    ensure!(bytes.starts_with(b"{"), "this is not a blur field; a kernel is given with --kernel");
    let root: Value =
        serde_json::from_slice(bytes).map_err(|error| anyhow!("the file is cut short or damaged ({error})"))?;
    ensure!(root["format"] == FORMAT, "this is not a blur field: its \"format\" is not \"{FORMAT}\"");
    match root["version"].as_u64() {
        Some(VERSION) => {}
        Some(newer) if newer > VERSION => {
            bail!("the file has version {newer}, and this gpudeblur reads up to {VERSION}; use a newer gpudeblur")
        }
        _ => bail!("\"version\" must be a whole number from 1"),
    }
    let side = |key: &str| {
        let pixels: Option<u32> = root[key].as_u64().and_then(|pixels| pixels.try_into().ok());
        pixels.map(|pixels| pixels as usize).with_context(|| format!("\"{key}\" must be a whole number of pixels"))
    };
    let focal_length: Option<f32> = match &root["focal_length"] {
        Value::Null => None,
        value => Some(number(value).context("\"focal_length\" must be a number or null")?),
    };
    let listed = root["poses"].as_array().context("\"poses\" must be a list")?.iter().zip(1_usize..);
    let poses = listed.map(|(value, place)| pose(value).with_context(|| format!("pose {place}")));
    Ok(BlurField::new(side("width")?, side("height")?, focal_length, poses.collect::<Result<_>>()?)?)
}

fn pose(value: &Value) -> Result<Pose> {
    let shift: Option<(f32, f32)> = match value["shift"].as_array().map(Vec::as_slice) {
        Some([x, y]) => number(x).zip(number(y)),
        _ => None,
    };
    let single = |key: &str| number(&value[key]).with_context(|| format!("\"{key}\" must be a number"));
    Ok(Pose::new(shift.context("\"shift\" must be two numbers")?.into(), single("roll")?, single("weight")?))
}

fn number(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fields() -> impl Strategy<Value = BlurField> {
        let pose = ([-20.0_f32..20.0, -20.0_f32..20.0], -0.02_f32..0.02, 1e-6_f32..1.0);
        let poses = prop::collection::vec(pose.prop_map(|(shift, roll, weight)| Pose::new(shift, roll, weight)), 1..9);
        (100_usize..900, 100_usize..900, prop::option::of(500.0_f32..5000.0), poses)
            .prop_map(|(width, height, focal, poses)| BlurField::new(width, height, focal, poses).unwrap())
    }

    proptest! {
        #[test]
        fn every_float_comes_back_exactly(field in fields()) {
            prop_assert_eq!(parse(write(&field).as_bytes()).unwrap(), field);
        }

        #[test]
        fn damage_gives_one_line_or_a_field_that_can_be_drawn(
            field in fields(),
            place: prop::sample::Index,
            removed in 0_usize..24,
            added in "[-0-9eE.,:\"\\[\\]{}\\\\\n]{0,3}|null|1e39|1e30|e-44|99999999|.{0,3}",
        ) {
            let mut text = write(&field);
            let start = place.index(text.len());
            text.replace_range(start..text.len().min(start + removed), &added);
            match parse(text.as_bytes()) {
                Ok(field) => prop_assert!(crate::field_file::drawing::grid(&field).is_ok()),
                Err(error) => prop_assert_eq!(crate::exit::describe(&error).lines().count(), 1),
            }
        }
    }
}
