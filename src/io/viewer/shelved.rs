//! A report that takes little memory, for a page that has many photos.

use super::Viewer;
use crate::io::{decode_field, encode_field};
use crate::model::spared::Spared;
use crate::{Report, Result};

/// A report without its field, its fade and its other candidates.
#[derive(Debug, Clone)]
pub struct Shelved {
    /// What is left of it.
    pub report: Report,
    is_varying: bool,
}

impl Viewer {
    /// A `report` on this photo, and the bytes that it takes to make it whole again.
    pub fn shelve(&self, report: &Report) -> Result<(Shelved, Vec<u8>)> {
        let rest = Report { field: None, spared: Spared::default(), ranking: Vec::new(), ..report.clone() };
        Ok((
            Shelved { report: rest, is_varying: report.field.is_some() },
            encode_field(&self.photo.field(report)?).into(),
        ))
    }

    /// The report again, but for its other candidates.
    pub fn unshelve(&self, Shelved { report, is_varying }: &Shelved, bytes: &[u8]) -> Result<Report> {
        let field = decode_field(bytes)?;
        let stored = self.photo.metadata.orientation().inverse().turn_field(&field)?;
        let spared = stored.treatment.map(|own| own.spared).unwrap_or_default();
        Ok(Report { field: is_varying.then_some(field), spared, ..report.clone() })
    }
}
