"""Draws scenes of kinds that the photos lack: pages, signs, shapes, fences and stars."""

import random
import string
import sys
from collections.abc import Callable
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageFont

# Drawn at twice the size, and shrunk.
SIDE = 1800
Colour = tuple[int, int, int]


def colour(low: int = 0, high: int = 255) -> Colour:
    grey, spread = random.randint(low, high), random.choice([0, 20, 120])
    red, green, blue = (min(255, max(0, grey + random.randint(-spread, spread))) for _ in range(3))
    return red, green, blue


def words(count: int) -> str:
    letters = random.choice([string.ascii_lowercase + "eeeaaiont" * 2] * 3 + [string.ascii_uppercase + string.digits])
    return " ".join("".join(random.choices(letters, k=random.randint(2, 9))) for _ in range(count))


def page(pen: ImageDraw.ImageDraw) -> None:
    top = 0
    while top < SIDE:
        size, lines = int(22 * 7 ** (random.random() ** 1.5)), random.randint(1, 5)
        pitch = int(size * random.uniform(1.15, 1.9))
        paper, ink = random.choice([((255, 255, 255), colour(0, 120)), (colour(170), colour(0, 70))] * 2)
        if random.random() < 0.2:
            paper, ink = ink, paper
        pen.rectangle((0, top, SIDE, top + lines * pitch), paper)
        font, bold = ImageFont.load_default(size), random.choice([0, 0, size // 30])
        for line in range(lines):
            pen.text((random.randint(-50, 200), top + line * pitch), words(30), ink, font, stroke_width=bold)
        top += lines * pitch


def shapes(pen: ImageDraw.ImageDraw) -> None:
    for _ in range(1500):
        x, y = random.randrange(-100, SIDE), random.randrange(-100, SIDE)
        width, height = (int(10 / (random.random() + 0.02)) for _ in range(2))
        kind = random.random()
        if kind < 0.3:
            pen.ellipse((x, y, x + width, y + height), colour())
        elif kind < 0.6:
            pen.rectangle((x, y, x + width, y + height), colour())
        elif kind < 0.8:
            pen.line((x, y, x + 4 * width, y + 4 * height * random.choice([-1, 1])), colour(), random.randint(1, 9))
        elif kind < 0.95:
            pen.text((x, y), words(1), colour(), ImageFont.load_default(random.randint(24, 110)))
        else:
            ink, pitch = colour(), random.randint(10, 50)
            for bar in range(random.randint(4, 14)):
                pen.rectangle((x + bar * pitch, y, x + bar * pitch + pitch // 3, y + 3 * height), ink)


def stars(pen: ImageDraw.ImageDraw) -> None:
    pen.rectangle((0, 0, SIDE, SIDE), colour(10, 35))
    for _ in range(2500):
        x, y, size = random.randrange(SIDE), random.randrange(SIDE), 1 + int(7 * random.random() ** 4)
        pen.ellipse((x, y, x + size, y + size), colour(120))


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    random.seed(1)
    kinds: list[Callable[[ImageDraw.ImageDraw], None]] = [*[page] * 8, *[shapes] * 4, stars]
    for index, kind in enumerate(kinds):
        image = Image.new("RGB", (SIDE, SIDE), colour())
        kind(ImageDraw.Draw(image))
        image = image.rotate(random.choice([0, random.uniform(-12, 12)]), Image.Resampling.BICUBIC, fillcolor=colour())
        image = image.filter(ImageFilter.GaussianBlur(0.5))
        image.resize((SIDE // 2, SIDE // 2), Image.Resampling.LANCZOS).save(folder / f"{index:02}.png")


if __name__ == "__main__":
    main()
