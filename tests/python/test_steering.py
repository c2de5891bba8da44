"""Steering from Python, the quick check, the record, and bursts from files."""

import filecmp
import hashlib
import shutil
import subprocess

import gpudeblur
import numpy as np
import pytest

CPU = {"backend": "cpu", "threads": 1}


def test_a_blur_set_by_hand_keeps_to_its_regions(shaken):
    regions = [(0, 0, 60, 192), (200, 0, 56, 192)]
    for blur in [{"line": 7, "angle": 30}, {"disc": 4}]:
        changed = (gpudeblur.deblur(shaken, region=regions, **blur, **CPU).image != shaken).any(axis=(0, 2))
        assert changed[:50].all() and changed[210:].all() and not changed[60:200].any()
    for wrong in [{"line": 3, "disc": 3}, {"angle": 3}, {"region_only": True}, {"region": [(1, 2, 3)]}]:
        with pytest.raises(ValueError):
            gpudeblur.deblur(shaken, **wrong)


def test_check_takes_arrays_and_files(folder, shaken, sharp):
    found, still = gpudeblur.check(shaken, **CPU), gpudeblur.check(sharp, **CPU)
    assert found.mendable and not still.mendable and still.kind == "sharp" and found.blur_size > 2 * still.blur_size
    assert gpudeblur.check(folder / "shaken1.png", **CPU).blur_size == found.blur_size


def test_a_record_replays_and_a_declined_photo_can_get_no_file(folder, tmp_path):
    source, field = folder / "shaken1.png", tmp_path / "a.json"
    first = gpudeblur.deblur_file(source, tmp_path / "a.png", save_field=field, region=(40, 8, 180, 170), strength=2)
    assert first.input_sha256 == hashlib.sha256(source.read_bytes()).hexdigest()
    again = gpudeblur.deblur_file(source, tmp_path / "b.png", **first.settings | {"field": field})
    assert again.output_sha256 == first.output_sha256 == hashlib.sha256(again.path.read_bytes()).hexdigest()
    declined = gpudeblur.deblur_file(folder / "sharp.png", tmp_path / "c.png", changed_only=True, **CPU)
    assert not declined.written and not declined.path.exists() and "region" in declined.advice


def test_a_reference_gives_the_view_to_frames_of_another_size(shaken, sharp):
    half = sharp.reshape(96, 2, 128, 2, 3).mean((1, 3)).astype(np.uint8)
    result = gpudeblur.burst([half, shaken], reference=1, **CPU)
    assert (result.reference, result.image.shape, result.warnings) == (1, shaken.shape, ())
    with pytest.raises(ValueError, match="reference"):
        gpudeblur.burst([half, shaken], reference=2)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_a_clip_gives_the_still_that_the_command_does(program, folder, tmp_path):
    clip = tmp_path / "clip.mp4"
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-r", "10", "-i", folder / "shaken%d.png", clip], check=True)
    result = gpudeblur.burst_file(clip, at=0.11, **CPU)
    subprocess.run([program, "burst", clip, "--at", "0.11", "-o", tmp_path / "a.jpg", "--backend", "cpu"], check=True)
    assert (result.path.name, result.reference, result.at) == ("clip-burst.jpg", clip, 0.1)
    assert filecmp.cmp(result.path, tmp_path / "a.jpg", shallow=False)
