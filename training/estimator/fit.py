"""Fits both networks of the trained step together."""

import random
from functools import partial
from pathlib import Path

import torch
from nn.descent import Descent, Span
from nn.device import Recorded, batch_factor
from torch import Tensor

from .loss import Terms, terms
from .pool import Pool
from .shots import Shots
from .turn import Turn, viewed

STEPS = 30_000
# The sides of the crops, how many make a batch on a CPU, and their shares of the steps at the start and at the end.
# Small ones teach the most for their cost, and large ones teach how thin a kernel may be on good evidence.
BATCHES = ((80, 8, 0.7, 0.2), (96, 7, 0.3, 0.3), (128, 5, 0.0, 0.3), (192, 3, 0.0, 0.2))
POOL = 256
# The share of the cases that start from a spoilt true kernel, at the start and at the end.
HELPED = (0.65, 0.35)
# From this share of the steps on, the pool and the loss are wary of finding too much, and large crops come sooner.
WARY_FROM = 0.35
# Earlier weights take up the course at this share of it.
GOES_ON_FROM = 0.6
REPORT_EVERY = 2000


def take_turn(turn: Turn, pool: Pool, side: int, count: int) -> Tensor:
    """The terms of the loss for a batch, whose cases move on. A kernel should be that of where its evidence lay."""
    (chosen, places, corners), shots = pool.draw(side, count), pool.shots
    (view, sharp), start = viewed(*shots.crops(places, corners, side)), pool.kernels[chosen][:, None]
    outcome = turn(view, start)
    truth = shots.kernels(shots.nearest(places, corners + side / 2, outcome.focus))[:, None]
    pool.advance(chosen, outcome.kernel.detach()[:, 0])
    return torch.stack(terms(outcome, start, truth, sharp, shots.linear[places.shot], pool.wary))


def summary(means: Tensor) -> str:
    return ", ".join(f"{name} {mean:.3f}" for name, mean in zip(Terms._fields, means.tolist(), strict=True))


@torch.no_grad()
def check(turn: Turn, shots: Shots) -> str:
    """The loss on the scenes that are held out, whose cases all start from a point."""
    pool = Pool(shots, POOL, held_out=True, helped=0.0, wary=True)
    return summary(torch.stack([take_turn(turn.eval(), pool, 96, 64) for _ in range(60)]).mean(0))


def fit(samples: Path, checkpoint: Path, assets: Path, span: Span) -> None:
    shots, descent, factor = Shots(samples), Descent(Turn(), span), batch_factor()
    descent.resume(checkpoint, {assets / f"{name}.safetensors": part for name, part in descent.model.named_children()})
    pool = Pool(shots, POOL * factor, held_out=False, helped=HELPED[0], wary=False)
    recent = torch.zeros(len(Terms._fields))

    def step(side: int, count: int) -> None:
        loss = take_turn(descent.model, pool, side, count)
        descent.descend(loss.sum())
        recent.lerp_(loss.detach().nan_to_num(), 2 / REPORT_EVERY)

    steps = [Recorded(partial(step, side, count * factor)) for side, count, _, _ in BATCHES]

    def any_step() -> None:
        progress = GOES_ON_FROM + (1 - GOES_ON_FROM) * descent.progress if span.goes_on else descent.progress
        is_wary = progress >= WARY_FROM
        late = progress ** (1 if is_wary else 2)
        pool.helped.fill_(HELPED[0] + progress * (HELPED[1] - HELPED[0]))
        pool.wary.fill_(is_wary)
        random.choices(steps, [first + late * (last - first) for _, _, first, last in BATCHES])[0]()

    for done in descent.run(any_step, pool.take_in_new_shots, REPORT_EVERY, checkpoint):
        print(f"step {done}, {shots.count} shots: {summary(recent)}", flush=True)
        descent.mean.edges.save(assets / "edges.safetensors")
        descent.mean.path.save(assets / "path.safetensors")
    print(f"held out: {check(descent.mean, shots)}")
