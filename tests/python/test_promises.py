"""A program written against 763eae2's package, which uses every function, argument and attribute of it.

These tests are added to, and never changed to fit the code.
"""

from pathlib import Path

import gpudeblur
import numpy as np
import pytest
from PIL import Image

RELEASED = Path(__file__).parents[1] / "promises/763eae2"
EVERY_JOB = {"kernel_size": None, "light": "auto", "backend": "cpu", "threads": 1, "network": True}
ONE_PICTURE = {**EVERY_JOB, "region": None, "blur": "auto"}


@pytest.fixture(scope="module")
def photo():
    return np.asarray(Image.open(RELEASED / "photo.png"))


def assert_findings(found, kind):
    assert isinstance(found, kind) and isinstance(found, gpudeblur.Estimate)
    assert (found.verdict, found.cause, found.warnings) == ("deblurred", None, ())
    assert found.blur in ("uniform", "varying") and found.light in ("linear", "encoded")
    assert 0 <= found.confidence <= 1 and 0 < found.noise < 0.1
    assert found.kernel.dtype == np.float32 and found.kernel.sum() == pytest.approx(1, abs=1e-4)


def test_the_version_is_text():
    assert gpudeblur.__version__.count(".") == 2


def test_a_blur_is_estimated(photo):
    assert_findings(gpudeblur.estimate(image=photo, channel_axis=-1, **ONE_PICTURE), gpudeblur.Estimate)
    steered = {"region": (0, 0, 400, 320), "blur": "uniform", "kernel_size": 35, "light": "linear"}
    assert_findings(gpudeblur.estimate(photo, **EVERY_JOB | steered), gpudeblur.Estimate)


def test_the_released_kernel_gives_about_the_released_result(photo):
    psf, mask = np.load(RELEASED / "kernel.npy"), np.ones(photo.shape[:2], bool)
    result = gpudeblur.deblur(image=photo, psf=psf, strength=1.0, mask=mask, channel_axis=-1, **ONE_PICTURE)
    assert_findings(result, gpudeblur.Result)
    then = np.asarray(Image.open(RELEASED / "result.png"), float)
    assert np.abs(result.image - then).mean() < 0.5 * np.abs(photo - then).mean()


def test_a_file_is_deblurred(tmp_path):
    source, destination = RELEASED / "photo.png", tmp_path / "result.png"
    given = {"psf": np.load(RELEASED / "kernel.npy"), "strength": 1.0, "mask": None, **ONE_PICTURE}
    result = gpudeblur.deblur_file(source=source, destination=destination, overwrite=False, **given)
    assert_findings(result, gpudeblur.FileResult)
    assert result.path == destination and destination.exists()
    with pytest.raises(FileExistsError):
        gpudeblur.deblur_file(str(source), str(destination), **given)


def test_a_burst_is_merged(folder):
    frames = [np.asarray(Image.open(folder / f"shaken{number}.png")) for number in (1, 2)]
    result = gpudeblur.burst(frames=frames, strength=1.0, channel_axis=-1, **EVERY_JOB)
    assert_findings(result, gpudeblur.BurstResult)
    assert isinstance(result, gpudeblur.Result) and result.image.shape == frames[0].shape
    assert result.reference in (0, 1) and sum(result.weights) == pytest.approx(1, abs=1e-3)
