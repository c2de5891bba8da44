"""Save on the page: it writes what is shown, once, and says what became of it."""

import shutil
import subprocess

import pytest
from pages import settle
from PIL import Image
from playwright.sync_api import expect


@pytest.fixture
def photo(folder, tmp_path):
    return shutil.copy(folder / "shaken1.png", tmp_path / "a.png")


@pytest.fixture
def large(program, sharp, tmp_path):
    """A photo whose restoration takes long enough to be caught at."""
    Image.fromarray(sharp).resize((1024, 768), Image.Resampling.NEAREST).save(tmp_path / "sharp.tif")
    line = "blur sharp.tif -o large.tif --shake 21 --noise 0.3% --seed 1"
    subprocess.run([program, *line.split()], cwd=tmp_path, check=True)
    return tmp_path / "large.tif"


def as_soon_as(page, task, button):
    """Has the page itself press a button, once the job of this name shows progress."""
    script = """([task, button]) => new MutationObserver((_, observer) => {
        const [progress, label] = ["progress", "task"].map((id) => document.getElementById(id));
        if (label.textContent !== task || !progress.hasAttribute("value")) return;
        observer.disconnect();
        document.querySelector(button).click();
    }).observe(document.getElementById("progress"), { attributeFilter: ["value"] })"""
    page.evaluate(script, [task, button])


@pytest.mark.parametrize("way", ["quit", "close", "choose"])
def test_a_save_finishes_before_the_page_moves_on(visit, large, photo, way):
    before = large.read_bytes()
    page, server = visit("--in-place", "--threads", "1", large, photo)
    settle(page)
    page.locator("#strength").fill("3")
    with page.expect_request("**/save?*"):
        page.click("#save")
    if way == "choose":
        page.click("#photos >> text=a.png")
        expect(page).to_have_title("a.png – gpudeblur")
        expect(page.locator("#saved")).to_contain_text("Replaced large.tif")
    else:
        page.click("#quit") if way == "quit" else page.goto("about:blank")
        assert server.wait(120) == 0
    assert large.read_bytes() != before


@pytest.mark.parametrize("way", ["choose", "reload"])
def test_a_replaced_photo_is_not_deblurred_twice(visit, photo, way):
    page, _ = visit("--in-place", photo)
    settle(page)
    page.click("#save")
    expect(page.locator("#saved")).to_contain_text("Replaced")
    once = photo.read_bytes()
    page.click("#photos button") if way == "choose" else page.reload()
    expect(page.locator("#saved")).to_contain_text("has been saved")
    settle(page)
    page.click("#save")
    expect(page.locator("#saved")).to_contain_text("Replaced")
    assert photo.read_bytes() == once


def test_a_cancelled_save_says_so(visit, large):
    before = large.read_bytes()
    page, _ = visit("--in-place", "--threads", "1", large)
    settle(page)
    page.locator("#strength").fill("3")
    page.evaluate("""() => ["save", "cancel"].forEach((id) => document.getElementById(id).click())""")
    expect(page.locator("#saved")).to_have_text("Not saved.")
    assert large.read_bytes() == before


def test_a_declined_photo_is_left_as_it_was(visit, folder, tmp_path):
    photo = shutil.copy(folder / "sharp.png", tmp_path / "a.png")
    page, _ = visit("--in-place", photo)
    expect(page.locator("#explanation")).to_contain_text("If only a part is blurred")
    written = photo.stat().st_mtime_ns
    page.click("#save")
    expect(page.locator("#saved")).to_contain_text("a.png is left as it was")
    assert photo.stat().st_mtime_ns == written


def test_a_loss_is_told_on_opening_and_can_be_accepted_in_a_narrow_window(visit, shaken, tmp_path):
    photo = tmp_path / "a.jpg"
    Image.fromarray(shaken).save(photo, quality=98)
    photo.write_bytes(before := photo.read_bytes() + b"some other program's data")
    page, _ = visit("--in-place", photo, width=360)
    expect(page.locator("#saved")).to_contain_text("Saving would lose something")
    settle(page)
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_contain_text("Not saved")
    expect(page.locator("#saved")).to_be_in_viewport()
    assert "--" not in page.inner_text("#saved") and photo.read_bytes() == before
    page.click("#anyway")
    expect(page.locator("#saved")).to_contain_text("Replaced")
    assert photo.read_bytes() != before


def test_a_save_keeps_the_restoration_that_is_under_way(visit, large, program):
    page, _ = visit("--threads", "1")
    as_soon_as(page, "Restoring", "#save")
    with page.expect_download(timeout=120_000) as download, page.expect_response("**/restore?*", timeout=0) as restore:
        page.set_input_files("#files", large)
    assert restore.value.status == 200
    subprocess.run([program, large, "--backend", "cpu"], check=True)
    assert download.value.path().read_bytes() == large.with_stem("large-deblurred").read_bytes()


def test_a_cancelled_restoration_can_be_finished(visit, large):
    page, _ = visit("--threads", "1")
    as_soon_as(page, "Restoring", "#cancel")
    page.set_input_files("#files", large)
    expect(page.locator("#resume")).to_be_visible()
    expect(page.locator("#draft")).to_be_hidden()
    page.click("#resume")
    settle(page)
    expect(page.locator("#resume")).to_be_hidden()


def test_save_waits_for_a_marked_region_keeps_the_focus_and_downloads_once(visit, photo):
    page, _ = visit(photo)
    settle(page)
    page.click("#region")
    expect(page.locator("#save")).to_be_disabled()
    page.keyboard.press("Escape")
    saves = []
    page.on("request", lambda sent: saves.append(sent) if "/save" in sent.url else None)
    with page.expect_download():
        page.locator("#save").press("Enter")
    settle(page)
    expect(page.locator("#save")).to_be_focused()
    page.dblclick("#save", delay=150)
    settle(page)
    assert len(saves) == 2
