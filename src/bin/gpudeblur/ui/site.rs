//! What the page can ask for. No request names a path: a photo is uploaded, or is one of those on the command line.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gpudeblur::io::viewer::View;
use gpudeblur::io::{Encoding, Format, Limits, Photo};
use gpudeblur::{Backend, Doubt, Error, Report, Setup, Verdict};
use serde_json::{Value, json};

use super::http::{Request, Response};
use super::replaced::Replaced;
use super::session::{Open, Session};
use crate::exit::describe;
use crate::names::text;
use crate::output::Existing;

/// A larger file can be named on the command line.
const MOST_UPLOAD_BYTES: u64 = 1 << 30;

/// The status of a save that is refused unless it is asked for anyway.
const WOULD_LOSE: u16 = 412;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const PNG: &str = "image/png";

/// The page's files: route, type and text.
const FILES: [(&str, &str, &str); 11] = [
    ("", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("main.js", SCRIPT, include_str!("page/main.js")),
    ("drops.js", SCRIPT, include_str!("page/drops.js")),
    ("presence.js", SCRIPT, include_str!("page/presence.js")),
    ("gestures.js", SCRIPT, include_str!("page/gestures.js")),
    ("panel.js", SCRIPT, include_str!("page/panel.js")),
    ("server.js", SCRIPT, include_str!("page/server.js")),
    ("stage.js", SCRIPT, include_str!("page/stage.js")),
    ("views.js", SCRIPT, include_str!("page/views.js")),
];

type Answer = Result<Response, Response>;

pub struct Site {
    pub session: Session,
    pub setup: Setup,
    pub limits: Limits,
    /// The photos on the command line.
    pub given: Vec<PathBuf>,
    /// Whether Save replaces those, and what it does if something would be lost.
    pub in_place: Option<Existing>,
    pub replaced: Replaced,
}

impl Site {
    pub fn answer(&self, route: &str, request: &mut Request<'_>) -> Answer {
        let session = &self.session;
        let json = |value: Value| Ok(Response::json(&value));
        match (request.method.as_str(), route) {
            ("GET", "settings") => json(self.settings()),
            ("GET", "progress") => json(json!({ "done": session.progress().map(|(_, done)| done) })),
            ("POST", "cancel") => {
                session.cancel();
                json(json!({}))
            }
            ("POST", "open") => self.open(request),
            ("POST", "estimate") => {
                json(findings(&*session.estimate(&*self.photo(request)?, request.optional("region")?)?))
            }
            ("POST", "restore") => {
                session.restore(&*self.photo(request)?, request.required("strength")?)?;
                json(json!({}))
            }
            ("POST", "save") => self.save(request),
            ("GET", "before") => {
                let viewer = &self.photo(request)?.viewer;
                Ok(Response::of(PNG, viewer.show(viewer.photo(), view(request)?).map_err(anyhow::Error::from)?))
            }
            ("GET", "after") => {
                let open = self.photo(request)?;
                Ok(Response::of(PNG, session.after(&open, request.required("strength")?, view(request)?)?))
            }
            ("GET", "left-alone") => Ok(Response::of(PNG, self.photo(request)?.left_alone()?)),
            (method, _) => match FILES.iter().find(|file| file.0 == route && method == "GET") {
                Some(&(_, kind, text)) => Ok(Response::of(kind, text)),
                None => Err(Response::refusal(404, "there is no such page")),
            },
        }
    }

    fn settings(&self) -> Value {
        // What the command needs beyond the page's own settings, to give the same file.
        let mut flags: Vec<String> = Vec::new();
        let mut add = |flag: &str, value: String| flags.extend([flag.into(), value]);
        if self.setup.backend != Backend::Auto {
            add("--backend", if self.setup.backend == Backend::Gpu { "gpu" } else { "cpu" }.into());
        }
        if let Some(device) = &self.setup.device {
            add("--device", device.clone());
        }
        if self.limits.megapixels != Limits::default().megapixels {
            add("--max-megapixels", self.limits.megapixels.to_string());
        }
        let photo =
            |path: &PathBuf| json!({ "path": text(path), "name": text(path.file_name().unwrap_or_default().as_ref()) });
        let in_place: &[&str] = match self.in_place {
            Some(Existing::Overwrite) => &["--in-place", "--overwrite"],
            Some(_) => &["--in-place"],
            None => &[],
        };
        json!({
            "photos": self.given.iter().map(photo).collect::<Value>(),
            "flags": flags,
            "inPlace": in_place,
            "mostBytes": MOST_UPLOAD_BYTES,
            "windows": cfg!(windows),
        })
    }

    fn open(&self, request: &mut Request<'_>) -> Answer {
        let extension: Option<String> = request.optional("extension")?;
        let open = match request.optional::<usize>("given")? {
            Some(index) => {
                let path = self.given.get(index).ok_or_else(|| Response::refusal(404, "there is no such photo"))?;
                self.session.open(Some(path.clone()), || match self.in_place {
                    Some(_) => self.replaced.open(path, &self.limits),
                    None => Ok(Photo::open(path, &self.limits)?),
                })?
            }
            None => {
                let length = request.length(MOST_UPLOAD_BYTES)?;
                // An upload that stalls must hold up nothing else.
                let bytes = request.body(length).map_err(anyhow::Error::from)?;
                self.session.open(None, || Ok(Photo::decode(bytes, &self.limits)?))?
            }
        };
        let photo = open.viewer.photo();
        // As in the command, the result keeps the input's spelling where that tells the truth.
        let own = extension.filter(|own| {
            own.chars().all(char::is_alphanumeric)
                && Format::named(Path::new(&format!("a.{own}"))) == Some(photo.format())
        });
        let ((width, height), extension) = (photo.size(), own.as_deref().unwrap_or(photo.format().extension()));
        let losses = match (self.in_place, &open.path) {
            (Some(Existing::Refuse), Some(_)) => open.viewer.losses().map_err(anyhow::Error::from)?,
            _ => Vec::new(),
        };
        Ok(Response::json(&json!({
            "id": open.id,
            "width": width,
            "height": height,
            "extension": extension,
            "saved": open.path.as_ref().is_some_and(|path| self.replaced.is_saved(path)),
            "losses": losses,
        })))
    }

    /// The file, or nothing if it has taken the photo's place.
    fn save(&self, request: &Request<'_>) -> Answer {
        let (open, anyway) = (self.photo(request)?, request.optional("anyway")? == Some(true));
        Ok(self.session.save(&open, request.required("strength")?, |result| {
            let mut file = result.encode(&Encoding::default())?;
            if let (Some(existing), Some(path)) = (self.in_place, &open.path) {
                if existing == Existing::Refuse && !anyway && !file.warnings.is_empty() {
                    let cause = format!("something would be lost: {}", file.warnings.join("; "));
                    return Ok(Response::refusal(WOULD_LOSE, cause));
                }
                if open.is_deblurred() || self.replaced.is_saved(path) {
                    self.replaced.replace(path, &file, Existing::Overwrite)?;
                }
                file.bytes = Vec::new();
            }
            Ok(Response::of("application/octet-stream", file.bytes).with_warnings(&file.warnings))
        })?)
    }

    fn photo(&self, request: &Request<'_>) -> Result<Arc<Open>, Response> {
        let gone = || Response::refusal(410, "another tab has opened a photo; choose this one again");
        self.session.photo(request.required("photo")?).ok_or_else(gone)
    }
}

fn view(request: &Request<'_>) -> Result<View, Response> {
    Ok(View { region: request.required("view")?, step: request.required("step")? })
}

/// What to try next, among the page's own means.
fn advice(verdict: Verdict) -> Option<&'static str> {
    Some(match verdict {
        Verdict::Deblurred => return None,
        Verdict::AlreadySharp => "If only a part is blurred, mark it as a region.",
        Verdict::Unreliable(Doubt::TooSmall) => "Open the photo at its full size.",
        Verdict::Unreliable(Doubt::TooMuchNoise) => {
            "Reduce its noise in an editor first, or open the camera's RAW file."
        }
        Verdict::Unreliable(Doubt::UnevenBlur) => "Mark the part that matters most as a region.",
        Verdict::Unreliable(Doubt::Pattern) => "Mark a region without the pattern.",
        _ => "Mark a region with clear edges that run in several directions.",
    })
}

fn findings(report: &Report) -> Value {
    let kernel = &report.kernel;
    json!({
        "verdict": report.verdict.to_string(),
        "cause": if let Verdict::Unreliable(doubt) = report.verdict { Some(doubt.to_string()) } else { None },
        "advice": advice(report.verdict),
        "varying": report.field.is_some(),
        "noise": report.noise,
        "kernel": { "width": kernel.width(), "height": kernel.height(), "taps": kernel.taps() },
        "warnings": report.warnings,
    })
}

impl From<anyhow::Error> for Response {
    fn from(error: anyhow::Error) -> Self {
        let cancelled = matches!(error.downcast_ref(), Some(Error::Cancelled));
        Self::refusal(if cancelled { 409 } else { 422 }, describe(&error))
    }
}
