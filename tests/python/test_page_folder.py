"""A whole shoot on the page."""

import shutil
import subprocess

import pytest
from pages import settle
from playwright.sync_api import expect


@pytest.fixture
def shoot(folder, tmp_path):
    (shoot := tmp_path / "shoot").mkdir()
    for name, source in {"a": "shaken1", "b": "sharp", "c": "shaken2", "z-deblurred": "sharp"}.items():
        shutil.copy(folder / f"{source}.png", shoot / f"{name}.png")
    (shoot / "d.png").write_bytes((folder / "sharp.png").read_bytes()[:900])
    (shoot / "notes.txt").write_text("no photo")
    return shoot


def states(page):
    return page.locator("#photos span:last-child")


def test_the_strip_fills_in_and_save_all_writes_what_is_changed(visit, program, shoot, tmp_path):
    page, _ = visit(shoot)
    expect(states(page)).to_have_text(["Deblurred", "Sharp", "Deblurred", "Failed"])
    expect(page.locator("#photos img[src^=thumbnail]")).to_have_count(3)
    settle(page)
    page.locator("#amount").fill("50")
    (shoot / "c-deblurred.png").write_text("someone's work")
    page.keyboard.press("Control+Shift+s")
    expect(page.locator("#saved")).to_contain_text("1 saved, 1 left as it was, 2 not saved")
    assert (shoot / "c-deblurred.png").read_text() == "someone's work"
    page.click("#anyway")
    expect(states(page)).to_have_text(["Saved", "Sharp", "Saved", "Failed"])
    for name, flags in [("a", ["--amount", "0.5"]), ("c", [])]:
        subprocess.run([program, shoot / f"{name}.png", "-o", tmp_path, "--backend", "cpu", *flags], check=True)
        assert (shoot / f"{name}-deblurred.png").read_bytes() == (tmp_path / f"{name}-deblurred.png").read_bytes()
    assert not (shoot / "b-deblurred.png").exists()
    page.locator("#amount").fill("80")
    expect(states(page).first).to_have_text("Deblurred")


def test_a_picked_folder_outlasts_a_reload_and_nothing_is_estimated_again(visit, shoot):
    page, _ = visit()
    page.set_input_files("#folder", shoot)
    expect(states(page)).to_have_text(["Deblurred", "Sharp", "Deblurred", "Failed"])
    page.locator("#photos [aria-current=true]").focus()
    for key in ["ArrowRight", "ArrowRight", "Enter"]:
        page.keyboard.press(key)
    expect(page).to_have_title("c.png – gpudeblur")
    settle(page)
    page.locator("#strength").fill("6")
    page.click("#actual")
    with page.expect_download():
        page.click("#save")
    expect(states(page).nth(2)).to_have_text("Saved")

    page.reload()
    expect(states(page)).to_have_text(["Deblurred", "Sharp", "Saved", "Failed"])
    expect(page.locator("#command")).to_contain_text("shoot/c.png --strength 2")
    expect(page.locator("#zoom")).to_have_text("100%")
    settle(page)
    # An estimate that runs leaves its progress behind.
    page.route("**/restore?*", lambda _: None)
    page.keyboard.press("[")
    expect(page.locator("#verdict")).to_have_text("Already sharp")
    assert page.evaluate("fetch('progress').then((reply) => reply.json())") == {"done": None}
