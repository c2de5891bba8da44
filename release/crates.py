"""The crates of a build for this machine, and their licences."""

import json
import subprocess
from collections import defaultdict
from pathlib import Path

ROOT: Path = Path(__file__).parents[1]
LICENCE_NAMES: tuple[str, ...] = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE", "README.IJG")


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def host() -> str:
    return output_of("rustc", "--print", "host-tuple").strip()


def licence_texts() -> str:
    """Each text stands once, under all the crates that ship it."""
    features = ("--locked", "--features", "python")
    tree = output_of("cargo", "tree", *features, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(output_of("cargo", "metadata", *features, "--format-version=1", "--filter-platform", host()))
    shippers: dict[str, list[str]] = defaultdict(list)
    for crate in metadata["packages"]:
        if crate["source"] is None or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        files = sorted(Path(crate["manifest_path"]).parent.iterdir())
        files = [file for file in files if file.name.upper().startswith(LICENCE_NAMES)]
        files = [inner for file in files for inner in (sorted(file.iterdir()) if file.is_dir() else [file])]
        authors = ", ".join(crate["authors"]) or "its authors"
        stated = f"It ships no text, and states this licence: {crate['license']}. By {authors}."
        for text in [file.read_text("utf-8", "replace").strip() for file in files] or [stated]:
            shippers[text].append(f"{crate['name']} {crate['version']} ({crate['license']})")
    sections = (f"## {', '.join(crates)}\n\n````text\n{text}\n````\n" for text, crates in shippers.items())
    return "\n".join(["# Third-party licences\n", *sections])
