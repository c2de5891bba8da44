//! The numbers in a field file.

use serde_json::{Value, json};

use crate::Result;
use crate::io::refusal::refusal;

pub fn number(value: &Value) -> Option<f32> {
    value.as_f64().map(|number| number as f32)
}

pub fn numbers(value: &Value) -> Option<Vec<f32>> {
    value.as_array()?.iter().map(number).collect()
}

/// Some programs write every number with a point.
pub fn whole(value: &Value) -> Option<u64> {
    value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|number| number as u64)
}

pub fn count(object: &Value, key: &str, things: &str) -> Result<usize> {
    let count: Option<u32> = whole(&object[key]).and_then(|count| count.try_into().ok());
    count.map(|count| count as usize).ok_or_else(|| refusal(format!("\"{key}\" must be a whole number of {things}")))
}

pub fn is_share(number: &f32) -> bool {
    (0.0..=1.0).contains(number)
}

/// With no point in 0 and 1, which are most of a kernel and of a fade.
pub fn shortened(numbers: &[f32]) -> Vec<Value> {
    numbers
        .iter()
        .map(|&number| if [0.0, 1.0].contains(&number) { json!(number as u8) } else { json!(number) })
        .collect()
}
