"""The jobs from file to file."""

import errno
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _native
from ._results import BurstFileResult, FileResult, findings
from ._settings import BurstOptions, Options, Settings

Name = str | os.PathLike[str]


def deblur_file(
    source: Name,
    destination: Name | None = None,
    *,
    psf: ArrayLike | None = None,
    strength: float = 1.0,
    mask: ArrayLike | None = None,
    overwrite: bool = False,
    changed_only: bool = False,
    save_field: Name | None = None,
    **options: Unpack[Options],
) -> FileResult:
    """Writes the file that the command would, metadata included: by default NAME-deblurred.EXT beside `source`.

    `psf`, `mask` and `region` refer to the photo as it is shown. A file that exists is replaced only with
    `overwrite`, and `source` never is. With `changed_only`, nothing is written for a photo that is left as it was.
    """
    source, settings = Path(source), Settings.of(options, strength, psf, mask)
    path = _output([source], destination, "deblurred", overwrite)
    field = None if save_field is None else _output([source], save_field, "field", overwrite)
    if field is not None and field.resolve() == path.resolve():
        raise ValueError(f"the result and the field are both named {path}")
    found = _native.deblur_file(source, path, field, changed_only, settings)
    written = not changed_only or found["verdict"] == "deblurred"
    return FileResult(**_record(source, path, written, settings), **findings(found, 0))


def burst_file(
    sources: Name | Iterable[Name],
    destination: Name | None = None,
    *,
    reference: Name | None = None,
    at: float | None = None,
    strength: float = 1.0,
    overwrite: bool = False,
    **options: Unpack[BurstOptions],
) -> BurstFileResult:
    """Writes one sharp picture from photos, a clip or a motion photo: by default NAME-burst.EXT beside the first.

    The photo `reference` gives the view, and `at` chooses a clip's moment in seconds. Clips need ffmpeg.
    """
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [Path(source) for source in sources]
    if reference is not None:
        paths = [Path(reference), *(path for path in paths if not path.samefile(reference))]
    if not paths:
        raise ValueError("a burst needs at least two frames, not 0")
    path, settings = _output(paths, destination, "burst", overwrite), Settings.of(options, strength)
    found, source, moment = _native.burst_file(paths, None if reference is None else 0, at, path, settings)
    return BurstFileResult(reference=source, at=moment, **_record(source, path, True, settings), **findings(found, 0))


def _output(sources: list[Path], given: Name | None, suffix: str, overwrite: bool) -> Path:
    """A name that may be written to."""
    for source in sources:
        source.stat()
    first = sources[0]
    path = first.with_name(f"{first.stem}-{suffix}.{_native.result_extension(first)}") if given is None else Path(given)
    path.parent.stat()
    if path.exists() and any(path.samefile(source) for source in sources):
        raise ValueError(f"{path} is the input, and inputs are never replaced")
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(errno.EEXIST, "the file exists; overwrite=True replaces it", str(path))
    return path


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _record(source: Path, path: Path, written: bool, settings: Settings) -> dict[str, Any]:
    return {
        "path": path,
        "written": written,
        "version": _native.VERSION,
        "settings": settings.record(),
        "input_sha256": _sha256(source),
        "output_sha256": _sha256(path) if written else None,
    }
