"""The shots that src/probe/training/pyramid.rs writes, and batches of their kernels and crops."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from nn.records import Records, mirrored
from torch import Tensor

SIDES = (448, 316, 224, 158, 112)
WINDOW = 40
# A shot has its kernel at so many nodes each way, which lie this share of its side apart, about its middle.
NODES = 5
PITCH = 0.15
# Every shot of one scene in so many is kept out of training.
HELD_OUT = 16
# A crop is the most detailed of up to so many.
TRIES = 3


def _level(side: int) -> np.dtype[np.void]:
    square = (side, side)
    planes = [("blurred", "<f2", square), ("flaws", "u1", square), ("sharp", "u1", square)]
    return np.dtype([*planes, ("kernels", "<f2", (NODES**2, WINDOW, WINDOW))])


LAYOUT = np.dtype(
    [("scene", "<f4"), ("uniform", "<f4"), ("linear", "<f4"), ("reach", "<f4", NODES**2)]
    + [(f"level{level}", _level(side)) for level, side in enumerate(SIDES)]
)


class Places(NamedTuple):
    """Nodes of shots, each on one level, and seen in one of the eight ways to mirror a square."""

    shot: Tensor
    node: Tensor
    mirror: Tensor
    level: Tensor


class Shots(Records):
    def __init__(self, path: Path) -> None:
        super().__init__(path, LAYOUT)
        self.scene, self.uniform, self.linear = (self.floats(name)[:, 0] for name in ("scene", "uniform", "linear"))
        self.sides = torch.tensor(SIDES)
        self.starts = {
            name: torch.tensor([self.start_of(f"level{level}", name) for level in range(len(SIDES))])
            for name in ("blurred", "flaws", "sharp", "kernels")
        }

    def chosen(self, held_out: bool) -> Tensor:
        return ((self.scene[: self.count] % HELD_OUT == HELD_OUT - 1) == held_out).nonzero()[:, 0]

    def values(self, name: str, places: Places, offsets: Tensor) -> Tensor:
        """Those at `offsets` in a field of each place's level."""
        kind, white = (torch.uint8, 255) if name in ("flaws", "sharp") else (torch.float16, 1)
        starts = (places.shot * LAYOUT.itemsize + self.starts[name][places.level]) // kind.itemsize
        return self.bytes.view(kind).view(-1)[starts.view(-1, *[1] * (offsets.ndim - 1)) + offsets].float() / white

    def reaches(self, places: Places) -> Tensor:
        """How far the kernels reach from their middles, in the pixels of each level."""
        return self.floats("reach")[places.shot, places.node][:, None] * self.sides / SIDES[0]

    def kernels(self, places: Places) -> Tensor:
        # The window has one more pixel before its middle than after it, which mirroring must not change.
        rows, columns = mirrored(places.mirror, WINDOW, WINDOW)
        return self.values("kernels", places, (places.node[:, None, None] * WINDOW + rows) * WINDOW + columns)

    def corners(self, places: Places, side: int, choosy: Tensor) -> Tensor:
        """Of crops near the nodes, or anywhere under a uniform blur. Those that are `choosy` have edges both ways."""
        whole, lots = self.sides[places.level][:, None, None], torch.rand(len(choosy), TRIES, 2)
        node = torch.stack([places.node // NODES, places.node % NODES], 1)[:, None]
        near = (0.5 + (node - NODES / 2 + lots) * PITCH) * whole - side / 2
        corners = torch.where(self.uniform[places.shot][:, None, None] > 0, lots * (whole - side), near)
        corners = corners.long().clamp(min=0).minimum(whole - side)
        rows, columns = (corners[..., None] + torch.arange(0, side, 3)).unbind(2)
        sharp = self.values("sharp", places, (rows * whole)[..., None] + columns[:, :, None])
        details = sharp.diff(dim=2).abs().sum((2, 3)) * sharp.diff(dim=3).abs().sum((2, 3))
        return corners[torch.arange(len(choosy)), details.argmax(1) * choosy]

    def crops(self, places: Places, corners: Tensor, side: int) -> list[Tensor]:
        """The blurred luminance, its flaws and the sharp luminance."""
        (rows, columns), (top, left) = mirrored(places.mirror, side, side - 1), corners[..., None, None].unbind(1)
        offsets = (top + rows) * self.sides[places.level][:, None, None] + left + columns
        return [self.values(name, places, offsets)[:, None] for name in ("blurred", "flaws", "sharp")]

    def nearest(self, places: Places, middles: Tensor, offsets: Tensor) -> Places:
        """The nodes nearest to points that lie `offsets` from the `middles` of crops, as those are seen."""
        offsets = torch.where(places.mirror[:, None] & 4 > 0, offsets.flip(1), offsets)
        offsets = torch.where(places.mirror[:, None] & torch.arange(1, 3) > 0, -offsets, offsets)
        shares = (middles + offsets.nan_to_num()) / self.sides[places.level][:, None]
        row, column = ((shares - 0.5) / PITCH + NODES / 2).long().clamp(0, NODES - 1).unbind(1)
        return places._replace(node=row * NODES + column)
