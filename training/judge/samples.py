"""The trials that src/probe/training/trials.rs writes, with their true errors place by place."""

from pathlib import Path

import numpy as np
import torch
from nn.records import Records, mirrored
from torch import Tensor
from torch.fft import irfft2, rfft2
from torch.nn import functional

from .forecast import PLACE

FACTS = 25
MOST_CANDIDATES = 7
SIDE = 576
CROP = 128
# A picture may lie this far from its truth, and so much of its border is not compared.
BORDER = 16
# Every sample of one scene in so many is kept out of training, to report on.
HELD_OUT = 8
# Down and across. Differences with a mean square well under FAINT say nothing of sharpness.
DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
FAINT = 3e-5
# What true_errors gives each place.
MEASURES = 5
LAYOUT = np.dtype(
    [(name, "<f4") for name in ("scene", "meant", "candidates", "side")]
    + [("facts", "<f4", (MOST_CANDIDATES, FACTS)), ("pictures", "u1", (2 + MOST_CANDIDATES, SIDE, SIDE))]
)


def residuals(pictures: Tensor, truth: Tensor) -> Tensor:
    """Each picture less the truth, at the shift that fits it best: a result that is only moved is as good as any."""
    side, inner = len(truth), torch.zeros_like(truth)
    inner[BORDER:-BORDER, BORDER:-BORDER] = 1
    energy = rfft2(truth.square()) * rfft2(inner).conj()
    costs = irfft2(energy - 2 * rfft2(truth) * rfft2(pictures * inner).conj(), truth.shape)
    costs = costs.roll((BORDER, BORDER), (1, 2))[:, : 2 * BORDER + 1, : 2 * BORDER + 1]
    each, best = torch.arange(len(costs)), costs[:, 1:-1, 1:-1].flatten(1).argmin(1)
    y, x = best // (2 * BORDER - 1) + 1, best % (2 * BORDER - 1) + 1
    before, after = (torch.stack([costs[each, y, x + step], costs[each, y + step, x]], 1) for step in (-1, 1))
    vertex = 0.5 * (before - after) / (before + after - 2 * costs[each, y, x, None]).clamp(min=1e-9)
    shifts = torch.stack([x, y], 1) - BORDER + vertex.clamp(-0.5, 0.5)
    grid = torch.stack(torch.meshgrid([torch.arange(side)] * 2, indexing="xy"), 2) + shifts[:, None, None]
    truths = truth.expand(len(costs), 1, -1, -1)
    return pictures - functional.grid_sample(truths, grid / (side - 1) * 2 - 1, "bicubic", "border", True)[:, 0]


def kept(photo: Tensor, truth: Tensor) -> Tensor:
    """The share of the truth's finest detail that the photo keeps round each place, in the direction where it is least.

    Noise does not change it, and an edge that runs along a shake's path does not raise it.
    """
    own, true = (torch.stack([plane.roll(step, (0, 1)) - plane for step in DIRECTIONS]) for plane in (photo, truth))
    shared, whole = (functional.avg_pool2d(both, 2 * PLACE, PLACE, PLACE // 2) for both in (own * true, true * true))
    return (shared / (whole + FAINT)).amin(0)


def true_errors(pictures: Tensor, truth: Tensor) -> Tensor:
    """By candidate and place: the photo's squared error, the restoration's, their product, the truth's detail, and
    how much of that the photo has `kept`.
    """
    before, after = residuals(pictures, truth).tensor_split([1])
    detail = (truth.roll(-1, 0) - truth).square() + (truth.roll(-1, 1) - truth).square()
    errors = torch.broadcast_tensors(before**2, after**2, before * after, detail)
    means = functional.avg_pool2d(torch.stack(errors, 1), PLACE)
    return torch.cat([means, kept(pictures[0], truth).expand_as(means[:, :1])], 1)


class Samples(Records):
    """`used` is 1 for those that are trained on."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, LAYOUT)
        self.scene, self.meant = self.floats("scene")[:, 0], self.floats("meant")[:, 0]
        self.facts = self.floats("facts").unflatten(1, (MOST_CANDIDATES, FACTS))
        self.pictures = self.bytes[:, self.start_of("pictures") :].unflatten(1, (-1, SIDE, SIDE))
        self.errors = torch.empty(len(self.bytes), MOST_CANDIDATES, MEASURES, SIDE // PLACE, SIDE // PLACE)
        self.candidates, self.side, self.used = torch.zeros(3, len(self.bytes), dtype=torch.long)
        self.compared = 0
        self.take_in_new_ones()

    def take_in_new_ones(self) -> None:
        for index in range(self.compared, self.count):
            count, side = int(self.floats("candidates")[index]), int(self.floats("side")[index]) // 16 * 16
            planes = self.pictures[index, : 2 + count, :side, :side] / 255
            self.errors[index, :count, :, : side // PLACE, : side // PLACE] = true_errors(planes[1:], planes[0])
            self.candidates[index], self.side[index] = count, side
            self.used[index] = (self.scene[index] % HELD_OUT != 0) & (side >= CROP + 2 * BORDER)
            self.compared += 1

    def chosen(self, held_out: bool) -> list[int]:
        is_chosen = (self.side >= CROP + 2 * BORDER) & (self.used != held_out)
        return [int(index) for index in is_chosen.nonzero()]

    def batch(self, count: int) -> tuple[Tensor, Tensor]:
        """Random crops, mirrored and turned, and their errors. They come in twos, of one place under two candidates."""
        chosen = (self.used + torch.rand(len(self.used))).topk(count // 2).indices
        is_present = torch.arange(MOST_CANDIDATES) < self.candidates[chosen, None]
        candidates = (is_present + torch.rand(is_present.shape)).topk(2).indices[..., None, None, None]
        room = (self.side[chosen] - CROP - 2 * BORDER) // PLACE + 1
        top, left = (BORDER // PLACE + torch.randint(1 << 30, (2, len(chosen))) % room)[..., None, None]
        mirrors, samples = torch.randint_like(chosen, 8), chosen[:, None, None, None, None]

        def crop(scale: int) -> list[Tensor]:
            rows, columns = mirrored(mirrors, CROP // PLACE * scale, CROP // PLACE * scale - 1)
            return [at[:, None, None] for at in (scale * top + rows, scale * left + columns)]

        pictures = self.pictures[samples, torch.cat([torch.ones_like(candidates), 2 + candidates], 2), *crop(PLACE)]
        errors = self.errors[samples, candidates, torch.arange(MEASURES)[:, None, None], *crop(1)]
        return pictures.flatten(0, 1), errors.flatten(0, 1)
