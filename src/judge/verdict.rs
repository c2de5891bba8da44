//! The verdict and its cause. They are decided here and nowhere else.

use super::prospect::Prospect;
use crate::analysis::Analysis;
use crate::{Doubt, Evidence, Verdict};

/// A picture with a shorter side than this holds too little evidence of a blur.
const LEAST_SIDE: usize = 48;
/// Below this richness in the best region of that side, or this isotropy, edges cannot tell a blur.
const LEAST_RICHNESS: (f32, usize) = (2e-5, 300);
const LEAST_ISOTROPY: f32 = 0.1;
/// A photo is changed only from this chance of a better one up. To spoil one is worse than to leave one.
const LEAST_CHANCE: f32 = 0.6;
/// Noise is named as the cause from this share of the finest detail up, and uneven blur if this share of the places speak for
/// the blur and as many against it.
const NOISY: f32 = 0.5;
const DIVIDED: f32 = 0.1;
/// A kernel of less than this [size](Evidence::size) is no blur at all, and from this [crispness](Evidence::crispness) up a part of the
/// photo is plainly sharp.
const POINT: f32 = 0.6;
const CRISP: f32 = 0.3;

/// Why there is no point in looking for a blur, if there is none.
pub fn lack_of_evidence(Analysis { whole, structure, .. }: &Analysis) -> Option<Doubt> {
    if whole.width.min(whole.height) < LEAST_SIDE {
        return Some(Doubt::TooSmall);
    }
    let richness = structure.richness(&structure.best_region(whole, LEAST_RICHNESS.1));
    let has_edges = richness > LEAST_RICHNESS.0 && structure.isotropy() > LEAST_ISOTROPY;
    (!has_edges).then_some(Doubt::TooFewEdges)
}

/// Whether [`decide`] will say to deblur. Unlike the cause of any other verdict, that needs no evidence.
pub fn deblurs(lack: Option<Doubt>, best: &Prospect) -> bool {
    lack.is_none() && best.better >= LEAST_CHANCE
}

/// The verdict on the `best` candidate, and the confidence. A `lack` of evidence comes here only in a job that is forced.
pub fn decide(lack: Option<Doubt>, best: &Prospect, evidence: &Evidence) -> (Verdict, f32) {
    let verdict = match lack {
        Some(doubt) => return (Verdict::Unreliable(doubt), 0.0),
        None if deblurs(lack, best) => Verdict::Deblurred,
        // Of the two ways in which the result can be no better, this is the likelier.
        None if 2.0 * best.meant > 1.0 - best.better => Verdict::AlreadySharp,
        None if evidence.noise_share > NOISY => Verdict::Unreliable(Doubt::TooMuchNoise),
        None if evidence.size < POINT || evidence.crispness > CRISP => Verdict::AlreadySharp,
        None if evidence.broken => Verdict::Unreliable(Doubt::Pattern),
        None if evidence.dissent.min(evidence.assent) > DIVIDED => Verdict::Unreliable(Doubt::UnevenBlur),
        None => Verdict::Unreliable(Doubt::NoBlurFits),
    };
    (verdict, best.better)
}
