//! The judge's second network, which is tiny: from a trial's summary and the facts to what a candidate promises.

use std::sync::LazyLock;

use super::facts::FACTS;
use super::forecast::{SUMMARY, logistic};
use crate::nn::Perceptron;

static NETWORK: LazyLock<Perceptron> =
    LazyLock::new(|| Perceptron::built_in(include_bytes!("../../assets/prospect.safetensors")));

#[derive(Debug, Clone, Copy, Default)]
pub struct Prospect {
    /// What the faded result gains over the photo, in dB.
    pub gain: f32,
    /// The chance that it is better, and that the photo was not meant to be as it is.
    pub better: f32,
    /// The chance that it was: it is sharp, or its subject is.
    pub meant: f32,
}

impl Prospect {
    pub fn new(summary: &[f32; SUMMARY], facts: &[f32; FACTS]) -> Self {
        let said = NETWORK.run(&[&summary[..], facts].concat());
        Self { gain: said[0], better: logistic(said[1]), meant: logistic(said[2]) }
    }
}
