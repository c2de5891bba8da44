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
