"""`gpudeblur ui`, driven in headless Chromium."""

import io
import re
import shlex
import shutil
import subprocess

import numpy as np
from pages import drag, drop, settle
from PIL import Image
from playwright.sync_api import expect


def on_screen(page):
    """The canvas's opaque part."""
    canvas = page.locator("#canvas")
    file = canvas.evaluate("""async (canvas) => {
        const copy = new OffscreenCanvas(canvas.width, canvas.height);
        copy.getContext("2d").drawImage(canvas, 0, 0);
        return [...new Uint8Array(await (await copy.convertToBlob()).arrayBuffer())];
    }""")
    image = Image.open(io.BytesIO(bytes(file)))
    return np.asarray(image.crop(image.getbbox()).convert("RGB"), float)


def test_drop_result_region_slider_and_save(visit, program, shaken, tmp_path):
    page, _ = visit()
    name = "-it's <img src=x onerror=alert(1)> $HOME.jpg"
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x013B: "The artist"})
    Image.fromarray(np.rot90(shaken)).save(tmp_path / name, quality=98, subsampling=0, exif=exif)
    drop(page, name, (tmp_path / name).read_bytes())
    settle(page)
    expect(page.locator("#photos span").first).to_have_text(name)
    expect(page.locator("#photos img")).to_have_count(1)
    expect(page.locator("#taps")).to_be_visible()

    # At 100%, the photo lies left of the divider and the result right of it.
    page.click("#actual")
    settle(page)
    difference = np.abs(on_screen(page) - shaken)
    assert difference[:, :128].mean() < 1.5 and difference[:, 128:].mean() > 3
    page.locator("#divider").press("Home")

    page.click("#region")
    drag(page, (90, 20), (400, 180))
    expect(page.locator("#command")).to_contain_text("--region 90,20,166,160")
    settle(page)
    usual = on_screen(page)

    estimates = []
    page.on("request", lambda sent: estimates.append(sent) if "/estimate" in sent.url else None)
    page.locator("#strength").fill("-14")
    expect(page.locator("#canvas")).to_have_attribute("data-strength", "0.2")
    assert not np.array_equal(on_screen(page), usual)
    with page.expect_download() as download:
        page.click("#save")
    settle(page)
    assert not estimates

    words = shlex.split(page.inner_text("#command"))
    assert words[0] == "gpudeblur" and words[4:7] == ["--region-only", "--strength", "0.2"]
    subprocess.run([program, *words[1:]], cwd=tmp_path, check=True)
    result = tmp_path / name.replace(".jpg", "-deblurred.jpg")
    assert download.value.suggested_filename.endswith("$HOME-deblurred.jpg")
    assert download.value.path().read_bytes() == result.read_bytes()
    with Image.open(result) as saved:
        assert saved.getexif()[0x013B] == "The artist"


def test_the_parts_left_alone_are_tinted(visit, shaken, sharp, tmp_path):
    Image.fromarray(np.hstack([sharp, shaken])).save(tmp_path / "half.png")
    page, _ = visit(tmp_path / "half.png")
    expect(page.locator("#save")).to_be_enabled()
    page.click("#actual")
    stage = page.locator("#stage").bounding_box()
    page.keyboard.down("Shift")
    page.mouse.move(stage["width"] / 2 + 30, 100)
    page.mouse.down()
    page.mouse.move(stage["width"] - 5, stage["height"] - 60)
    page.mouse.up()
    page.keyboard.up("Shift")
    expect(page.locator("#command")).to_contain_text("--region 286,0,226,192")
    settle(page)
    plain = on_screen(page)
    page.check("#show-alone")
    settle(page)
    tinted = (on_screen(page) != plain).any(axis=2)
    assert tinted[:, :128].mean() > 0.99 and tinted[32:160, 330:480].mean() < 0.05


def test_a_damaged_file_is_named_and_the_next_opens(visit, folder):
    page, _ = visit()
    whole = (folder / "shaken1.png").read_bytes()
    drop(page, "cut.png", whole[:3000])
    expect(page.get_by_role("alert")).to_contain_text("damaged")
    expect(page.locator("#save")).to_be_disabled()
    page.set_input_files("#files", folder / "shaken1.png")
    settle(page)
    expect(page.locator("#error")).to_be_hidden()


def test_a_job_can_be_cancelled(visit, shaken, tmp_path):
    Image.fromarray(np.tile(shaken, (6, 6, 1))).save(tmp_path / "large.tif")
    page, _ = visit("--threads", "1")
    # The page itself presses the button, as soon as there is progress to see.
    page.evaluate("""() => new MutationObserver(() => document.getElementById("cancel").click())
        .observe(document.getElementById("progress"), { attributeFilter: ["value"] })""")
    with page.expect_response(lambda response: "/estimate" in response.url, timeout=120_000) as estimate:
        page.set_input_files("#files", tmp_path / "large.tif")
    assert estimate.value.status == 409
    expect(page.locator("#verdict")).to_have_text("Not deblurred yet")
    expect(page.locator("#whole")).to_be_enabled()
    expect(page.locator("#error")).to_be_hidden()


def test_an_editors_photo_by_keyboard_on_a_narrow_window(visit, program, folder, tmp_path):
    photo, copy = (shutil.copy(folder / "shaken1.png", tmp_path / name) for name in ("a.png", "b.png"))
    page, server = visit("--in-place", photo, width=360)
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for key in ["r", *["Shift+ArrowUp"] * 5, "Enter"]:
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("too small")
    for key in ["r", "ArrowLeft", "Shift+ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown", "Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#command")).to_have_text(re.compile(r"--region 51,48,141,122 .*--in-place$"))
    page.keyboard.press("+")
    expect(page.locator("#zoom")).to_have_text("141%")
    settle(page)
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_contain_text("Replaced a.png")
    subprocess.run([program, copy, *shlex.split(page.inner_text("#command"))[2:]], check=True)
    assert photo.read_bytes() == copy.read_bytes() != (folder / "shaken1.png").read_bytes()
    page.locator("#quit").press("Enter")
    assert server.wait(120) == 0
