//! The ways in which a candidate for the blur is found.

use std::fmt;
use std::str::FromStr;

use crate::{BlurKind, Error, Result};

/// Where a candidate for the blur comes from. As text it is its name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The trained step's one kernel.
    Step,
    /// That kernel, refined by the paper's loop.
    Refined,
    /// The trained step's grid, whose cells borrow from each other.
    Grid,
    /// The same with cells that keep to their own evidence.
    Local,
    /// The loop's own kernel.
    Search,
    /// The loop's own camera poses.
    Poses,
    /// The disc that fits best.
    Disc,
    /// The line that fits best.
    Line,
}

impl Origin {
    const NAMES: [(Self, &str); 8] = [
        (Self::Step, "step"),
        (Self::Refined, "refined"),
        (Self::Grid, "grid"),
        (Self::Local, "local"),
        (Self::Search, "search"),
        (Self::Poses, "poses"),
        (Self::Disc, "disc"),
        (Self::Line, "line"),
    ];

    pub(crate) fn kind(self) -> BlurKind {
        match self {
            Self::Step | Self::Refined | Self::Search => BlurKind::FreeForm,
            Self::Grid | Self::Local => BlurKind::Grid,
            Self::Poses => BlurKind::Poses,
            Self::Disc => BlurKind::Disc,
            Self::Line => BlurKind::Line,
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES.iter().find(|name| name.0 == *self).map_or("", |name| name.1))
    }
}

impl FromStr for Origin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unknown = || Error::Setting(format!("a candidate is one of {}", Self::NAMES.map(|name| name.1).join(", ")));
        Self::NAMES.iter().find(|name| name.1 == text).map(|name| name.0).ok_or_else(unknown)
    }
}
