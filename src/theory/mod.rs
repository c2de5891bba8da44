//! The quantities of Wipf and Zhang's "Revisiting Bayesian Blind Deconvolution", in double precision.
//!
//! Variational Bayes is MAP estimation under a penalty that couples each gradient x to the noise and the kernel
//! through ρ = λ/‖k̄‖²:
//!
//! g_VB(x, ρ) = min over γ ≥ 0 of x²/γ + log(ρ + γ) + f(γ).
//!
//! ```
//! use gpudeblur::theory::jeffreys_penalty;
//!
//! // What two edges of height 1 cost, as a multiple of one edge of height 2.
//! let split = |rho: f64| {
//!     let rise = |x: f64| jeffreys_penalty(x, rho).value - jeffreys_penalty(0.0, rho).value;
//!     2.0 * rise(1.0) / rise(2.0)
//! };
//! assert!(split(1e6) < 1.01); // Much noise or a wide kernel: like ℓ1.
//! assert!(split(1e-9) > 1.85); // Little noise: like ℓ0.
//! ```

mod cost;
mod penalty;
mod search;

pub use cost::{Grid, cost};
pub use penalty::{Penalty, jeffreys_penalty, penalty, penalty_from_energy};
