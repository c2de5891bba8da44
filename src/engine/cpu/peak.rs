//! The most arithmetic that these cores can do, to hold the network against.

use std::hint::black_box;
use std::time::Instant;

use super::lanes::*;

const ROUNDS: usize = 20_000_000;

/// Fused multiply-adds on so many independent sums, which all stay in registers. Returns the count of operations.
#[inline(always)]
fn chains<S: Simd, const SUMS: usize>(simd: S) -> usize {
    let [factor, term] = black_box([Pack { re: [0.5; LANES], im: [0.5; LANES] }; 2]);
    let (factor, term, mut sums) = (factor.load(simd), term.load(simd), [Pair::splat(simd, 0.0); SUMS]);
    for (sum, start) in sums.iter_mut().zip(black_box([1.0; SUMS])) {
        *sum = *sum + start;
    }
    for _ in 0..ROUNDS {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, term);
        }
    }
    let mut total = 0.0;
    for sum in sums {
        total += sum.total();
    }
    black_box(total);
    2 * 2 * LANES * SUMS * ROUNDS
}

/// Operations a second, on all threads of the pool at once.
pub fn peak() -> f64 {
    let start = Instant::now();
    let counts = rayon::broadcast(
        |_| vectorised!(simd => if is_wide(simd) { chains::<_, 12>(simd) } else { chains::<_, 6>(simd) }),
    );
    counts.into_iter().sum::<usize>() as f64 / start.elapsed().as_secs_f64()
}
