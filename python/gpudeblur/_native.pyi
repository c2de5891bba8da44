from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ._settings import Settings

__all__ = [
    "VERSION",
    "burst",
    "burst_file",
    "check",
    "check_file",
    "deblur",
    "deblur_file",
    "estimate",
    "result_extension",
]

VERSION: str

def deblur(image: NDArray[Any], settings: Settings) -> tuple[bytearray, dict[str, Any]]: ...
def estimate(image: NDArray[Any], settings: Settings) -> dict[str, Any]: ...
def burst(
    frames: Sequence[NDArray[Any]], reference: int | None, settings: Settings
) -> tuple[bytearray, dict[str, Any], int, list[float]]: ...
def check(image: NDArray[Any], settings: Settings) -> dict[str, Any]: ...
def deblur_file(
    source: Path, destination: Path, field: Path | None, changed_only: bool, settings: Settings
) -> dict[str, Any]: ...
def burst_file(
    sources: Sequence[Path], reference: int | None, at: float | None, destination: Path, settings: Settings
) -> tuple[dict[str, Any], Path, float | None]: ...
def check_file(source: Path, settings: Settings) -> dict[str, Any]: ...
def result_extension(source: Path) -> str: ...
