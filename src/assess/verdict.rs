//! Verdicts, as pure functions of the evidence.

use std::ops::{BitAnd, BitOr, Not};

use crate::analysis::Analysis;
use crate::estimate::trail::{AGREED_ECHOES, LIT_ECHOES};
use crate::{BlurKind, Doubt, Evidence, Verdict};

/// A picture with a shorter side than this holds too little evidence of a blur.
const LEAST_SIDE: usize = 48;
/// Below this richness in the best region of that side, or this isotropy, edges cannot tell a blur.
const LEAST_RICHNESS: (f32, usize) = (2e-5, 300);
const LEAST_ISOTROPY: f32 = 0.1;
/// From this [`Evidence::crispness`] on, something is in focus.
pub const CRISP: f32 = 0.15;
/// Below this, nothing is.
pub const SOFT: f32 = 0.05;
/// From this [`Evidence::texture_gain`] on, the spectrum bears out a shape.
pub const TEXTURED: f32 = 0.22;

/// Why there is no point in looking for a blur, if there is none.
pub fn lack_of_evidence(Analysis { whole, structure, .. }: &Analysis) -> Option<Doubt> {
    if whole.width.min(whole.height) < LEAST_SIDE {
        return Some(Doubt::TooSmall);
    }
    let richness = structure.richness(&structure.best_region(whole, LEAST_RICHNESS.1));
    let has_edges = richness > LEAST_RICHNESS.0 && structure.isotropy() > LEAST_ISOTROPY;
    (!has_edges).then_some(Doubt::TooFewEdges)
}

/// How far a claim holds, in units of the doubt about its measure. It is true above 0.
#[derive(Debug, Clone, Copy)]
struct Claim(f32);

impl Claim {
    /// That `value` is over `limit`, where a difference of `width` is a clear one.
    fn over(value: f32, limit: f32, width: f32) -> Self {
        Self((value - limit) / width)
    }

    fn given(fact: bool) -> Self {
        Self(if fact { f32::INFINITY } else { f32::NEG_INFINITY })
    }

    fn holds(self) -> bool {
        self.0 > 0.0
    }
}

impl BitAnd for Claim {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
}

impl BitOr for Claim {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

impl Not for Claim {
    type Output = Self;
    fn not(self) -> Self {
        Self(-self.0)
    }
}

/// Every reason to leave a photo alone, the weightiest first.
fn objections(evidence: &Evidence) -> [(Verdict, Claim); 4] {
    let &Evidence { kind, gain, assent, dissent, size_doubt, echoes, size, .. } = evidence;
    // A survey underrates the right kernel among lights, whose trails speak for it instead.
    let support = evidence.gain_over_blob + 0.01 * echoes.min(6.0);
    let supported = |limit: f32| Claim::over(support, limit, 0.03);
    let gains = |limit: f32| Claim::over(gain, limit, 0.04);
    let opposed = |limit: f32| Claim::over(dissent, limit, 0.02);
    let echoed = |limit: f32| Claim::over(echoes, limit, 1.0);
    let resized = |limit: f32| Claim::over(size_doubt, limit, 0.1);
    let noisy = Claim::over(evidence.noise_share, 0.5, 0.1);

    let crisp = Claim::over(evidence.crispness, CRISP, 0.05);
    let in_focus = crisp & (!supported(0.06) | ((!gains(0.06) | resized(0.9)) & !echoed(4.0)) | opposed(0.035));
    // Lenses and shrinking leave any photo a little soft. The smaller a kernel, the less like a blob it must be.
    let soft = !supported(0.12 * (1.9 - size)) & gains(0.04) & Claim::given(kind != BlurKind::Disc);
    let slight = (!Claim::over(size, 0.75, 0.1) | soft) & !noisy & !echoed(2.0);
    // A light's trail that has shrunk to that was lost, not absent.
    let lost = slight & Claim::given(kind == BlurKind::Trail);
    // Defocus that follows the depth looks like one round kernel, which each place wants at another size.
    let round = Claim::over(size, 3.0, 0.5) & Claim::over(evidence.roundness, 0.6, 0.05);
    let deep = (resized(0.47) & round) | (resized(0.8) & Claim::given(kind == BlurKind::Disc));
    // A wide kernel that does as well at another size has taken up the scene's own shapes. So has a smaller one that gains little.
    let loose = resized(if kind == BlurKind::FreeForm { 0.6 } else { 0.75 });
    let vague =
        resized(0.75) & !supported(0.05) & Claim::over(size, 2.0, 0.5) & Claim::given(kind == BlurKind::FreeForm);
    let adrift = ((loose & Claim::over(size, 3.0, 0.5)) | vague) & !echoed(4.0) & !supported(0.2);
    // Fine print gains little under any kernel, but wants the right one at no other size.
    let settled = !resized(0.1) & (supported(0.03) | gains(0.15));
    let traced = echoed(if kind == BlurKind::Trail { AGREED_ECHOES + 0.3 * size_doubt } else { 2.0 * AGREED_ECHOES })
        & supported(-0.03);
    // Where edges say little, texture can still bear out a shape: with two numbers it cannot have taken up the scene.
    let textured = Claim::given(matches!(kind, BlurKind::Disc | BlurKind::Line))
        & Claim::over(evidence.texture_gain, TEXTURED, 0.1);
    let cause = match () {
        () if noisy.holds() => Doubt::TooMuchNoise,
        () if dissent.min(assent) > 0.1 => Doubt::UnevenBlur,
        () => Doubt::NoBlurFits,
    };
    [
        (Verdict::AlreadySharp, in_focus | (slight & Claim::given(kind != BlurKind::Trail))),
        (Verdict::Unreliable(Doubt::Pattern), Claim::given(evidence.broken)),
        (
            Verdict::Unreliable(Doubt::UnevenBlur),
            (opposed(0.1) & !echoed(LIT_ECHOES)) | (deep & !echoed(AGREED_ECHOES) & !textured),
        ),
        (
            Verdict::Unreliable(cause),
            (((!supported(-0.005) | !gains(0.04)) & !settled) | adrift | lost) & !traced & !textured,
        ),
    ]
}

pub fn verdict(evidence: &Evidence) -> Verdict {
    objections(evidence).into_iter().find(|(_, claim)| claim.holds()).map_or(Verdict::Deblurred, |(verdict, _)| verdict)
}

/// From 0 to 1, by how far the strongest objection is from holding. It is ½ where the verdict turns.
pub fn confidence(evidence: &Evidence) -> f32 {
    let strongest = objections(evidence).into_iter().map(|(_, claim)| claim.0).fold(f32::NEG_INFINITY, f32::max);
    1.0 / (1.0 + strongest.exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHAKE: Evidence = Evidence {
        kind: BlurKind::FreeForm,
        gain: 0.4,
        gain_over_blob: 0.2,
        texture_gain: 0.5,
        assent: 0.9,
        dissent: 0.0,
        size_doubt: 0.0,
        echoes: 0.0,
        crispness: -0.2,
        noise_share: 0.1,
        size: 6.0,
        roundness: 0.4,
        broken: false,
    };
    const WEAK: Evidence = Evidence { size_doubt: 0.3, gain: 0.02, gain_over_blob: -0.03, assent: 0.05, ..SHAKE };

    #[test]
    fn a_cause_is_named_only_if_it_was_measured() {
        for (evidence, expected) in [
            (SHAKE, Verdict::Deblurred),
            (Evidence { gain: 0.1, echoes: 6.0, ..WEAK }, Verdict::Deblurred),
            (Evidence { size: 0.5, ..SHAKE }, Verdict::AlreadySharp),
            (Evidence { size: 1.3, gain_over_blob: 0.02, ..SHAKE }, Verdict::AlreadySharp),
            (Evidence { size: 1.3, ..SHAKE }, Verdict::Deblurred),
            (Evidence { crispness: 0.4, dissent: 0.2, ..SHAKE }, Verdict::AlreadySharp),
            (Evidence { broken: true, ..SHAKE }, Verdict::Unreliable(Doubt::Pattern)),
            (Evidence { dissent: 0.2, ..SHAKE }, Verdict::Unreliable(Doubt::UnevenBlur)),
            (Evidence { size_doubt: 0.7, roundness: 0.9, ..SHAKE }, Verdict::Unreliable(Doubt::UnevenBlur)),
            (Evidence { noise_share: 0.8, ..WEAK }, Verdict::Unreliable(Doubt::TooMuchNoise)),
            (Evidence { size_doubt: 0.9, gain_over_blob: 0.1, ..SHAKE }, Verdict::Unreliable(Doubt::NoBlurFits)),
            (Evidence { kind: BlurKind::Trail, echoes: 3.0, ..WEAK }, Verdict::Deblurred),
            (
                Evidence { kind: BlurKind::Trail, echoes: 2.7, size_doubt: 1.0, ..WEAK },
                Verdict::Unreliable(Doubt::NoBlurFits),
            ),
            (Evidence { kind: BlurKind::Disc, ..WEAK }, Verdict::Deblurred),
            (Evidence { kind: BlurKind::Disc, texture_gain: 0.1, ..WEAK }, Verdict::Unreliable(Doubt::NoBlurFits)),
            (WEAK, Verdict::Unreliable(Doubt::NoBlurFits)),
        ] {
            assert_eq!(verdict(&evidence), expected, "{evidence:?}");
            assert_eq!(confidence(&evidence) >= 0.5, expected == Verdict::Deblurred, "{evidence:?}");
        }
    }

    #[test]
    fn confidence_grows_with_the_margin_and_stays_a_share() {
        let rising = [-0.03, 0.0, 0.03, 0.06]
            .map(|gain_over_blob| confidence(&Evidence { gain_over_blob, size_doubt: 0.3, ..SHAKE }));
        assert!(rising.is_sorted_by(|a, b| a < b) && rising[0] >= 0.0, "{rising:?}");
        assert!((0.9..=1.0).contains(&confidence(&SHAKE)));
    }
}
