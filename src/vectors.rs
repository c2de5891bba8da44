//! Running a piece of code on the widest vectors that the CPU has.

/// Evaluates `$body` with `$simd` bound to the best instruction set that is worth a copy of the code.
///
/// Everything that `$body` calls with `$simd` must be `#[inline(always)]`.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some($simd), ..) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, Some($simd), _) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, None, Some($simd)) => $body,
            (None, None, None) => unreachable!("SSE2 is part of x86-64"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(crate) use vectorised;

/// Adds `factor` times `terms` to `sums`, on the vectors of the [`vectorised`] code that calls it.
#[inline(always)]
pub fn add_scaled(sums: &mut [f32], factor: f32, terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// A long sum is kept in so many parts, so that no addition waits for the last. Their order is the same on every processor.
const PARTS: usize = 8;

/// The sum of a `term` of each value.
#[inline(always)]
pub fn total(values: &[f32], term: impl Fn(f32) -> f64) -> f64 {
    let (mut parts, (runs, rest)) = ([0.0; PARTS], values.as_chunks::<PARTS>());
    for run in runs {
        parts.iter_mut().zip(run).for_each(|(part, &value)| *part += term(value));
    }
    parts.into_iter().chain(rest.iter().map(|&value| term(value))).sum()
}

/// Of two slices of one length.
#[inline(always)]
pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    let (mut parts, (left, right)) = ([0.0; PARTS], (left.as_chunks::<PARTS>(), right.as_chunks::<PARTS>()));
    for (left, right) in left.0.iter().zip(right.0) {
        (0..PARTS).for_each(|at| parts[at] += left[at] * right[at]);
    }
    parts.into_iter().chain(left.1.iter().zip(right.1).map(|(a, b)| a * b)).sum()
}
