//! A second opinion from the photo's fine texture: a disc or a line that the edges have hidden, or a better kernel.

use rayon::prelude::*;

use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::assess::verdict::TEXTURED;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::{disc, line, nearest_line};
use crate::model::plane::Plane;
use crate::model::support::extent;
use crate::spectrum::Spectrum;
use crate::{BlurKind, Result};

/// The longest lag of a spectrum, and the most pixels that a kernel spans in the view for one.
const REACH: usize = 48;
const MOST_EXTENT: f32 = 40.0;
/// A kernel may have taken up the scene's own lines, and be this many times as large as the blur.
const SWOLLEN: f32 = 3.0;
/// The first size of a disc and of a line in the view, the factor to each next one, and how many are tried.
const DISCS: (f32, f32, i32) = (4.0, 1.1, 21);
const LINES: (f32, f32, i32) = (6.0, 1.09, 23);
/// How much less misfit a shape must have than the kernel; and than any blob, for a disc and for a line. A short shake is
/// much like a line.
const LEAD: f32 = 0.15;
const LEAST_GAINS: [f32; 2] = [TEXTURED, 0.45];
/// No shape is tried against a kernel with this gain.
const SURE: f32 = 1.4;

/// What the spectrum puts forward, and how much better than any blob that explains it.
#[derive(Debug)]
pub struct Opinion {
    /// A shape that is clearly better than the kernel.
    pub shape: Option<(BlurKind, Plane, f32)>,
    pub gain: f32,
    pub spectrum: Spectrum,
}

/// The one of `values` whose shape fits best, and its misfit.
fn best_of(spectrum: &Spectrum, values: Vec<f32>, shape: impl Fn(f32) -> Result<Plane> + Sync) -> Result<[f32; 2]> {
    let tried: Result<Vec<[f32; 2]>> =
        values.into_par_iter().map(|value| Ok([value, spectrum.misfit(&shape(value)?)])).collect();
    Ok(tried?.into_iter().fold([0.0, f32::INFINITY], |best, own| if own[1] < best[1] { own } else { best }))
}

fn shapes(spectrum: &Spectrum, taps: &Plane) -> Result<[(BlurKind, Plane, f32); 2]> {
    let ladder =
        |(first, step, count): (f32, f32, i32)| (0..count).map(|at| first * step.powi(at) / spectrum.scale).collect();
    let near = |size: f32| [0.96, 0.98, 1.0, 1.02, 1.04].map(|factor| factor * size).to_vec();
    let [diameter, _] = best_of(spectrum, ladder(DISCS), disc)?;
    let [diameter, round] = best_of(spectrum, near(diameter), disc)?;
    // Each step moves the line's ends by about half a pixel of the view.
    let turned = |[length, angle]: [f32; 2]| {
        let angles = (-3..=3).map(|step| angle + step as f32 * 45.0 / (length * spectrum.scale)).collect();
        best_of(spectrum, angles, |angle| line(length, angle)).map(|best| best[0])
    };
    let [length, angle] = nearest_line(taps);
    let angle = turned([length.clamp(12.0 / spectrum.scale, 24.0 / spectrum.scale), angle])?;
    let [length, _] = best_of(spectrum, ladder(LINES), |length| line(length, angle))?;
    let angle = turned([length, angle])?;
    let [length, straight] = best_of(spectrum, near(length), |length| line(length, angle))?;
    log::debug!("a disc of {diameter:.1} has a misfit of {round:.2}, and a line of {length:.1} of {straight:.2}");
    Ok([(BlurKind::Disc, disc(diameter)?, round), (BlurKind::Line, line(length, angle)?, straight)])
}

pub fn second_opinion(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    weighting: Weighting,
    taps: &Plane,
) -> Result<Opinion> {
    let scale = (MOST_EXTENT / extent(taps) as f32).min(1.0);
    let scales = [scale, (SWOLLEN * scale).min(1.0)];
    let mut spectra = work.each(&scales[..1 + usize::from(scale < 0.5)], |work, &scale| {
        let spectrum = Spectrum::measure(work, analysis, scale, REACH, weighting)?;
        let (plain, own) = rayon::join(|| spectrum.plain_misfit(), || spectrum.misfit(taps));
        log::debug!("at a scale of {scale:.2} the spectrum's misfit is {own:.2}, and a blob's {plain:.2}");
        let shapes = (plain - own < SURE).then(|| shapes(&spectrum, taps)).transpose()?;
        Ok((shapes, plain, own, spectrum))
    })?;
    let (mut shape, mut lead) = (None, LEAD);
    for (shapes, plain, own, _) in &spectra {
        for ((kind, taps, misfit), least) in shapes.iter().flatten().zip(LEAST_GAINS) {
            if plain - misfit > least && own.min(*plain) - misfit > lead {
                (shape, lead) = (Some((*kind, taps.clone(), plain - misfit)), own.min(*plain) - misfit);
            }
        }
    }
    let (_, plain, own, spectrum) = spectra.swap_remove(0);
    Ok(Opinion { shape, gain: plain - own, spectrum })
}
