//! Transposing an 8 × 8 block of complex numbers, which takes it between a strip and a band.

use super::lanes::*;

#[inline(always)]
pub fn transpose<S: Simd>(simd: S, from: &[Pack; LANES], to: &mut [Pack; LANES]) {
    #[cfg(target_arch = "x86_64")]
    match (simd.level().as_avx512(), simd.level().as_avx2()) {
        (Some(avx512), _) => return transpose_avx512(avx512, from, to),
        (None, Some(avx2)) => return transpose_avx2(avx2, from, to),
        (None, None) => {}
    }
    let mut rows = [Pair::splat(simd, 0.0); LANES];
    for i in 0..LANES {
        rows[i] = from[i].load(simd);
    }
    for _ in 0..3 {
        let old = rows;
        for i in 0..LANES / 2 {
            let (re, im) = (old[i].re().interleave(old[i + 4].re()), old[i].im().interleave(old[i + 4].im()));
            (rows[2 * i], rows[2 * i + 1]) = (Pair::new(re.0, im.0), Pair::new(re.1, im.1));
        }
    }
    for i in 0..LANES {
        to[i].store(rows[i]);
    }
}

// The portable form, on both parts at once.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx512(avx512: Avx512, from: &[Pack; LANES], to: &mut [Pack; LANES]) {
        use std::arch::x86_64::*;
        let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 8, 24, 9, 25, 10, 26, 11, 27);
        let high = _mm512_add_epi32(low, _mm512_set1_epi32(4));
        let mut rows = [_mm512_setzero_ps(); LANES];
        for i in 0..LANES {
            rows[i] = from[i].load(avx512).0.into();
        }
        for _ in 0..3 {
            let old = rows;
            for i in 0..LANES / 2 {
                rows[2 * i] = _mm512_permutex2var_ps(old[i], low, old[i + 4]);
                rows[2 * i + 1] = _mm512_permutex2var_ps(old[i], high, old[i + 4]);
            }
        }
        for i in 0..LANES {
            to[i].store(Pair(rows[i].simd_into(avx512)));
        }
    }
);

// Joining half rows as they are loaded leaves 16 shuffles a part, where the portable form takes 48.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx2(avx2: Avx2, from: &[Pack; LANES], to: &mut [Pack; LANES]) {
        use std::arch::x86_64::*;
        let from: &[[__m128; 4]; LANES] = bytemuck::cast_ref(from);
        let to: &mut [[__m256; 2]; LANES] = bytemuck::cast_mut(to);
        for (quarter, (part, first)) in [(0, 0), (0, 4), (1, 0), (1, 4)].into_iter().enumerate() {
            let row = |i: usize| _mm256_set_m128(from[i + 4][quarter], from[i][quarter]);
            let low = [_mm256_unpacklo_ps(row(0), row(1)), _mm256_unpacklo_ps(row(2), row(3))];
            let high = [_mm256_unpackhi_ps(row(0), row(1)), _mm256_unpackhi_ps(row(2), row(3))];
            to[first][part] = _mm256_shuffle_ps::<0x44>(low[0], low[1]);
            to[first + 1][part] = _mm256_shuffle_ps::<0xEE>(low[0], low[1]);
            to[first + 2][part] = _mm256_shuffle_ps::<0x44>(high[0], high[1]);
            to[first + 3][part] = _mm256_shuffle_ps::<0xEE>(high[0], high[1]);
        }
    }
);
