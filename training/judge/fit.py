"""Fits the judge: first the network that sees the trials, and then the one that weighs what it says."""

from pathlib import Path

import numpy as np
import torch
from nn.descent import Descent, has_short_floats
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from . import forecast, prospect
from .forecast import PLACE, Forecast, Places
from .prospect import LEAST_GAIN, Prospect, Table
from .samples import BORDER, Sample, read

STEPS = 22_000
CROP = 128
BATCH = 10
# Every sample of one scene in so many is kept out of training, to report on.
HELD_OUT = 8
REPORT_EVERY = 2000
CHANCES = (0.0, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0)


def batch(samples: list[Sample], random: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Random crops, mirrored and turned. They come in twos, of one place under two candidates."""
    pictures, errors = [], []
    for index in random.integers(len(samples), size=BATCH // 2):
        part = samples[index].parts[0]
        margin, span = BORDER // PLACE, CROP // PLACE
        top, left = (random.integers(margin, side - span - margin + 1) for side in part.errors.shape[2:])
        axes, turned = [axis for axis in (1, 2) if random.random() < 0.5], random.random() < 0.5
        for candidate in random.choice(len(part.errors), 2, replace=False):
            seen = part.pictures[:, PLACE * top :, PLACE * left :][:, :CROP, :CROP][[0, 1 + candidate]].flip(axes)
            wanted = part.errors[candidate, :, top : top + span, left : left + span].flip(axes)
            pictures.append(seen.mT if turned else seen)
            errors.append(wanted.mT if turned else wanted)
    return torch.stack(pictures), torch.stack(errors)


@torch.no_grad()
def tabulated(model: Forecast, samples: list[Sample]) -> Table:
    """What the second network is told of each candidate, and what that truly gains once it is faded."""
    inputs, gains, margin = [], [], BORDER // PLACE
    for sample in samples:
        said, totals = [], torch.zeros(3, len(sample.facts))
        for part in sample.parts:
            with torch.autocast("cpu", enabled=has_short_floats()):
                places = model(torch.stack([part.pictures[:1].expand_as(part.pictures[1:]), part.pictures[1:]], 1))
            said.append(torch.stack(list(places)).flatten(2))
            shares = torch.tensor(0.0), forecast.fade(places.share), torch.tensor(1.0)
            errors = torch.stack([forecast.error_under(share, part.errors) for share in shares])
            totals += errors[..., margin:-margin, margin:-margin].sum((2, 3))
        inputs.append(torch.cat([forecast.summary(Places(*torch.cat(said, 2))), sample.facts], 1))
        gains.append(10 * (totals[0] / totals[1:]).log10().T)
    present = pad_sequence([torch.ones(len(row), dtype=torch.bool) for row in gains], True)
    meant = torch.tensor([sample.meant for sample in samples])
    faded, unfaded = pad_sequence(gains, True).unbind(2)
    return Table(pad_sequence(inputs, True), faded, unfaded, present, meant)


@torch.no_grad()
def report(model: Prospect, table: Table) -> str:
    said, rows = model(table.inputs), torch.arange(len(table.inputs))
    chosen = said[..., 0].masked_fill(~table.present, -1e9).argmax(1)
    gains, chances = table.gains[rows, chosen], said[rows, chosen, 1].sigmoid()
    best, blurred = table.gains.masked_fill(~table.present, -1e9).amax(1), ~table.meant
    error = (said[rows, chosen, 0] - gains)[blurred].square().mean().sqrt()
    lines = [f"the choice gains {gains[blurred].mean():.2f} dB of {best[blurred].mean():.2f}, foreseen to {error:.2f}"]
    for least, most in zip(CHANCES, CHANCES[1:], strict=False):
        better = ((gains > LEAST_GAIN) & blurred)[(least < chances) & (chances <= most)]
        lines.append(f"a chance from {least} to {most}: {better.sum()} of {len(better)} are better")
    return "\n".join(lines)


def fit(path: Path, checkpoint: Path, assets: Path, steps: int) -> None:
    samples = [one for one in read(path) if min(one.parts[0].pictures.shape[1:]) >= CROP + 2 * BORDER]
    descent, random = Descent(Forecast(), steps), np.random.default_rng(1)
    used, held_out = ([one for one in samples if (one.scene % HELD_OUT == 0) == held] for held in (False, True))
    if checkpoint.exists():
        random = descent.resume(checkpoint)
    while descent.step < steps:
        pictures, errors = batch(used, random)
        with torch.autocast("cpu", enabled=has_short_floats()):
            said = descent.model(pictures)
        descent.descend(forecast.loss(said, errors))
        if descent.step % REPORT_EVERY == 0 or descent.step == steps:
            descent.save(checkpoint, random)
            descent.mean.network.save(assets / "forecast.safetensors")
            with torch.no_grad():
                batches = (batch(held_out, np.random.default_rng(seed)) for seed in range(60))
                losses = torch.stack([forecast.loss(descent.mean(pictures), errors) for pictures, errors in batches])
            print(f"step {descent.step}: a loss of {losses.mean():.3f}", flush=True)
    model = prospect.fitted(tabulated(descent.mean, used))
    model.save(assets / "prospect.safetensors")
    print(report(model, tabulated(descent.mean, held_out)))
