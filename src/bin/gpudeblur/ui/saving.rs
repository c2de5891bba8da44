//! Where a result goes: over its photo, beside it, or to the browser.

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::Verdict;
use gpudeblur::io::{Encoded, Encoding, Format};
use serde_json::json;

use super::http::Response;
use super::session::{Job, Open};
use super::shelf::{Entry, Shelf, Source};
use super::steering::Steering;
use crate::in_place::Loss;
use crate::names::{derived, shown, text};
use crate::output::{self, Existing};

/// The status of a save that is refused unless it is asked for anyway.
const WOULD_LOSE: u16 = 412;

#[derive(Debug, Clone, Copy)]
pub struct Terms {
    /// Whether a loss is accepted.
    pub anyway: bool,
    /// Whether a photo that is left as it was gets no file.
    pub changed_only: bool,
}

/// The body is the file, if the browser is to take it.
pub fn save(shelf: &Shelf, open: &Open, steering: &Steering, terms: Terms, job: &mut Job<'_>) -> Result<Response> {
    let (entry, replaced) = (&open.entry, shelf.replaces(&open.entry));
    let is_deblurred = open.estimate(shelf, steering, job)?.verdict() == Verdict::Deblurred;
    let is_needed = replaced.map_or(!terms.changed_only, |path| shelf.replaced.is_saved(path));
    let outcome = |fate: &str, name: PathBuf, file: Option<Encoded>| {
        let (bytes, warnings) = file.map(|file| (file.bytes, file.warnings)).unwrap_or_default();
        let body = if fate == "sent" { bytes } else { Vec::new() };
        let name = text(name.file_name().unwrap_or_default().as_ref());
        Ok(Response::of("application/octet-stream", body)
            .with_note(&json!({ "fate": fate, "name": name, "warnings": warnings })))
    };
    if !is_deblurred && !is_needed {
        return outcome("left", entry.path(), None);
    }
    let mut encoding = Encoding::default();
    encoding.format = steering.format.filter(|_| replaced.is_none());
    let file = open.restore(shelf, steering, job)?.encode(&encoding)?;
    let name = result_name(entry, file.format);
    let (fate, name) = match (replaced, &entry.source) {
        (Some(path), _) => {
            let existing = shelf.in_place.filter(|_| !terms.anyway).unwrap_or(Existing::Overwrite);
            match shelf.replaced.replace(path, &file, existing).map_err(anyhow::Error::downcast::<Loss>) {
                Ok(()) => (if is_deblurred { "replaced" } else { "reverted" }, path.clone()),
                Err(Ok(loss)) => {
                    return Ok(Response::refusal(WOULD_LOSE, format!("something would be lost: {}", loss.what)));
                }
                Err(Err(error)) => return Err(error),
            }
        }
        (None, Source::Listed(_)) => {
            let may_replace = terms.anyway || entry.state().written.contains(&name);
            if !may_replace && output::exists(&name) {
                return Ok(Response::refusal(WOULD_LOSE, format!("{} exists", shown(&name))));
            }
            output::write(&name, &file.bytes, if may_replace { Existing::Overwrite } else { Existing::Refuse })?;
            entry.state().written.push(name.clone());
            ("written", name)
        }
        (None, _) => ("sent", name),
    };
    entry.state().saved = Some(steering.clone());
    outcome(fate, name, Some(file))
}

/// As in the command, the result keeps the input's spelling where that tells the truth.
fn result_name(entry: &Entry, format: Format) -> PathBuf {
    let path = entry.path();
    let own = path.extension().filter(|_| Format::named(&path) == Some(format));
    derived(&path, "-deblurred", own.unwrap_or(format.extension().as_ref()))
}
