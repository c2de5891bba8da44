//! Random numbers of the shapes that simulations need.

/// Two independent standard normal numbers, by Box and Muller's method.
pub fn normal_pair(random: &mut fastrand::Rng) -> [f32; 2] {
    let radius = (-2.0 * (1.0 - random.f32()).ln()).sqrt();
    let (sin, cos) = (std::f32::consts::TAU * random.f32()).sin_cos();
    [radius * cos, radius * sin]
}

/// A number whose logarithm is evenly spread between those of two positive ones.
pub fn between(random: &mut fastrand::Rng, least: f32, most: f32) -> f32 {
    least * (most / least).powf(random.f32())
}

/// A smooth random sequence of variance 1: white noise under a Gaussian of `span` steps.
pub fn wander(length: usize, span: f32, random: &mut fastrand::Rng) -> Vec<f32> {
    let reach = (3.0 * span).ceil() as usize;
    let bell: Vec<f32> = (0..=2 * reach).map(|at| (-0.5 * (at.abs_diff(reach) as f32 / span).powi(2)).exp()).collect();
    let norm = bell.iter().map(|tap| tap * tap).sum::<f32>().sqrt();
    let noise: Vec<f32> = std::iter::repeat_with(|| normal_pair(random)).flatten().take(length + 2 * reach).collect();
    noise.windows(bell.len()).map(|run| run.iter().zip(&bell).map(|(a, b)| a * b).sum::<f32>() / norm).collect()
}

/// Whether something with this `probability` happens.
pub fn chance(random: &mut fastrand::Rng, probability: f32) -> bool {
    random.f32() < probability
}
