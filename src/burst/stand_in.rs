//! All of a burst's kernels grow from the reference's, so a frame that the judge is sure of stands in for one that it doubts.

use crate::{Report, Result, Verdict};

/// A reference is doubted with less than the first chance of a better result, and its stand-in must have the second.
const SURE: [f32; 2] = [0.9, 0.95];
/// Each frame that is tried costs an estimate.
const MOST_TRIED: usize = 3;

/// The first of the `others` that should take the place of a reference with this `report`, and its own report.
pub fn stand_in(
    report: &Report,
    others: impl Iterator<Item = usize>,
    mut examine: impl FnMut(usize) -> Result<Report>,
) -> Result<Option<(usize, Report)>> {
    if report.evidence.is_none() || report.verdict == Verdict::AlreadySharp || report.confidence >= SURE[0] {
        return Ok(None);
    }
    for index in others.take(MOST_TRIED) {
        let other = examine(index)?;
        if other.confidence >= SURE[1] {
            return Ok(Some((index, other)));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::engine::tests::leaves;
    use crate::tests::on_cpu;

    #[test]
    fn only_a_doubted_reference_gives_way_and_only_to_a_sure_frame_among_the_next() {
        let judged = on_cpu(1).estimate(&leaves(64, 64, 1), &Options::default()).unwrap();
        let outcome = |verdict, chances: &[f32]| {
            let report = |index: usize| Report { verdict, confidence: chances[index], ..judged.clone() };
            let mut tried = 0;
            let found = stand_in(&report(0), 1..chances.len(), |index| {
                tried += 1;
                Ok(report(index))
            });
            (found.unwrap().map(|(index, report)| (index, report.confidence)), tried)
        };
        assert_eq!(outcome(Verdict::Deblurred, &[0.7, 0.92, 0.97, 0.99]), (Some((2, 0.97)), 2));
        assert_eq!(outcome(Verdict::Deblurred, &[0.7, 0.8, 0.8, 0.8, 0.99]), (None, 3));
        assert_eq!(outcome(Verdict::Deblurred, &[0.92, 0.99]), (None, 0));
        assert_eq!(outcome(Verdict::AlreadySharp, &[0.1, 0.99]), (None, 0));
    }
}
