"""What the jobs give back."""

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


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Estimate):
    """A deblurred array."""

    image: NDArray[Any] = field(repr=False)
    """A new array of the input's shape and type."""


@dataclass(frozen=True, eq=False, kw_only=True)
class BurstResult(Result):
    """One picture from several frames."""

    reference: int
    """The index of the sharpest frame, whose view and kernel the result has."""
    weights: tuple[float, ...]
    """Each frame's share in the result; 0 for one that was not used."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FileResult(Estimate):
    """A deblurred file."""

    path: Path
    """Where it was written."""
