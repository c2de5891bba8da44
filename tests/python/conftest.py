"""The command, pictures made with it, and its page in a browser."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def program():
    return Path(os.environ.get("GPUDEBLUR", ROOT / "target/release/gpudeblur")).resolve()


@pytest.fixture(scope="session")
def folder(tmp_path_factory, program):
    """Holds sharp.png, shaken1.png to shaken3.png, and their kernels true1.csv to true3.csv."""
    folder = tmp_path_factory.mktemp("pictures")
    random = np.random.default_rng(1)
    y, x = np.mgrid[:192, :256]
    scene = np.full((192, 256, 3), 120, np.uint8)
    for _ in range(400):
        disc = np.hypot(x - random.uniform(0, 256), y - random.uniform(0, 192)) < 3 + random.integers(5) ** 2
        scene[disc] = random.integers(30, 190) + random.integers(40, size=3)
    Image.fromarray(scene).save(folder / "sharp.png")
    for seed in (1, 2, 3):
        line = f"blur sharp.png -o shaken{seed}.png --shake 9 --noise 0.3% --seed {seed} --save-kernel true{seed}.csv"
        subprocess.run([program, *line.split()], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="session")
def sharp(folder):
    return np.asarray(Image.open(folder / "sharp.png"))


@pytest.fixture(scope="session")
def shaken(folder):
    return np.asarray(Image.open(folder / "shaken1.png"))


@pytest.fixture(scope="session")
def psf(folder):
    return np.loadtxt(folder / "true1.csv", delimiter=",")


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        (pytest.fail if "CI" in os.environ else pytest.skip)("needs chromium on the PATH, or CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, chromium_sandbox=os.geteuid() != 0)


@pytest.fixture
def visit(browser, program):
    """Starts the program and opens its page, which must raise nothing and ask nothing of any other address."""
    faults = []
    with contextlib.ExitStack() as stack:

        def visit(*words, width=1100, height=760):
            line = [program, "ui", "--no-open", "--backend", "cpu", *words]
            server = stack.enter_context(subprocess.Popen(line, stdout=subprocess.PIPE, text=True))
            stack.callback(server.kill)
            address = server.stdout.readline().strip()
            page = browser.new_page(viewport={"width": width, "height": height})
            stack.callback(page.close)
            page.on("pageerror", lambda error: faults.append(error))
            page.on("request", lambda sent: None if sent.url.startswith((address, "blob:")) else faults.append(sent))
            page.goto(address)
            page.wait_for_selector("body[data-ready]")
            return page, server

        yield visit
    assert not faults
