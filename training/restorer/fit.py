"""Fits the restoration's network to the samples that src/probe/training/sample.rs writes."""

from functools import cache
from pathlib import Path

import numpy as np
import torch
from nn.descent import Descent, Span
from nn.device import Recorded, batch_factor, short_floats
from nn.records import Records, mirrored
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
OPPONENT = ((1.0, 1.0, 1.0), (1.0, 0.0, -1.0), (1.0, -2.0, 1.0))
LAYOUT = np.dtype(
    [("scene", "<f4"), ("error", "<f4"), ("hints", "<f4", HINTS), ("planes", "<f2", (PLANES, SIDE, SIDE))]
)


class Samples(Records):
    def __init__(self, path: Path) -> None:
        super().__init__(path, LAYOUT)
        self.scene, self.error, self.hints = (
            self.floats("scene")[:, 0],
            self.floats("error")[:, 0],
            self.floats("hints"),
        )
        self.planes = self.bytes[:, self.start_of("planes") :].view(torch.float16).unflatten(1, (PLANES, SIDE, SIDE))
        self.chances, self.weighed = torch.zeros(len(self.bytes)), 0
        self.take_in_new_ones()

    def take_in_new_ones(self) -> None:
        new = slice(self.weighed, self.count)
        # Bare samples teach little, and those that are all white nothing.
        photo, truth = (self.planes[new, at, ::4, ::4].float() for at in (PHOTO.start, TRUTH.start))
        chances = truth.diff().abs().mean((1, 2)).clamp(0.01, 0.035) * ((photo > 1.7).float().mean((1, 2)) < 0.95)
        # Under a kernel that is plain wrong there is only one thing to learn.
        chances *= torch.where(self.error[new] > 0.7, 0.5, 1.0)
        # A kernel that is said to be exact must mostly be so, or a stark scene is taken for ringing and blurred again.
        chances *= torch.where(self.hints[new, -1] == 0, torch.where(self.error[new] < GRADES[1], 1.8, 0.15), 1.0)
        self.chances[new], self.weighed = chances * (self.scene[new] % HELD_OUT != 0), new.stop

    def batch(self, count: int) -> tuple[Tensor, Tensor]:
        """Random crops, mirrored and turned."""
        chosen = (self.chances / torch.empty_like(self.chances).exponential_()).topk(count).indices
        rows, columns = mirrored(torch.randint(8, (count,)), CROP, CROP - 1)
        top, left = torch.randint(SIDE - CROP + 1, (2, count, 1, 1))
        starts = (chosen * LAYOUT.itemsize + self.start_of("planes")) // 2
        offsets = starts[:, None, None] + (top + rows) * SIDE + left + columns
        offsets = offsets[:, None] + SIDE * SIDE * torch.arange(PLANES)[:, None, None]
        return self.bytes.view(torch.float16).view(-1)[offsets].float(), self.hints[chosen]


@cache
def opponent() -> Tensor:
    return functional.normalize(torch.tensor(OPPONENT), dim=1)


def errors(result: Tensor, truth: Tensor) -> Tensor:
    """In red, green and blue. What lies beyond black or white is mostly clipped away, and counts for little."""
    colours, wanted = (torch.einsum("oc,bohw->bchw", opponent(), planes) for planes in (result, truth))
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
    found, held_out = [], (samples.scene[: samples.count] % HELD_OUT == 0).nonzero()[:, 0]
    for some in held_out.split(BATCH):
        planes = samples.planes[some].float()
        results = planes[:, SHARP], restorer(planes, samples.hints[some])
        before, after = (errors(result, planes[:, TRUTH]).square().mean((1, 2, 3)) + 1e-5 for result in results)
        found.append(10 * (before / after).log10())
    grades = torch.bucketize(samples.error[held_out], torch.tensor(GRADES))
    names = "exact", "good", "poor"
    return ", ".join(f"{torch.cat(found)[grades == grade].mean():+.3f} dB {name}" for grade, name in enumerate(names))


def fit(path: Path, checkpoint: Path, assets: Path, span: Span) -> None:
    samples, descent = Samples(path), Descent(Restorer(), span, RATE)
    descent.resume(checkpoint, {assets / "restorer.safetensors": descent.model.network})

    @Recorded
    def step() -> None:
        planes, hints = samples.batch(BATCH * batch_factor())
        with short_floats():
            result = descent.model(planes, hints)
        descent.descend(loss(result, planes))

    for done in descent.run(step, samples.take_in_new_ones, REPORT_EVERY, checkpoint):
        descent.mean.network.save(assets / "restorer.safetensors")
        print(f"step {done}, {samples.count} samples, by kernel: {gains(descent.mean, samples)}", flush=True)
