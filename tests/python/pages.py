"""Steps that the tests of the page share."""

from playwright.sync_api import expect

expect.set_options(timeout=120_000)


def drop(page, name, content):
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, [name, list(content)])


def settle(page):
    """Waits until the whole result is made and shown."""
    expect(page.locator("#verdict")).to_have_text("Deblurred")
    expect(page.locator("body:not(.busy):has(#draft[hidden]) #stage")).to_have_attribute("aria-busy", "false")


def drag(page, start, end, size=(256, 192)):
    """From one place of a photo that is shown at 100% to another."""
    stage = page.locator("#stage").bounding_box()
    left, top = round(stage["width"] / 2 - size[0] / 2 + 0.01), round(stage["height"] / 2 - size[1] / 2 + 0.01)
    page.mouse.move(left + start[0], top + start[1])
    page.mouse.down()
    page.mouse.move(left + end[0], top + end[1], steps=3)
    page.mouse.up()
