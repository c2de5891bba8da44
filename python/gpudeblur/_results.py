"""What the jobs give back."""

import math
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """What was found in a picture."""

    verdict: Literal["deblurred", "already-sharp", "unreliable"]
    """With any verdict but "deblurred", the pixels are left as they are."""
    cause: str | None
    """Why the verdict is "unreliable"."""
    confidence: float
    """From 0 to 1: the chance that removing the blur gives a better picture."""
    kernel: NDArray[np.float32] = field(repr=False)
    """The blur, with a sum of 1; of a varying blur, the one in the middle."""
    blur: Literal["uniform", "varying"]
    light: Literal["linear", "encoded"]
    """The values in which the blur took place."""
    noise: float
    """The noise's standard deviation: for whole numbers as a share of white, for floats in their own units."""
    warnings: tuple[str, ...]
    """These are also given to `warnings.warn`."""
    advice: str | None = None
    """What to try next, if the pixels are left as they are."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Check:
    """What a quick look has found."""

    blur_size: float
    """The length of the motion or the width of the defocus, in pixels. A sharp photo has about 3."""
    kind: Literal["sharp", "motion", "defocus", "unknown"]
    mendable: bool
    """Whether mending is likely to help."""
    confidence: float
    """From 0 to 1: the chance that it does."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Estimate):
    """A deblurred array."""

    image: NDArray[Any] = field(repr=False)
    """A new array of the input's shape and type."""


@dataclass(frozen=True, eq=False, kw_only=True)
class BurstResult(Result):
    """One picture from several frames."""

    reference: int
    """The index of the frame whose view and kernel the result has."""
    weights: tuple[float, ...]
    """Each frame's share in the result; 0 for one that was not used."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FileResult(Estimate):
    """A deblurred file."""

    path: Path
    """Where it was written."""
    written: bool = True
    """False if `changed_only` was asked for, and the photo was left as it was."""
    version: str = ""
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    input_sha256: str = field(default="", repr=False)
    output_sha256: str | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class BurstFileResult(FileResult):
    """A file made from several frames."""

    reference: Path
    """The file whose view and metadata it has."""
    at: float | None
    """The moment, in seconds, if that is a clip."""


def findings(found: dict[str, Any], exponent: int) -> dict[str, Any]:
    """The library's findings as an `Estimate` holds them. Warns the job's caller."""
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=3)
    kernel = np.array(found["kernel"], np.float32)
    return found | {"kernel": kernel, "noise": math.ldexp(found["noise"], exponent), "warnings": (*found["warnings"],)}
