"""The page's main path in Firefox, which is driven through WebDriver BiDi."""

import itertools
import json
import os
import shutil
import subprocess
import time

import pytest
from websockets.sync.client import connect


@pytest.fixture
def firefox(tmp_path):
    """Gives a function that sends a command. Downloads go to the folder `downloads`."""
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        (pytest.fail if "CI" in os.environ else pytest.skip)("needs firefox on the PATH")
    settings = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path / "downloads"),
        "browser.download.alwaysOpenPanel": False,
    }
    (tmp_path / "downloads").mkdir()
    (tmp_path / "user.js").write_text("".join(f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in settings.items()))
    line = [program, "--headless", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, env=os.environ | {"HOME": str(tmp_path)}) as browser:
        try:
            address = next(line.split()[-1] for line in browser.stderr if "BiDi listening on" in line)
            with connect(f"{address}/session", proxy=None, open_timeout=120) as socket:
                numbers = itertools.count()

                def send(method, **parameters):
                    socket.send(json.dumps({"id": next(numbers), "method": method, "params": parameters}))
                    reply = json.loads(socket.recv(120))
                    assert reply["type"] == "success", reply
                    return reply["result"]

                send("session.new", capabilities={})
                yield send
        finally:
            browser.kill()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_open_see_and_save(firefox, program, folder, tmp_path):
    context = firefox("browsingContext.getTree")["contexts"][0]["context"]

    def value(script):
        return firefox("script.evaluate", expression=script, target={"context": context}, awaitPromise=True)["result"]

    def holds(selector):
        return value(f"Boolean(document.querySelector({json.dumps(selector)}))")["value"]

    def element(name):
        return {"sharedId": value(f"document.getElementById('{name}')")["sharedId"]}

    with subprocess.Popen(
        [program, "ui", "--no-open", "--backend", "cpu"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            firefox("browsingContext.navigate", context=context, url=server.stdout.readline().strip(), wait="complete")
            until(lambda: holds("body[data-ready]"))
            firefox("input.setFiles", context=context, element=element("files"), files=[str(folder / "shaken1.png")])
            until(lambda: holds("body:not(.busy):has(#draft[hidden]):has(#divider:not([hidden])) [aria-busy=false]"))
            assert holds("#error:empty") and holds("#photos [aria-current=true][data-verdict=deblurred]")
            to_save = {"type": "pointerMove", "x": 0, "y": 0, "origin": {"type": "element", "element": element("save")}}
            click = [to_save, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
            firefox("input.performActions", context=context, actions=[{"type": "pointer", "id": "a", "actions": click}])
            subprocess.run(
                [program, folder / "shaken1.png", "-o", tmp_path / "own.png", "--backend", "cpu"], check=True
            )
            saved = tmp_path / "downloads/shaken1-deblurred.png"
            until(lambda: saved.exists() and saved.read_bytes() == (tmp_path / "own.png").read_bytes())
        finally:
            server.kill()
