"""Fits the restoration's network to the samples that src/probe/training/sample.rs writes."""

import math
from pathlib import Path

import numpy as np
import torch
from nn.descent import Descent
from torch import Tensor

from .network import HINTS, PLANES, TRUTH, Restorer

STEPS = 26_000
SIDE = 176
CROP = 96
BATCH = 8
# Every sample of one scene in so many is kept out of training, to report on.
HELD_OUT = 32
# A factor on the usual learning rates.
RATE = 1.25
REPORT_EVERY = 1000
# From red, green and blue to the opponent colours.
OPPONENT = torch.tensor([[1.0, 1.0, 1.0], [1.0, 0.0, -1.0], [1.0, -2.0, 1.0]])
OPPONENT /= OPPONENT.norm(dim=1, keepdim=True)


class Samples:
    def __init__(self, path: Path) -> None:
        layout = np.dtype([("scene", "<f4"), ("hints", "<f4", HINTS), ("planes", "<f2", (PLANES, SIDE, SIDE))])
        self.all = np.memmap(path, layout, "r")
        held_out = self.all["scene"] % HELD_OUT == 0
        self.held_out, self.used = np.flatnonzero(held_out), np.flatnonzero(~held_out)
        # Bare samples teach little, and those that are all white nothing.
        photo, truth = (self.all["planes"][self.used, at, ::4, ::4].astype(np.float32) for at in (3, TRUTH.start))
        chances = np.clip(np.abs(np.diff(truth)).mean((1, 2)), 0.008, 0.05) * ((photo > 1.7).mean((1, 2)) < 0.95)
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


def loss(error: Tensor) -> Tensor:
    """Logarithms, so that easy and hard samples count alike; floors, so that bare ones do not count for more."""
    return (torch.log(error.square().mean((1, 2, 3)) + 1e-4) + torch.log(error.abs().mean((1, 2, 3)) + 5e-3)).mean()


@torch.no_grad()
def gain(restorer: Restorer, samples: Samples) -> float:
    """In dB, over the scenes that are held out."""
    gains = []
    for index in samples.held_out:
        planes = torch.from_numpy(samples.all["planes"][index : index + 1].astype(np.float32))
        result = restorer(planes, torch.from_numpy(samples.all["hints"][index : index + 1].copy()))
        before, after = (errors(value, planes[:, TRUTH]).square().mean() + 1e-5 for value in (planes[:, :3], result))
        gains.append(10 * math.log10(before / after))
    return float(np.mean(gains))


def fit(path: Path, checkpoint: Path, assets: Path, steps: int) -> None:
    samples, descent = Samples(path), Descent(Restorer(), steps, RATE)
    if checkpoint.exists():
        samples.random = descent.resume(checkpoint)
    while descent.step < steps:
        planes, hints = samples.batch()
        descent.descend(loss(errors(descent.model(planes, hints), planes[:, TRUTH])))
        if descent.step % REPORT_EVERY == 0 or descent.step == steps:
            descent.save(checkpoint, samples.random)
            descent.mean.network.save(assets / "restorer.safetensors")
            print(f"step {descent.step}: {gain(descent.mean, samples):+.3f} dB on scenes held out", flush=True)
