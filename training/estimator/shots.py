"""The file of shots that src/probe/training/pyramid.rs writes, and crops of them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

SIDES = (448, 316, 224, 158, 112)
WINDOW = 40
NODES = (0.25, 0.5, 0.75)
# How far a crop's middle may lie from the node whose kernel it is given, as a share of the side.
ASTRAY = 0.07
# Every shot of one scene in so many is kept out of training.
HELD_OUT = 16


def _level(side: int) -> np.dtype[np.void]:
    square = (side, side)
    planes = [("blurred", "<f2", square), ("flaws", "u1", square), ("sharp", "u1", square)]
    return np.dtype([*planes, ("kernels", "<f2", (len(NODES) ** 2, WINDOW, WINDOW))])


LAYOUT = np.dtype(
    [("scene", "<f4"), ("uniform", "<f4"), ("linear", "<f4"), ("reach", "<f4", len(NODES) ** 2)]
    + [(f"level{level}", _level(side)) for level, side in enumerate(SIDES)]
)


@dataclass
class Place:
    """A node of a shot on one level, seen in one of the eight ways to mirror a square."""

    shot: int
    node: int
    mirror: int
    level: int


def mirrored(planes: Floats, mirror: int) -> Floats:
    planes = planes[..., :: -1 if mirror & 1 else 1, :: -1 if mirror & 2 else 1]
    return np.ascontiguousarray(planes.swapaxes(-1, -2) if mirror & 4 else planes)


class Shots:
    def __init__(self, path: Path) -> None:
        whole = np.asarray(np.memmap(path, LAYOUT, "r"))
        self.levels = [whole[f"level{level}"] for level in range(len(SIDES))]
        self.uniform, self.linear, self.reach = (np.array(whole[name]) for name in ("uniform", "linear", "reach"))
        held_out = whole["scene"] % HELD_OUT == HELD_OUT - 1
        self.held_out, self.used = np.flatnonzero(held_out), np.flatnonzero(~held_out)

    def reach_at(self, place: Place) -> float:
        """How far the kernel reaches from its middle, in pixels of the level."""
        return float(self.reach[place.shot, place.node]) * SIDES[place.level] / SIDES[0]

    def kernel(self, place: Place) -> Floats:
        taps = self.levels[place.level]["kernels"][place.shot, place.node].astype(np.float32)
        # The window has one more pixel before its middle than after it, which mirroring must not change.
        return mirrored(np.pad(taps, (0, 1)), place.mirror)[:-1, :-1]

    def crop(self, place: Place, side: int, tries: int, random: np.random.Generator) -> Floats:
        """The blurred luminance, its flaws and the sharp luminance, in the most detailed of several crops."""
        planes, whole = self.levels[place.level], SIDES[place.level]
        if self.uniform[place.shot]:
            corners = random.integers(whole - side + 1, size=(tries, 2))
        else:
            node = np.array([NODES[at] for at in divmod(place.node, len(NODES))])
            middles = (node + random.uniform(-ASTRAY, ASTRAY, (tries, 2))) * whole
            corners = (middles - side / 2).clip(0, whole - side).astype(np.int64)
        windows = [(place.shot, slice(top, top + side), slice(left, left + side)) for top, left in corners]
        window = max(windows, key=lambda window: detail(planes["sharp"][window]))
        blurred, flaws, sharp = (planes[name][window].astype(np.float32) for name in ("blurred", "flaws", "sharp"))
        return mirrored(np.stack([blurred, flaws / 255, sharp / 255]), place.mirror)


def detail(plane: NDArray[np.uint8]) -> float:
    """Large where there are edges in both directions."""
    coarse = plane[::3, ::3].astype(np.int16)
    return float(np.abs(coarse[1:] - coarse[:-1]).sum()) * float(np.abs(coarse[:, 1:] - coarse[:, :-1]).sum())
