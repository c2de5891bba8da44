//! What the page can ask for. No request names a path: a photo is uploaded, or is one of those on the command line.

use std::path::Path;
use std::sync::Arc;

use gpudeblur::io::viewer::View;
use gpudeblur::io::{Format, Limits};
use gpudeblur::{Backend, Error, Origin, Setup};
use serde_json::{Value, json};

use super::http::{Request, Response};
use super::page;
use super::saving::{Terms, save};
use super::session::{Open, Session};
use super::shelf::{Entry, Shelf, Source};
use super::spill::Place;
use super::steering::Steering;
use crate::exit::describe;
use crate::names::text;
use crate::output::Existing;

/// A larger file can be named on the command line.
const MOST_UPLOAD_BYTES: u64 = 1 << 30;

const PNG: &str = "image/png";

type Answer = Result<Response, Response>;

pub struct Site {
    pub session: Session,
    pub shelf: Shelf,
    pub setup: Setup,
}

impl Site {
    pub fn answer(&self, route: &str, request: &mut Request<'_>) -> Answer {
        let Self { session, shelf, .. } = self;
        let json = |value: Value| Ok(Response::json(&value));
        match (request.method.as_str(), route) {
            ("GET", "settings") => json(self.settings()),
            ("GET", "photos") => json(shelf.entries().iter().map(|entry| entry.json()).collect()),
            ("GET", "progress") => json(json!({ "done": session.progress() })),
            ("POST", "cancel") => {
                session.cancel();
                json(json!({}))
            }
            ("POST", "add") => self.add(request),
            ("POST", "open") => self.open(request),
            ("POST", "steer") => {
                self.entry(request)?.state().steering = Steering::of(request)?;
                json(json!({}))
            }
            ("POST", "estimate") => {
                let (open, steering) = (self.photo(request)?, Steering::of(request)?);
                json(open.estimate(shelf, &steering, &mut session.begin())?.json())
            }
            ("POST", "restore") => {
                let (open, steering) = (self.photo(request)?, Steering::of(request)?);
                open.restore(shelf, &steering, &mut session.begin())?;
                json(json!({}))
            }
            ("POST", "save") => self.save(request),
            ("GET", "before") => {
                let viewer = &self.photo(request)?.viewer;
                Ok(Response::of(PNG, viewer.show(viewer.photo(), view(request)?).map_err(anyhow::Error::from)?))
            }
            ("GET", "after") => {
                let (open, steering) = (self.photo(request)?, Steering::of(request)?);
                Ok(Response::of(PNG, session.after(shelf, &open, &steering, view(request)?)?))
            }
            ("GET", "left-alone") => Ok(Response::of(PNG, self.photo(request)?.left_alone()?)),
            ("GET", "thumbnail") => self.kept(self.entry(request)?.state().thumbnail.clone()),
            ("GET", "crop") => {
                let (aim, origin) = (Steering::of(request)?.aim, request.required::<Origin>("of")?);
                let findings = self.entry(request)?.state().findings(&aim);
                self.kept(
                    findings.and_then(|findings| Some(findings.crops.iter().find(|crop| crop.0 == origin)?.1.clone())),
                )
            }
            (method, _) => page::file(route)
                .filter(|_| method == "GET")
                .ok_or_else(|| Response::refusal(404, "there is no such page")),
        }
    }

    fn kept(&self, picture: Option<Place>) -> Answer {
        let place = picture.ok_or_else(|| Response::refusal(404, "there is no such picture"))?;
        Ok(Response::of(PNG, self.shelf.spill.get(&place)?))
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
        if self.shelf.limits.megapixels != Limits::default().megapixels {
            add("--max-megapixels", self.shelf.limits.megapixels.to_string());
        }
        let in_place: &[&str] = match self.shelf.in_place {
            Some(Existing::Overwrite) => &["--in-place", "--overwrite"],
            Some(_) => &["--in-place"],
            None => &[],
        };
        json!({
            "chosen": self.session.chosen(),
            "flags": flags,
            "inPlace": in_place,
            "mostBytes": MOST_UPLOAD_BYTES,
            "windows": cfg!(windows),
        })
    }

    /// As in a batch, what is no picture in a folder is passed over, and so are earlier results.
    fn add(&self, request: &mut Request<'_>) -> Answer {
        let (name, length): (String, _) = (request.required("name")?, request.length(MOST_UPLOAD_BYTES)?);
        // An upload that stalls must hold up nothing else.
        let bytes = request.body(length).map_err(anyhow::Error::from)?;
        let path = Path::new(&name);
        let is_result = path.file_stem().is_some_and(|stem| stem.to_string_lossy().contains("-deblurred"));
        if request.optional("listed")? == Some(true) && (is_result || !Format::is_picture_name(path)) {
            return Ok(Response::json(&json!({ "photo": null })));
        }
        let source = Source::Dropped(name, self.shelf.spill.put(&bytes)?);
        Ok(Response::json(&json!({ "photo": self.shelf.add(source) })))
    }

    fn open(&self, request: &Request<'_>) -> Answer {
        let (shelf, entry) = (&self.shelf, self.entry(request)?);
        let opened = self.session.open(shelf, request.required("photo")?, entry.clone());
        let open = opened.inspect_err(|error| entry.state().failure = Some(describe(error)))?;
        let ((width, height), replaced) = (open.viewer.photo().size(), shelf.replaces(&entry));
        let losses = match (shelf.in_place, replaced) {
            (Some(Existing::Refuse), Some(_)) => open.viewer.losses().map_err(anyhow::Error::from)?,
            _ => Vec::new(),
        };
        let steering = entry.state().steering.json();
        Ok(Response::json(&json!({
            "path": text(&entry.path()),
            "width": width,
            "height": height,
            "steering": steering,
            "replaces": replaced.is_some(),
            "replaced": replaced.is_some_and(|path| shelf.replaced.is_saved(path)),
            "losses": losses,
        })))
    }

    /// As one of `all`, a photo need not be open, and has the settings that it was left with.
    fn save(&self, request: &Request<'_>) -> Answer {
        let (entry, index, is_one_of_all) =
            (self.entry(request)?, request.required("photo")?, request.optional("all")? == Some(true));
        let steering = if is_one_of_all { entry.state().steering.clone() } else { Steering::of(request)? };
        let terms = Terms { anyway: request.optional("anyway")? == Some(true), changed_only: is_one_of_all };
        let job = &mut self.session.begin_saving();
        let open = match self.photo(request) {
            Err(_) if is_one_of_all => Arc::new(Open::load(&self.shelf, index, entry)?),
            open => open?,
        };
        Ok(save(&self.shelf, &open, &steering, terms, job)?)
    }

    fn entry(&self, request: &Request<'_>) -> Result<Arc<Entry>, Response> {
        let index: usize = request.required("photo")?;
        self.shelf.entries().get(index).cloned().ok_or_else(|| Response::refusal(404, "there is no such photo"))
    }

    fn photo(&self, request: &Request<'_>) -> Result<Arc<Open>, Response> {
        let gone = || Response::refusal(410, "another tab has opened a photo; choose this one again");
        self.session.photo(request.required("photo")?).ok_or_else(gone)
    }
}

fn view(request: &Request<'_>) -> Result<View, Response> {
    Ok(View { region: request.required("view")?, step: request.required("step")? })
}

impl From<anyhow::Error> for Response {
    fn from(error: anyhow::Error) -> Self {
        let cancelled = matches!(error.downcast_ref(), Some(Error::Cancelled));
        Self::refusal(if cancelled { 409 } else { 422 }, describe(&error))
    }
}
