"""maturin's build of the wheel, with the command and the crates' licences put in beside the module."""

import json
import os
import shutil
from pathlib import Path
from typing import Any

import maturin
from crates import ROOT, licence_texts, output_of
from maturin import build_sdist, get_requires_for_build_sdist, get_requires_for_build_wheel

__all__ = ["build_sdist", "build_wheel", "get_requires_for_build_sdist", "get_requires_for_build_wheel"]

# pyproject.toml names it too.
DATA: Path = ROOT / "release/wheel"


def command() -> Path:
    """Builds it. `GPUDEBLUR` may name one that is built already."""
    if built := os.environ.get("GPUDEBLUR"):
        return Path(built)
    lines = output_of(
        "cargo", "build", "--release", "--locked", "--bin=gpudeblur", "--message-format=json-render-diagnostics"
    )
    return Path([path for line in lines.splitlines() if (path := json.loads(line).get("executable"))][-1])


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    scripts, licences = DATA / "scripts", DATA / "data/share/doc/gpudeblur/THIRD-PARTY-LICENSES.md"
    os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
    try:
        scripts.mkdir(exist_ok=True)
        shutil.copy(command(), scripts)
        licences.write_text(licence_texts(), "utf-8")
        name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
        return name
    finally:
        shutil.rmtree(scripts, ignore_errors=True)
        licences.unlink(missing_ok=True)
