"""The keyword arguments of the jobs."""

import operator
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike, NDArray

from . import _arrays

Region = tuple[int, int, int, int]


class BurstOptions(TypedDict, total=False):
    """What every job takes. The command's flags of the same names mean the same."""

    kernel_size: int | None
    light: Literal["auto", "linear", "encoded"]
    backend: Literal["auto", "gpu", "cpu"]
    threads: int | None
    network: bool
    amount: float


class Options(BurstOptions, total=False):
    """What the jobs on one picture take. A region is (x, y, width, height)."""

    region: Region | None
    blur: Literal["auto", "uniform", "varying"]
    preset: Literal["tuned", "literal", "assisted"]
    force: bool


@dataclass
class Settings:
    """What the library reads."""

    psf: NDArray[Any] | None = None
    mask: NDArray[Any] | None = None
    strength: float = 1.0
    region: Region | None = None
    kernel_size: int | None = None
    light: str = "auto"
    blur: str = "auto"
    backend: str = "auto"
    threads: int | None = None
    network: bool = True
    amount: float = 1.0
    preset: str = "assisted"
    force: bool = False

    @classmethod
    def of(
        cls, options: BurstOptions, strength: float = 1.0, psf: ArrayLike | None = None, mask: ArrayLike | None = None
    ) -> "Settings":
        for name in options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        settings = cls(
            None if psf is None else _arrays.taps(psf),
            None if mask is None else _arrays.shares(mask),
            float(strength),
            **options,
        )
        if settings.region is not None and (len(settings.region) != 4 or min(map(operator.index, settings.region)) < 0):
            raise ValueError(f"region must be (x, y, width, height), none negative, not {settings.region}")
        for name, count in [("kernel_size", settings.kernel_size), ("threads", settings.threads)]:
            if count is not None and not 0 < operator.index(count) <= 1024:
                raise ValueError(f"{name} cannot be {count}")
        return settings
