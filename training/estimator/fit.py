"""Fits both networks of the trained step together."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import torch
from nn.descent import Descent
from torch import Tensor

from .loss import terms
from .pool import Pool
from .shots import Shots
from .turn import Turn, viewed

STEPS = 30_000
# The sides of the crops, how many make a batch, and their shares of the steps at the start and at the end. Small ones
# teach the most for their cost, and large ones teach the path network how thin a kernel may be on good evidence.
BATCHES = ((80, 8, 0.7, 0.2), (96, 7, 0.3, 0.3), (128, 5, 0.0, 0.3), (192, 3, 0.0, 0.2))
# The share of the cases that start from a spoilt true kernel, at the start and at the end.
HELPED = (0.65, 0.35)
# From this share of the steps on, the pool and the loss are wary of finding too much, and large crops come sooner.
WARY_FROM = 0.35
REPORT_EVERY = 500
CHECK_EVERY = 4000


def take_turn(turn: Turn, pool: Pool, side: int, count: int) -> dict[str, Tensor]:
    """The terms of the loss for a batch, whose cases move on."""
    chosen, shots = pool.draw(side, count), pool.shots
    cases = [pool.cases[index] for index in chosen]
    crops, truth, start = (
        torch.from_numpy(np.stack(arrays).astype(np.float32))
        for arrays in (
            [pool.crop(case, side) for case in cases],
            [shots.kernel(case.place)[None] for case in cases],
            [case.kernel[None] for case in cases],
        )
    )
    linear = torch.from_numpy(shots.linear[[case.place.shot for case in cases]])
    view, sharp = viewed(*crops.split(1, 1))
    outcome = turn(view, start)
    for index, kernel in zip(chosen, outcome.kernel.detach().numpy(), strict=True):
        pool.advance(index, kernel[0])
    return terms(outcome, start, truth, sharp, linear, pool.wary)


def summary(losses: list[dict[str, float]]) -> str:
    columns = defaultdict(list)
    for loss in losses:
        for name, value in loss.items():
            columns[name].append(value)
    return ", ".join(f"{name} {np.mean(values):.3f}" for name, values in columns.items())


def plain(loss: dict[str, Tensor]) -> dict[str, float]:
    return {name: value.item() for name, value in loss.items()}


@torch.no_grad()
def check(turn: Turn, shots: Shots) -> str:
    """The loss on the scenes that are held out, whose cases all start from a point."""
    pool = Pool(shots, shots.held_out.tolist(), 2, 0.0, wary=True)
    pool.cases = pool.cases[:64]
    return summary([plain(take_turn(turn, pool, 96, 8)) for _ in range(80)])


def fit(samples: Path, checkpoint: Path, assets: Path, steps: int) -> None:
    shots, descent = Shots(samples), Descent(Turn(), steps)
    pool = Pool(shots, shots.used.tolist(), 1, HELPED[0], wary=False)
    if checkpoint.exists():
        pool.cases, pool.random = descent.resume(checkpoint)
    losses = []
    while descent.step < steps:
        pool.helped = HELPED[0] + descent.progress * (HELPED[1] - HELPED[0])
        pool.wary = descent.progress >= WARY_FROM
        late = descent.progress ** (1 if pool.wary else 2)
        shares = [first + late * (last - first) for _, _, first, last in BATCHES]
        side, count, _, _ = BATCHES[pool.random.choice(len(BATCHES), p=shares)]
        loss = take_turn(descent.model, pool, side, count)
        descent.descend(torch.stack(list(loss.values())).sum())
        losses.append(plain(loss))
        if descent.step % REPORT_EVERY == 0 or descent.step == steps:
            print(f"step {descent.step}: {summary(losses)}", flush=True)
            losses = []
            descent.save(checkpoint, (pool.cases, pool.random))
            descent.mean.edges.save(assets / "edges.safetensors")
            descent.mean.path.save(assets / "path.safetensors")
        if descent.step % CHECK_EVERY == 0 or descent.step == steps:
            print(f"held out: {check(descent.mean, shots)}", flush=True)
