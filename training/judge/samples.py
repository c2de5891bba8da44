"""The trials that src/probe/training/trials.rs writes, with their true errors place by place."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.fft import irfft2, rfft2
from torch.nn import functional

from .forecast import PLACE

FACTS = 24
# A picture may lie this far from its truth, and so much of its border is not compared.
BORDER = 16


@dataclass
class Part:
    # The photo and each candidate's restoration, as bytes.
    pictures: Tensor
    # For each candidate and place: the photo's squared error, the restoration's, their product, and the truth's detail.
    errors: Tensor


@dataclass
class Sample:
    scene: int
    meant: bool
    facts: Tensor
    parts: list[Part]


def residuals(pictures: Tensor, truth: Tensor) -> Tensor:
    """Each picture less the truth, at the shift that fits it best: a result that is only moved is as good as any."""
    size, inner = truth.shape, torch.zeros_like(truth)
    inner[BORDER:-BORDER, BORDER:-BORDER] = 1
    energy = rfft2(truth.square()) * rfft2(inner).conj()
    costs = irfft2(energy - 2 * rfft2(truth) * rfft2(pictures * inner).conj(), size)
    costs = costs.roll((BORDER, BORDER), (1, 2))[:, : 2 * BORDER + 1, : 2 * BORDER + 1]
    found = []
    for picture, cost in zip(pictures, costs, strict=True):
        y, x = (at + 1 for at in divmod(int(cost[1:-1, 1:-1].argmin()), 2 * BORDER - 1))
        places = []
        for at, line, side in ((x, cost[y], size[1]), (y, cost[:, x], size[0])):
            before, own, after = line[at - 1 : at + 2].tolist()
            shift = at - BORDER + np.clip(0.5 * (before - after) / max(before + after - 2 * own, 1e-9), -0.5, 0.5)
            places.append((torch.arange(side) + float(shift)) / (side - 1) * 2 - 1)
        grid = torch.stack(torch.meshgrid(places, indexing="xy"), 2)[None]
        found.append(picture - functional.grid_sample(truth[None, None], grid, "bicubic", "border", True)[0, 0])
    return torch.stack(found)


def part(planes: Tensor) -> Part:
    planes = planes[:, : planes.shape[1] // 16 * 16, : planes.shape[2] // 16 * 16]
    truth = planes[0] / 255
    before, *afters = residuals(planes[1:] / 255, truth)
    detail = (truth.roll(-1, 0) - truth).square() + (truth.roll(-1, 1) - truth).square()
    errors = torch.stack([torch.stack([before**2, after**2, before * after, detail]) for after in afters])
    return Part(planes[1:], functional.avg_pool2d(errors, PLACE))


def read(path: Path) -> list[Sample]:
    samples = []
    with path.open("rb") as file:
        while len(head := np.fromfile(file, "<f4", 4)):
            scene, meant, candidates, count = head.astype(int)
            sizes = np.fromfile(file, "<f4", 2 * count).astype(int).reshape(-1, 2)
            facts = torch.from_numpy(np.fromfile(file, "<f4", candidates * FACTS)).view(-1, FACTS)
            planes = [np.fromfile(file, "u1", (2 + candidates) * w * h).reshape(-1, h, w) for w, h in sizes]
            samples.append(Sample(scene, bool(meant), facts, [part(torch.from_numpy(own)) for own in planes]))
    return samples
