"""The keyword arguments of the jobs."""

import operator
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays

Region = tuple[int, int, int, int]


class CheckOptions(TypedDict, total=False):
    """What every job takes. The command's flags of the same names mean the same."""

    light: Literal["auto", "linear", "encoded"]
    backend: Literal["auto", "gpu", "cpu"]
    threads: int | None


class BurstOptions(CheckOptions, total=False):
    """What every job that finds a blur takes."""

    kernel_size: int | None
    network: bool
    amount: float


class Options(BurstOptions, total=False):
    """What the jobs on one picture take. A region is (x, y, width, height), and there may be a list of them."""

    region: Region | Sequence[Region] | None
    region_only: bool
    line: float | None
    angle: float
    disc: float | None
    field: str | os.PathLike[str] | None
    candidate: Literal["step", "refined", "grid", "local", "search", "line", "disc"] | None
    blur: Literal["auto", "uniform", "varying"]
    preset: Literal["tuned", "literal", "assisted"]
    force: bool


@dataclass
class Settings:
    """What the library reads."""

    psf: NDArray[Any] | None = None
    mask: NDArray[Any] | None = None
    strength: float = 1.0
    region: Region | Sequence[Region] | None = None
    region_only: bool = False
    line: float | None = None
    angle: float = 0.0
    disc: float | None = None
    field: str | os.PathLike[str] | None = None
    candidate: str | None = None
    kernel_size: int | None = None
    light: str = "auto"
    blur: str = "auto"
    backend: str = "auto"
    threads: int | None = None
    network: bool = True
    amount: float = 1.0
    preset: str = "assisted"
    force: bool = False

    @property
    def regions(self) -> list[list[int]]:
        given = np.asarray([] if self.region is None else self.region, object)
        regions = [given] if given.ndim == 1 and given.size > 0 else list(given)
        if any(np.shape(region) != (4,) or min(map(operator.index, region)) < 0 for region in regions):
            raise ValueError(f"region must be (x, y, width, height), none negative, not {self.region}")
        return [[operator.index(number) for number in region] for region in regions]

    def record(self) -> dict[str, Any]:
        """As keyword arguments that give the same result again, beside any `psf` and `mask`."""
        plain = {name: value for name, value in vars(self).items() if name not in ("psf", "mask", "threads")}
        return plain | {"region": self.regions, "field": self.field and os.fspath(self.field)}

    @classmethod
    def of(
        cls, options: CheckOptions, strength: float = 1.0, psf: ArrayLike | None = None, mask: ArrayLike | None = None
    ) -> "Settings":
        for name in options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        settings = cls(
            None if psf is None else _arrays.taps(psf),
            None if mask is None else _arrays.shares(mask),
            float(strength),
            **options,
        )
        settings.region = [(x, y, width, height) for x, y, width, height in settings.regions]
        if sum(blur is not None for blur in (psf, settings.line, settings.disc, settings.field)) > 1:
            raise ValueError("give only one of psf, line, disc and field")
        if settings.angle and settings.line is None:
            raise ValueError("an angle needs a line")
        for name, count in [("kernel_size", settings.kernel_size), ("threads", settings.threads)]:
            if count is not None and not 0 < operator.index(count) <= 1024:
                raise ValueError(f"{name} cannot be {count}")
        return settings
