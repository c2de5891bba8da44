"""Blind photo deblurring, on the GPU or the CPU.

>>> result = gpudeblur.deblur(image)
>>> result.image, result.kernel, result.verdict
"""

import operator
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Image
from ._files import Name, burst_file, deblur_file
from ._results import BurstFileResult, BurstResult, Check, Estimate, FileResult, Result, findings
from ._settings import BurstOptions, CheckOptions, Options, Settings

__all__ = [
    "BurstFileResult",
    "BurstResult",
    "Check",
    "Estimate",
    "FileResult",
    "Result",
    "burst",
    "burst_file",
    "check",
    "deblur",
    "deblur_file",
    "estimate",
]
__version__: str = _native.VERSION


def deblur(
    image: ArrayLike,
    *,
    psf: ArrayLike | None = None,
    strength: float = 1.0,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    **options: Unpack[Options],
) -> Result:
    """Finds the blur, or takes `psf` as it, and removes it if the verdict is to.

    `image` is uint8, uint16, float32 or float64: two dimensions for grey, or three with 1 to 4 channels on
    `channel_axis`. A `strength` above 1 is sharper and noisier. Only what is true or white in `mask` changes.
    """
    given = Image(image, channel_axis)
    exponent = given.exponent()
    samples = given.samples(exponent)
    result, found = _native.deblur(samples, Settings.of(options, strength, psf, mask))
    return Result(image=given.like(result, samples, exponent), **findings(found, exponent))


def estimate(image: ArrayLike, *, channel_axis: int | None = -1, **options: Unpack[Options]) -> Estimate:
    """Finds the blur and judges it, without removing it."""
    given = Image(image, channel_axis)
    exponent = given.exponent()
    return Estimate(**findings(_native.estimate(given.samples(exponent), Settings.of(options)), exponent))


def burst(
    frames: Iterable[ArrayLike],
    *,
    reference: int | None = None,
    strength: float = 1.0,
    channel_axis: int | None = -1,
    **options: Unpack[BurstOptions],
) -> BurstResult:
    """Makes one sharp picture from two or more hand-held frames of a scene. `channel_axis` is each frame's.

    The frame at the index `reference` gives the view, or else the sharpest. With it, frames may be of any size.
    """
    given = [Image(frame, channel_axis) for frame in frames]
    if reference is not None and not 0 <= operator.index(reference) < len(given):
        raise ValueError(f"reference cannot be {reference}: there are {len(given)} frames")
    if len({frame.pixels.dtype.type for frame in given}) > 1:
        raise TypeError("the frames of a burst must be of one type")
    exponent = max((frame.exponent() for frame in given), default=0)
    samples = [frame.samples(exponent) for frame in given]
    result, found, reference, weights = _native.burst(samples, reference, Settings.of(options, strength))
    image = given[reference].like(result, samples[reference], exponent)
    return BurstResult(image=image, reference=reference, weights=tuple(weights), **findings(found, exponent))


def check(image: ArrayLike | Name, *, channel_axis: int | None = -1, **options: Unpack[CheckOptions]) -> Check:
    """Tells how blurred an array or a file is, and whether mending is likely to help, in a fraction of the time."""
    if isinstance(image, str | os.PathLike):
        found = _native.check_file(Path(image), Settings.of(options))
    else:
        given = Image(image, channel_axis)
        found = _native.check(given.samples(given.exponent()), Settings.of(options))
    found["warnings"] = tuple(found["warnings"])
    return Check(**found)
