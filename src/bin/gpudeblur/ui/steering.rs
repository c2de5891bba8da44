//! What the page has set for one photo, as a request gives it.

use std::path::Path;

use anyhow::Result;
use gpudeblur::io::Format;
use gpudeblur::{Kernel, Options, Origin, Region};
use serde_json::{Value, json};

use super::http::{Request, Response};

/// The settings on which the estimate depends.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Aim {
    regions: Vec<Region>,
    /// Whether a region's blur is removed elsewhere too.
    spreads: bool,
    force: bool,
    candidate: Option<Origin>,
    line: Option<f32>,
    angle: f32,
    disc: Option<f32>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Steering {
    pub aim: Aim,
    pub strength: f32,
    pub amount: f32,
    pub format: Option<Format>,
}

impl Default for Steering {
    fn default() -> Self {
        Self { aim: Aim::default(), strength: 1.0, amount: 1.0, format: None }
    }
}

impl Steering {
    pub fn of(request: &Request<'_>) -> Result<Self, Response> {
        let aim = Aim {
            regions: request.all("regions")?,
            spreads: request.optional("spreads")?.unwrap_or(false),
            force: request.optional("force")?.unwrap_or(false),
            candidate: request.optional("candidate")?,
            line: request.optional("line")?,
            angle: request.optional("angle")?.unwrap_or(0.0),
            disc: request.optional("disc")?,
        };
        let named = |name: String| Format::named(&Path::new("a").with_extension(name));
        let format = request
            .optional("format")?
            .map(|name| named(name).ok_or_else(|| Response::refusal(400, "format cannot be read")));
        let share = |name: &str| request.optional(name).map(|share| share.unwrap_or(1.0));
        Ok(Self { aim, strength: share("strength")?, amount: share("amount")?, format: format.transpose()? })
    }

    pub fn json(&self) -> Value {
        let Self { aim, strength, amount, format } = self;
        // With the digits that the page sent.
        let short = |number: f32| number.to_string().parse::<f64>().ok();
        json!({
            "regions": aim.regions.iter().map(|region| json!([region.x, region.y, region.width, region.height])).collect::<Value>(),
            "spreads": aim.spreads,
            "force": aim.force,
            "candidate": aim.candidate.map(|origin| origin.to_string()),
            "line": aim.line.and_then(short),
            "angle": short(aim.angle),
            "disc": aim.disc.and_then(short),
            "strength": short(*strength),
            "amount": short(*amount),
            "format": format.map(|format| format.to_string().to_lowercase()),
        })
    }

    pub fn options(&self) -> Result<Options> {
        let (aim, mut options) = (&self.aim, Options::default());
        (options.regions, options.region_only) = (aim.regions.clone(), !aim.regions.is_empty() && !aim.spreads);
        (options.force, options.candidate, options.strength, options.amount) =
            (aim.force, aim.candidate, self.strength, self.amount);
        options.kernel =
            aim.line.map(|length| Kernel::line(length, aim.angle)).or(aim.disc.map(Kernel::disc)).transpose()?;
        options.validate()?;
        Ok(options)
    }

    /// Whether `other` gives the same pixels.
    pub fn shows_as(&self, other: &Self) -> bool {
        (&self.aim, self.strength, self.amount) == (&other.aim, other.strength, other.amount)
    }
}
