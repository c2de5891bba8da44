"""The page among other things: drags, several photos, small windows, and connections that misbehave."""

import contextlib
import shutil
import socket
from urllib.parse import urlsplit

from pages import settle
from PIL import Image
from playwright.sync_api import expect


def connection(page):
    address = urlsplit(page.url)
    return socket.create_connection((address.hostname, address.port))


def test_a_photo_that_is_dragged_to_the_middle_opens(visit, folder):
    page, _ = visit()
    browser = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(folder / "shaken1.png")], "dragOperationsMask": 1}
    for step, kind in enumerate(["dragEnter", *["dragOver"] * 4, "drop"]):
        browser.send("Input.dispatchDragEvent", {"type": kind, "x": 400 + step, "y": 380, "data": data})
        assert page.evaluate("document.body.classList.contains('dropping')") == (kind != "drop")
    settle(page)


def test_the_open_photo_and_the_focus_are_in_view(visit, folder, tmp_path):
    page, _ = visit(width=1366, height=650)
    for index in range(6):
        page.set_input_files("#files", shutil.copy(folder / "shaken1.png", tmp_path / f"{index}.png"))
    expect(page).to_have_title("5.png – gpudeblur")
    settle(page)
    expect(page.locator("#photos [aria-current=true]")).to_be_in_viewport(ratio=0.95)
    page.focus("#open")
    is_on_top = """() => {
        const { x, y, width, height } = document.activeElement.getBoundingClientRect();
        return document.activeElement.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }"""
    while page.evaluate("document.activeElement.id") != "save":
        page.keyboard.press("Tab")
        assert page.evaluate(is_on_top), page.evaluate("document.activeElement.outerHTML")


def test_the_advice_fits_the_cause(visit, shaken, tmp_path):
    Image.fromarray(shaken[:30, :30]).save(tmp_path / "tiny.png")
    page, _ = visit(tmp_path / "tiny.png")
    expect(page.locator("#explanation")).to_contain_text("at its full size")
    expect(page.locator("#explanation")).not_to_contain_text("region")


def test_a_region_is_kept_when_another_photo_is_chosen_at_once(visit, folder):
    page, _ = visit(folder / "shaken1.png", folder / "shaken2.png")
    settle(page)
    page.click("#region")
    page.evaluate("""() => {
        document.getElementById("stage").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
        document.querySelector("#photos > :last-child").click();
    }""")
    expect(page).to_have_title("shaken2.png – gpudeblur")
    page.click("#photos >> text=shaken1.png")
    expect(page.locator("#command")).to_contain_text("shaken1.png --region 64,48,128,96")


def test_progress_does_not_run_backwards(visit, folder):
    page, _ = visit()
    shares = iter([0.5, 0.2])
    page.route("**/progress?*", lambda route: route.fulfill(json={"done": next(shares, 0.3)}))
    page.route("**/estimate?*", lambda _: None)
    page.set_input_files("#files", folder / "shaken1.png")
    expect(page.locator("#task")).to_have_text("Finding the blur")
    shares = iter([0.7, 0.2])
    for _ in range(4):
        with page.expect_response("**/progress?*"):
            pass
    expect(page.locator("#progress")).to_have_attribute("value", "0.7")


def test_a_stalled_upload_holds_up_neither_a_photo_nor_the_end(visit, folder):
    page, server = visit()
    address = urlsplit(page.url)
    with connection(page) as stalled:
        head = f"POST {address.path}add?name=a HTTP/1.1\r\nHost: {address.netloc}\r\nContent-Length: 999\r\n\r\n"
        stalled.sendall(head.encode() + b"a start")
        page.set_input_files("#files", folder / "shaken1.png")
        settle(page)
        stalled.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            assert not stalled.recv(1), "the upload had to be given up first"
        page.click("#quit")
        assert server.wait(120) == 0


def test_connections_without_a_token_do_not_lock_the_page_out(visit, folder):
    page, _ = visit()
    with contextlib.ExitStack() as stack:
        for _ in range(70):
            stack.enter_context(connection(page))
        page.set_input_files("#files", folder / "shaken1.png")
        settle(page)
        expect(page.locator("#error")).to_be_hidden()
        # However a head trickles in, its time runs out. Any of that flood may have been dropped at once.
        trickle = stack.enter_context(connection(page))
        trickle.settimeout(0.5)
        for _ in range(200):
            with contextlib.suppress(TimeoutError):
                trickle.sendall(b"G")
                answer = trickle.recv(12)
                break
        assert answer == b"HTTP/1.1 400"


def test_a_page_that_could_not_say_it_left_is_counted_once(visit, folder, tmp_path):
    page, server = visit("--in-place", shutil.copy(folder / "shaken1.png", tmp_path / "a.png"))
    page.evaluate("addEventListener('pagehide', (event) => event.stopImmediatePropagation(), true)")
    page.reload()
    settle(page)
    page.goto("about:blank")
    assert server.wait(120) == 0
