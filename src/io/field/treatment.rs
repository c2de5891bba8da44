//! The part of a field file that tells how its job restored the photo.

use serde_json::{Value, json};

use super::values::{count, is_share, number, numbers, shortened};
use crate::io::refusal::{refuse, require};
use crate::model::field::Treatment;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::spared::Spared;
use crate::{Light, Result};

/// A response's curve must keep rising.
const MOST_CONTRAST: f32 = 0.9;

pub fn encode(Treatment { response, uncertainty, spared }: &Treatment) -> Value {
    let rect = |Rect { left, top, width, height }| json!({ "x": left, "y": top, "width": width, "height": height });
    let map = |fade: &Plane| json!({ "columns": fade.width, "rows": fade.height, "shares": shortened(&fade.values) });
    json!({
        "light": if response.is_linear() { "linear" } else { "encoded" },
        "contrast": response.contrast,
        "uncertainty": uncertainty,
        "inside": spared.inside.map(rect),
        "region": spared.is_of_region,
        "fade": spared.fade.as_ref().map(map),
    })
}

/// For a picture of this `whole` size.
pub fn decode(value: &Value, whole: Rect) -> Result<Treatment> {
    let light = match value["light"].as_str() {
        Some("linear") => Light::Linear,
        Some("encoded") => Light::Encoded,
        _ => refuse!("\"light\" must be \"linear\" or \"encoded\""),
    };
    let Some(contrast) = number(&value["contrast"]).filter(|contrast| (0.0..=MOST_CONTRAST).contains(contrast)) else {
        refuse!("\"contrast\" must be a number from 0 to {MOST_CONTRAST}")
    };
    let Some(uncertainty) = number(&value["uncertainty"]).filter(is_share) else {
        refuse!("\"uncertainty\" must be a number from 0 to 1")
    };
    let present = |key: &str| Some(&value[key]).filter(|part| !part.is_null());
    let inside = present("inside").map(|part| inside(part, whole)).transpose()?;
    let spared = Spared {
        inside,
        fade: present("fade").map(fade).transpose()?,
        is_of_region: value["region"] == true,
        part: None,
    };
    Ok(Treatment { response: Response { light, contrast }, uncertainty, spared })
}

fn inside(value: &Value, whole: Rect) -> Result<Rect> {
    let [left, top, width, height] = ["x", "y", "width", "height"].map(|key| count(value, key, "pixels"));
    let rect = Rect { left: left?, top: top?, width: width?, height: height? };
    require!(rect.area() > 0 && whole.contains(&rect), "\"inside\" must lie within the picture");
    Ok(rect)
}

fn fade(value: &Value) -> Result<Plane> {
    let (width, height) = (count(value, "columns", "cells")?, count(value, "rows", "cells")?);
    let values = numbers(&value["shares"]).unwrap_or_default();
    require!(
        !values.is_empty() && width.checked_mul(height) == Some(values.len()) && values.iter().all(is_share),
        "\"shares\" must be a number from 0 to 1 for each of the fade's {width}×{height} cells"
    );
    Ok(Plane { width, height, values })
}
