// The priors. `params.prior` says which; its numbers are `params.count` uploads from `params.numbers` on.

const JEFFREYS = 0u;
const LP = 1u;
const AFFINE = 2u;
const LEAST_VARIANCE = 1e-12;

// The weight ω and the penalty g, given σ².
fn weight_and_penalty(variance: f32) -> vec2f {
    let a = upload(params.numbers);
    switch params.prior {
        case JEFFREYS: {
            return vec2f(1.0 / variance, log(variance) + 1.0);
        }
        case LP: {
            let penalty = pow(variance, 0.5 * a);
            return vec2f(0.5 * a * penalty / variance, penalty);
        }
        case AFFINE: {
            let weight = (1.0 + sqrt(1.0 + 4.0 * a * variance)) / (2.0 * variance);
            return vec2f(weight, variance * weight - log(weight) + a / weight + upload(params.numbers + 1u));
        }
        default: {
            // Measured against the widest Gaussian, so that the sum cannot underflow.
            var widest = 1e30;
            for (var i = 1u; i < params.count; i += 2u) {
                widest = min(widest, upload(params.numbers + i));
            }
            var total = vec2f(0.0);
            for (var i = 0u; i < params.count; i += 2u) {
                let narrowness = upload(params.numbers + i + 1u);
                let density = upload(params.numbers + i) * sqrt(narrowness) * exp(-0.5 * (narrowness - widest) * variance);
                total += density * vec2f(1.0, narrowness);
            }
            return vec2f(total.y / total.x, widest * variance - 2.0 * log(total.x));
        }
    }
}
