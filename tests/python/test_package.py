"""The installed package."""

import os
import signal
import subprocess
import sys

import gpudeblur
import numpy as np
import pytest
from PIL import Image

CPU = {"backend": "cpu", "threads": 1}


def psnr(image, truth):
    """Inside a border, at the best shift of up to a pixel."""
    shifted = [np.roll(image, (y, x), (0, 1)).astype(float) for y in (-1, 0, 1) for x in (-1, 0, 1)]
    return 10 * np.log10(255**2 / min(np.mean((one - truth)[12:-12, 12:-12] ** 2) for one in shifted))


def test_a_blur_is_found_and_removed(shaken, sharp):
    result = gpudeblur.deblur(shaken, **CPU)
    assert (result.verdict, result.cause) == ("deblurred", None)
    assert psnr(result.image, sharp) > psnr(shaken, sharp) + 3
    assert result.kernel.sum() == pytest.approx(1, abs=1e-4)
    assert np.array_equal(gpudeblur.estimate(shaken, **CPU).kernel, result.kernel)


@pytest.mark.parametrize(
    ("dtype", "white"),
    [("u1", 255), ("u2", 65535), (">u2", 65535), ("f4", 1), (">f4", 255), ("f8", 1), ("f8", 1e-200), (">f8", 1e200)],
)
@pytest.mark.parametrize("channels", [0, slice(1), slice(3)])
def test_every_type_comes_back_sharper_in_its_shape(shaken, sharp, psf, dtype, white, channels):
    image = (shaken[:64, :80, channels] * (white / 255)).astype(dtype)
    result = gpudeblur.deblur(image, psf=psf, **CPU).image
    assert (result.shape, result.dtype, result.flags.writeable) == (image.shape, image.dtype, True)
    truth = sharp[:64, :80, channels]
    assert psnr(result * (255 / white), truth) > psnr(shaken[:64, :80, channels], truth) + 1


def test_the_memory_order_and_the_channel_axis_make_no_difference(shaken, psf):
    image = np.dstack([shaken, np.full(shaken.shape[:2], 250, np.uint8)])[:48, :64].astype(np.uint16) * 257
    expected = gpudeblur.deblur(image, psf=psf, **CPU).image
    assert np.array_equal(expected[..., 3], image[..., 3])
    unaligned = np.frombuffer(b"\0" + image.tobytes(), np.uint16, offset=1).reshape(image.shape)
    for same in [np.asfortranarray(image), image[::-1].copy()[::-1], image.repeat(2, 1)[:, ::2], unaligned]:
        assert np.array_equal(gpudeblur.deblur(same, psf=np.asfortranarray(psf), **CPU).image, expected)
    for axis in (0, 1):
        result = gpudeblur.deblur(np.moveaxis(image, -1, axis).copy(), psf=psf, channel_axis=axis, **CPU)
        assert np.array_equal(result.image, np.moveaxis(expected, -1, axis))


@pytest.mark.parametrize(("dtype", "white"), [(bool, 1), (int, 1), (np.uint8, 1), (np.uint8, 255), (float, 1)])
def test_a_mask_leaves_the_rest_with_all_its_digits(shaken, psf, dtype, white):
    image = shaken[:48, :64] / np.pi
    mask = np.zeros((48, 64), dtype)
    mask[:, 32:] = white
    whole, masked = (gpudeblur.deblur(image, psf=psf, mask=given, **CPU).image for given in (None, mask))
    assert np.array_equal(masked[:, :32], image[:, :32])
    assert np.array_equal(masked[:, 32:], whole[:, 32:]) and not np.array_equal(whole, image)


def test_what_cannot_be_judged_comes_back_as_a_copy():
    image = np.full((64, 64), 0.1)
    result = gpudeblur.deblur(image, **CPU)
    assert result.verdict == "unreliable" and result.cause
    assert np.array_equal(result.image, image) and not np.shares_memory(result.image, image)


def test_a_burst_is_sharper_than_its_reference_and_warns_of_a_stranger(folder, sharp):
    frames = [np.asarray(Image.open(folder / f"shaken{seed}.png")) for seed in (1, 2, 3)]
    with pytest.warns(UserWarning, match="frame 3 was left out"):
        result = gpudeblur.burst([*frames, sharp[:100]], **CPU)
    assert sum(result.weights) == pytest.approx(1, abs=1e-3) and result.weights[3] == 0
    assert psnr(result.image, sharp) > psnr(frames[result.reference], sharp) + 3


def test_a_file_is_the_commands_and_nothing_is_replaced_unasked(program, shaken, tmp_path):
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x013B: "The artist"})
    source = tmp_path / "é.JPEG"
    Image.fromarray(shaken).save(source, quality=97, exif=exif)
    flags = ["--region", "10,60,170,190", "--strength", "2", "--backend", "cpu"]
    subprocess.run([program, source, "-o", tmp_path / "its.jpg", *flags], check=True)
    result = gpudeblur.deblur_file(str(source), region=(10, 60, 170, 190), strength=2, **CPU)
    assert (result.verdict, result.path) == ("deblurred", tmp_path / "é-deblurred.JPEG")
    assert result.path.read_bytes() == (tmp_path / "its.jpg").read_bytes()

    with pytest.raises(FileExistsError):
        gpudeblur.deblur_file(source)
    with pytest.raises(ValueError, match="never replaced"):
        gpudeblur.deblur_file(source, source, overwrite=True)
    with pytest.raises(ValueError, match="format"):
        gpudeblur.deblur_file(source, tmp_path / "a.xyz")
    with pytest.raises(FileNotFoundError):
        gpudeblur.deblur_file(tmp_path / "missing.jpg")
    source.write_bytes(source.read_bytes()[:2000])
    with pytest.raises(OSError, match="é.JPEG: .*damaged"):
        gpudeblur.deblur_file(source, overwrite=True)
    assert result.path.read_bytes() == (tmp_path / "its.jpg").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"image": np.zeros((64, 64), np.int64)}, TypeError, "not int64"),
        ({"image": np.zeros(64)}, ValueError, "two dimensions"),
        ({"image": np.zeros((0, 64))}, ValueError, "no pixels"),
        ({"image": np.zeros((3, 64, 64))}, ValueError, "channel_axis"),
        ({"image": np.full((64, 64), np.nan)}, ValueError, "NaN"),
        ({"psf": np.zeros((3, 3))}, ValueError, "zeros"),
        ({"psf": np.ones(3)}, ValueError, "rows and columns"),
        ({"mask": np.ones((64, 32))}, ValueError, "32×64"),
        ({"mask": np.full((64, 64), 2.0)}, ValueError, "from 0 to 1"),
        ({"region": (20, 0, 50, 50)}, ValueError, "outside"),
        ({"region": (-1, 0, 50, 50)}, ValueError, "negative"),
        ({"strength": 0}, ValueError, "from 0.1 to 10"),
        ({"light": "dim"}, ValueError, "linear"),
        ({"threads": -1}, ValueError, "threads"),
        ({"strenght": 2}, TypeError, "strenght"),
    ],
)
def test_bad_input_raises_an_ordinary_exception(arguments, error, cause):
    with pytest.raises(error, match=cause):
        gpudeblur.deblur(**{"image": np.zeros((64, 64)), **arguments})


def run_script(script, folder):
    start = "import os, signal, threading, time, gpudeblur, numpy, PIL.Image\n"
    start += f"image = numpy.asarray(PIL.Image.open('shaken1.png'))\nCPU = {CPU}\n"
    return subprocess.run([sys.executable, "-c", start + script], cwd=folder, capture_output=True, timeout=300)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX signals")
def test_other_threads_run_during_a_job_and_ctrl_c_stops_it(folder):
    # The signal comes from a thread, once the job is under way. A job that ran to its end would write the file.
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job starts with it ignored.
PIL.Image.fromarray(numpy.tile(image, (8, 8, 1))).save('large.tif')
def interrupt(start=time.process_time()):
    while time.process_time() < start + 0.1:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
gpudeblur.deblur_file('large.tif', **CPU)
"""
    run = run_script(script, folder)
    assert run.returncode == -signal.SIGINT and b"_native.deblur_file" in run.stderr, run.stderr
    assert not (folder / "large-deblurred.tif").exists()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_process_can_work(folder):
    script = """
def work():
    gpudeblur.deblur_file('shaken1.png', 'forked.jpg', psf=[[1, 2, 1]], overwrite=True, **CPU)
work()
if os.fork() == 0:
    signal.alarm(120)
    work()
    os._exit(0)
assert os.wait()[1] == 0
"""
    run = run_script(script, folder)
    assert run.returncode == 0, run.stderr
