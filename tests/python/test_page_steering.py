"""Steering on the page. Whatever is set, the command that it shows gives the file that Save does."""

import shlex
import shutil
import subprocess

import pytest
from pages import drag, settle
from playwright.sync_api import expect


@pytest.fixture
def opened(visit, program, folder, tmp_path):
    """Gives the page, and a check that its command gives the file that Save does, which returns the flags."""

    def opened(name):
        page, _ = visit(shutil.copy(folder / name, tmp_path / "a.png"))
        expect(page.locator("#save")).to_be_enabled()

        def saved_flags():
            settle(page)
            with page.expect_download() as download:
                page.keyboard.press("Control+s")
            words = shlex.split(page.inner_text("#command"))
            subprocess.run([program, *words[1:], "--overwrite"], check=True)
            assert download.value.path().read_bytes() == (tmp_path / download.value.suggested_filename).read_bytes()
            return " ".join(words[2:-2])

        return page, saved_flags

    return opened


def test_apply_anyway_the_amount_and_the_format(opened):
    page, saved_flags = opened("sharp.png")
    expect(page.locator("#amount")).to_be_disabled()
    page.get_by_label("Apply anyway").press("Space")
    settle(page)
    for _ in range(8):
        page.get_by_label("Amount").first.press("ArrowLeft")
    page.select_option("#format", "tiff")
    assert saved_flags() == "--force --amount 0.6 --format tiff"
    page.get_by_label("Apply anyway").uncheck()
    expect(page.locator("#verdict")).to_have_text("Already sharp")


def test_another_candidate_is_chosen_by_its_crop(opened):
    page, saved_flags = opened("shaken1.png")
    settle(page)
    assert (
        page.locator("#candidates img").evaluate_all("(all) => all.filter((one) => one.naturalWidth > 50).length") > 3
    )
    other = page.locator("#candidates [value=grid]")
    other.press("Enter")
    expect(page.locator("#command")).to_contain_text("--candidate grid")
    expect(other).to_be_focused()
    expect(other).to_have_attribute("aria-pressed", "true")
    assert saved_flags() == "--candidate grid --force"
    page.click("#best")
    expect(page.locator("#command")).not_to_contain_text("--candidate")


def test_a_line_is_dragged_and_a_disc_is_typed_for_two_regions(opened):
    page, saved_flags = opened("shaken1.png")
    page.click("#actual")
    page.click("#line")
    drag(page, (100, 100), (108, 94))
    expect(page.locator("#length")).to_have_value("10")
    assert saved_flags() == "--line 10 --angle 37"

    page.locator("#disc").press("Enter")
    page.get_by_label("Width").fill("5")
    page.keyboard.press("Enter")
    for start, end in [((10, 10), (70, 90)), ((70, 20), (200, 120)), ((210, 0), (250, 60))]:
        page.click("#region")
        drag(page, start, end)
    page.get_by_label("Remove region 3").press("Enter")
    expect(page.locator("#marks div")).to_have_count(2)
    assert saved_flags() == "--region 10,10,60,80 --region 70,20,130,100 --region-only --disc 5"
