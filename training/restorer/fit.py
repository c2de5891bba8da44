"""Fits the restoration's network to the samples that src/probe/training/sample.rs writes."""

import math
from pathlib import Path

import numpy as np
import torch
from nn.descent import Descent, has_short_floats
from torch import Tensor
from torch.nn import functional

from .network import HINTS, PHOTO, PLANES, SHARP, TRUTH, Restorer

STEPS = 64_000
SIDE = 208
CROP = 128
BATCH = 6
# Every sample of one scene in so many is kept out of training, to report on.
HELD_OUT = 32
# A factor on the usual learning rates.
RATE = 1.25
REPORT_EVERY = 2000
# An error of colour counts this much more: a false colour is seen sooner than a false shade.
COLOUR_WEIGHT = 1.0
# So does what a block of this side is worse than in the photo.
HARM_WEIGHT = 1.0
BLOCK = 16
# The kernel's errors that part exact, good and poor kernels in the report.
GRADES = (1e-3, 0.2)
# From red, green and blue to the opponent colours.
OPPONENT = torch.tensor([[1.0, 1.0, 1.0], [1.0, 0.0, -1.0], [1.0, -2.0, 1.0]])
OPPONENT /= OPPONENT.norm(dim=1, keepdim=True)


class Samples:
    def __init__(self, path: Path) -> None:
        facts = [("scene", "<f4"), ("error", "<f4"), ("hints", "<f4", HINTS)]
        layout = np.dtype([*facts, ("planes", "<f2", (PLANES, SIDE, SIDE))])
        self.all = np.memmap(path, layout, "r", shape=path.stat().st_size // layout.itemsize)
        held_out = self.all["scene"] % HELD_OUT == 0
        self.held_out, self.used = np.flatnonzero(held_out), np.flatnonzero(~held_out)
        # Bare samples teach little, and those that are all white nothing.
        photo, truth = (self.all["planes"][self.used, at, ::4, ::4].astype(np.float32) for at in (3, TRUTH.start))
        chances = np.clip(np.abs(np.diff(truth)).mean((1, 2)), 0.01, 0.035) * ((photo > 1.7).mean((1, 2)) < 0.95)
        # Under a kernel that is plain wrong there is only one thing to learn.
        chances *= np.where(self.all["error"][self.used] > 0.7, 0.5, 1.0)
        # A kernel that is said to be exact must mostly be so, or a stark scene is taken for ringing and blurred again.
        is_trusted = self.all["hints"][self.used, -1] == 0
        chances *= np.where(is_trusted, np.where(self.all["error"][self.used] < GRADES[1], 1.8, 0.15), 1.0)
        self.chances = chances / chances.sum()
        self.random = np.random.default_rng(1)

    def batch(self) -> tuple[Tensor, Tensor]:
        """Random crops, mirrored and turned."""
        chosen = self.random.choice(self.used, BATCH, p=self.chances)
        crops = []
        for index in chosen:
            top, left = self.random.integers(SIDE - CROP + 1, size=2)
            crop = torch.from_numpy(self.all["planes"][index, :, top : top + CROP, left : left + CROP].copy()).float()
            crop = crop.flip([axis for axis in (1, 2) if self.random.random() < 0.5])
            crops.append(crop.transpose(1, 2) if self.random.random() < 0.5 else crop)
        return torch.stack(crops), torch.from_numpy(self.all["hints"][chosen])


def errors(result: Tensor, truth: Tensor) -> Tensor:
    """In red, green and blue. What lies beyond black or white is mostly clipped away, and counts for little."""
    colours, wanted = (torch.einsum("oc,bohw->bchw", OPPONENT, planes) for planes in (result, truth))
    return torch.lerp(colours, colours.clamp(0, 1), 0.9) - wanted


def loss(result: Tensor, planes: Tensor) -> Tensor:
    """Logarithms, so that easy and hard samples count alike; floors, so that bare ones do not count for more."""
    error, before = errors(result, planes[:, TRUTH]), errors(planes[:, PHOTO], planes[:, TRUTH])
    squares = error.square().mean(1)
    harm = functional.avg_pool2d(squares - before.square().mean(1), BLOCK).relu().mean((1, 2))
    colour = squares.mean((1, 2)) - error.mean(1).square().mean((1, 2))
    weighed = squares.mean((1, 2)) + COLOUR_WEIGHT * colour + HARM_WEIGHT * harm
    return (torch.log(weighed + 1e-4) + torch.log(error.abs().mean((1, 2, 3)) + 5e-3)).mean()


@torch.no_grad()
def gains(restorer: Restorer, samples: Samples) -> str:
    """In dB over the second stage, on the scenes that are held out."""
    found = []
    for index in samples.held_out:
        planes = torch.from_numpy(samples.all["planes"][index : index + 1].astype(np.float32))
        results = planes[:, SHARP], restorer(planes, torch.from_numpy(samples.all["hints"][index : index + 1].copy()))
        before, after = (errors(result, planes[:, TRUTH]).square().mean() + 1e-5 for result in results)
        found.append(10 * math.log10(before / after))
    grades = np.digitize(samples.all["error"][samples.held_out], GRADES)
    names = "exact", "good", "poor"
    return ", ".join(f"{np.array(found)[grades == grade].mean():+.3f} dB {name}" for grade, name in enumerate(names))


def fit(path: Path, checkpoint: Path, assets: Path, steps: int) -> None:
    samples, descent = Samples(path), Descent(Restorer(), steps, RATE)
    if checkpoint.exists():
        samples.random = descent.resume(checkpoint)
    while descent.step < steps:
        planes, hints = samples.batch()
        with torch.autocast("cpu", enabled=has_short_floats()):
            result = descent.model(planes, hints)
        descent.descend(loss(result, planes))
        if descent.step % REPORT_EVERY == 0 or descent.step == steps:
            descent.save(checkpoint, samples.random)
            descent.mean.network.save(assets / "restorer.safetensors")
            print(f"step {descent.step}, by kernel: {gains(descent.mean, samples)}", flush=True)
