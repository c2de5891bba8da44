//! What a job found and what it cost.

use std::fmt;
use std::time::Duration;

use crate::judge::Judged;
use crate::model::blur::Blur;
use crate::model::field::Treatment;
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::model::spared::Spared;
use crate::{Backend, BlurField, Evidence, Kernel, Light, Picture, Result, TraceRow};

/// What the evidence says of a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A blur was found and removed.
    Deblurred,
    /// There is no blur worth removing. The pixels are left as they are.
    AlreadySharp,
    /// The blur could not be found with confidence. The pixels are left as they are.
    Unreliable(Doubt),
}

/// Why an estimate is not trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The picture is too small to hold evidence of a blur.
    TooSmall,
    /// The picture has too few edges, or they all run one way.
    TooFewEdges,
    /// Noise drowns the edges.
    TooMuchNoise,
    /// No one blur explains the whole frame.
    UnevenBlur,
    /// The scene repeats itself, and the repeats cannot be told from a blur.
    Pattern,
    /// The photo is not sharp, yet none of the blurs that were tried explains it.
    NoBlurFits,
}

impl Verdict {
    /// What to try next, if the photo was left as it was.
    pub fn advice(self) -> Option<&'static str> {
        Some(match self {
            Self::Deblurred => return None,
            Self::AlreadySharp => "if only a part is blurred, mark it as a region",
            Self::Unreliable(Doubt::TooSmall) => "use the photo at its full size, or set a line or a disc by hand",
            Self::Unreliable(Doubt::TooFewEdges) => "set a line or a disc by hand",
            Self::Unreliable(Doubt::TooMuchNoise) => {
                "reduce its noise in an editor first, or apply the best guess anyway"
            }
            Self::Unreliable(Doubt::UnevenBlur) => "mark the part that matters most as a region",
            Self::Unreliable(Doubt::Pattern) => "mark a region without the pattern",
            Self::Unreliable(Doubt::NoBlurFits) => "apply the best guess anyway, or mark a region with clear edges",
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Deblurred => "deblurred",
            Self::AlreadySharp => "already-sharp",
            Self::Unreliable(_) => "unreliable",
        })
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TooSmall => "the picture is too small",
            Self::TooFewEdges => "too few edges",
            Self::TooMuchNoise => "too much noise",
            Self::UnevenBlur => "the blur differs over the frame",
            Self::Pattern => "a repeating pattern hides the blur",
            Self::NoBlurFits => "no blur that was tried fits the photo",
        })
    }
}

/// The work that a job gave the GPU.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Counters {
    /// Compute dispatches.
    pub dispatches: u64,
    /// Queue submissions.
    pub submissions: u64,
    /// Times that the host waited for data from the device.
    pub readbacks: u64,
    /// Bytes sent to the device.
    pub bytes_uploaded: u64,
    /// Bytes read back from it.
    pub bytes_downloaded: u64,
    /// Bytes of device memory that the shaders read and wrote.
    pub bytes_moved: u64,
    /// The most device memory held at once.
    pub peak_memory: u64,
    /// Time that the host spent waiting for the device.
    pub waiting: Duration,
    /// What the shaders would take on [the modelled card](crate::engine::gpu::card).
    pub(crate) modelled_shaders: Duration,
}

/// What a job found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// What the evidence says.
    pub verdict: Verdict,
    /// The chance, from 0 to 1, that removing the blur gives a better picture than the photo. A blur that is given has 1.
    pub confidence: f32,
    /// What the verdict rests on, if a blur was looked for in one photo.
    pub evidence: Option<Evidence>,
    /// The blur. With any verdict but [`Verdict::Deblurred`] it is the best guess, and was not applied.
    pub kernel: Kernel,
    /// The blur, where it varies over the frame. `kernel` is then the one in the middle.
    pub field: Option<BlurField>,
    /// The values in which the blur took place.
    pub light: Light,
    /// The noise's standard deviation, where black is 0 and white is 1.
    pub noise: f32,
    /// The back end that finished the job: [`Backend::Gpu`] or [`Backend::Cpu`].
    pub backend: Backend,
    /// The GPU's work, if a GPU finished the job.
    pub counters: Option<Counters>,
    /// Time spent finding and judging the blur.
    pub estimate_time: Duration,
    /// Time spent removing it.
    pub restore_time: Duration,
    /// Trouble that the job got round, such as a GPU fault.
    pub warnings: Vec<String>,
    /// The course of the estimate, if [`Options::trace`](crate::Options::trace) asked for it.
    pub trace: Vec<TraceRow>,
    /// See [`Response::contrast`].
    pub(crate) contrast: f32,
    /// See [`Treatment::uncertainty`].
    pub(crate) uncertainty: f32,
    pub(crate) spared: Spared,
    /// Every candidate that was judged, the winner first.
    pub(crate) ranking: Vec<Judged>,
    pub(crate) sights: Sights,
}

/// The places that are worth a look, in the stored pixels.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sights {
    pub regions: Vec<Rect>,
    /// Where the candidates' results are best compared, and where the judge is least sure of the winner's.
    pub richest: [f32; 2],
    pub least_sure: Option<[f32; 2]>,
}

impl Report {
    pub(crate) fn new(verdict: Verdict, kernel: Kernel, Response { light, contrast }: Response, noise: f32) -> Self {
        Self {
            verdict,
            confidence: 1.0,
            evidence: None,
            kernel,
            field: None,
            light,
            noise,
            backend: Backend::Cpu,
            counters: None,
            estimate_time: Duration::ZERO,
            restore_time: Duration::ZERO,
            warnings: Vec::new(),
            trace: Vec::new(),
            contrast,
            uncertainty: 0.0,
            spared: Spared::default(),
            ranking: Vec::new(),
            sights: Sights::default(),
        }
    }

    /// Has the blur removed whatever was thought of it, if one was looked for.
    pub(crate) fn force(&mut self) {
        let doubt = match self.verdict {
            Verdict::Deblurred | Verdict::Unreliable(Doubt::TooSmall) => return,
            Verdict::AlreadySharp => "the photo seems sharp already".into(),
            Verdict::Unreliable(doubt) => format!("the blur is unreliable ({doubt})"),
        };
        self.warnings.push(format!("forced, though {doubt}"));
        self.verdict = Verdict::Deblurred;
    }

    pub(crate) fn blur(&self) -> Blur {
        self.field.as_ref().map_or_else(|| Blur::Kernel(self.kernel.clone()), |field| field.blur.clone())
    }

    /// The blur and its treatment, for a picture of this size.
    pub(crate) fn as_field(&self, size: [usize; 2]) -> Result<BlurField> {
        let field = self.field.clone().map_or_else(|| BlurField::of_kernel(size, &self.kernel), Ok)?;
        Ok(field.with_treatment(Some(self.treatment())))
    }

    pub(crate) fn treatment(&self) -> Treatment {
        Treatment { response: self.response(), uncertainty: self.uncertainty, spared: self.spared.clone() }
    }

    pub(crate) fn response(&self) -> Response {
        Response { light: self.light, contrast: self.contrast }
    }
}

/// A finished job.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The result, with the input's size, channels, depth and tone curve.
    pub picture: Picture,
    /// What was found.
    pub report: Report,
}
