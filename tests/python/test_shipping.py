"""What the wheel installs beside the package, and the example for many machines."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import gpudeblur
from conftest import ROOT


def test_the_wheel_holds_the_command_and_the_notices():
    version = subprocess.check_output([Path(sysconfig.get_path("scripts"), "gpudeblur"), "--version"], text=True)
    assert version.split() == ["gpudeblur", gpudeblur.__version__]
    documents = Path(sysconfig.get_path("data"), "share/doc/gpudeblur")
    notices, licences = ((documents / name).read_text("utf-8") for name in ["NOTICE.md", "THIRD-PARTY-LICENSES.md"])
    assert "based in part on the work of the Independent JPEG Group" in notices
    headings = " ".join(line for line in licences.splitlines() if line.startswith("## "))
    assert all(f" {crate} " in headings for crate in ["libjpeg-turbo-rs", "flashraw", "heifer", "wgpu", "pyo3"])


def test_a_cluster_deblurs_a_folder_and_resumes(folder, tmp_path):
    (photos := tmp_path / "in/day").mkdir(parents=True)
    shutil.copy(folder / "shaken1.png", photos / "a.png")
    (photos / "b.png").write_text("not copied whole")

    def run():
        line = [sys.executable, ROOT / "examples/cluster.py", photos.parent, tmp_path / "out"]
        done = subprocess.run(line, stdout=subprocess.PIPE, text=True)
        return done.returncode, done.stdout

    code, said = run()
    assert code == 1 and "a.png: deblurred" in said and "not a JPEG" in said
    shutil.copy(folder / "sharp.png", photos / "b.png")
    assert run() == (0, f"{photos / 'b.png'}: already-sharp\n")
    assert sorted(path.name for path in (tmp_path / "out/day").iterdir()) == ["a.png", "b.png"]
