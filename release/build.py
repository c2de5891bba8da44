"""Builds a release for this machine in target/dist: an archive with the command, and the wheel, which holds it too."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from crates import ROOT, host, output_of

COMPLETIONS: dict[str, str] = {
    "bash": "gpudeblur.bash",
    "zsh": "_gpudeblur",
    "fish": "gpudeblur.fish",
    "elvish": "gpudeblur.elv",
    "powershell": "_gpudeblur.ps1",
}


def unpack(wheel: Path, folder: Path) -> Path:
    """Takes the command and the notices out of the wheel, and gives the command."""
    with zipfile.ZipFile(wheel) as packed:
        for name in packed.namelist():
            if ".data/" in name and not name.endswith("/"):
                (folder / Path(name).name).write_bytes(packed.read(name))
    program = next(folder.glob("gpudeblur*"))
    program.chmod(0o755)
    return program


def main() -> None:
    version, out = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))["package"]["version"], ROOT / "target/dist"
    shutil.rmtree(out, ignore_errors=True)
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", out, ROOT], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, f"gpudeblur-{version}-{host()}")).mkdir()
        program = unpack(next(out.glob("*.whl")), folder)
        (folder / "gpudeblur.1").write_text(output_of(program, "man"), "utf-8")
        (folder / "completions").mkdir()
        for shell, name in COMPLETIONS.items():
            (folder / "completions" / name).write_text(output_of(program, "completions", shell), "utf-8")
        for name in ("README.md", "LICENSE-MIT", "LICENSE-APACHE"):
            shutil.copy(ROOT / name, folder)
        shutil.copytree(ROOT / "docs", folder / "docs")
        shutil.copytree(ROOT / "assets", folder / "assets", ignore=shutil.ignore_patterns("*.safetensors"))
        shutil.make_archive(str(out / folder.name), "zip" if sys.platform == "win32" else "gztar", scratch)
    print(*sorted(out.iterdir()), sep="\n")


if __name__ == "__main__":
    main()
