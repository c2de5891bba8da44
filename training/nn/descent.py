"""Gradient descent: Muon for the inner layers, Adam for the rest, a running mean of the weights, and checkpoints."""

import copy
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from .network import Network

MUON_RATE = 0.008
ADAM_RATE = 0.0015
MOMENTUM = 0.93
# For each unit of Muon's rate.
WEIGHT_DECAY = 0.025
LARGEST_GRADIENT = 2.0
WARM_UP = 150
# The rates are level, and then fall in a line over this share of the steps.
COOL_DOWN = 0.6
# The mean of the weights reaches back about this many steps.
MEMORY = 300


@cache
def has_short_floats() -> bool:
    """Where the processor has bfloat16 it halves the time, and elsewhere it would take far longer."""
    return Path("/proc/cpuinfo").exists() and "avx512_bf16" in Path("/proc/cpuinfo").read_text()


def orthogonalised(matrices: Tensor) -> Tensor:
    """Muon's direction: the Newton-Schulz iteration brings every singular value near 1."""
    tall = matrices.shape[1] > matrices.shape[2]
    wide = (matrices.mT if tall else matrices) / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = wide @ wide.mT
        wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), wide, beta=3.4445)
    return wide.mT if tall else wide


class Descent:
    """Fits `model` in so many `steps`. `mean` is the model to keep."""

    def __init__(self, model: nn.Module, steps: int, rate: float = 1.0) -> None:
        self.model, self.steps, self.rate, self.step = model.to(memory_format=torch.channels_last), steps, rate, 0
        self.mean = copy.deepcopy(model)
        inner = [weight for part in model.modules() if isinstance(part, Network) for weight in part.inner_weights()]
        alike = defaultdict(list)
        for weight in inner:
            alike[weight.shape].append(weight)
        self.groups = list(alike.values())
        self.momenta = [torch.zeros(len(group), len(group[0]), group[0][0].numel()) for group in self.groups]
        rest = [value for value in model.parameters() if all(value is not weight for weight in inner)]
        self.adam = torch.optim.Adam(rest, betas=(0.9, 0.99), fused=True)

    @property
    def progress(self) -> float:
        return self.step / self.steps

    def descend(self, loss: Tensor) -> None:
        """One step. A gradient that is not finite is passed over."""
        share = self.rate * min((self.step + 1) / WARM_UP, 1, (1 - self.progress) / COOL_DOWN)
        self.step += 1
        self.model.zero_grad()
        torch.autograd.backward(loss)
        if not nn.utils.clip_grad_norm_(self.model.parameters(), LARGEST_GRADIENT, foreach=True).isfinite():
            return
        self.adam.param_groups[0]["lr"] = ADAM_RATE * share
        self.adam.step()
        with torch.no_grad():
            for group, momentum in zip(self.groups, self.momenta, strict=True):
                gradients = torch.stack([weight.grad.flatten(1) for weight in group])
                directions = orthogonalised(gradients.lerp_(momentum.lerp_(gradients, 1 - MOMENTUM), MOMENTUM))
                stride = MUON_RATE * share * max(1, momentum.shape[1] / momentum.shape[2]) ** 0.5
                for weight, direction in zip(group, directions, strict=True):
                    weight.mul_(1 - WEIGHT_DECAY * MUON_RATE * share).sub_(direction.view(weight.shape), alpha=stride)
            for mean, value in zip(self.mean.parameters(), self.model.parameters(), strict=True):
                mean.lerp_(value, max(1 / MEMORY, 5 / (self.step + 4)))

    def save(self, path: Path, sampler: object) -> None:
        """All that it takes to go on as if there had been no break, with the state of whatever draws the batches."""
        parts = {"model": self.model, "mean": self.mean, "adam": self.adam}
        state = {name: part.state_dict() for name, part in parts.items()}
        unfinished = path.with_suffix(".part")
        torch.save({**state, "momenta": self.momenta, "step": self.step, "sampler": sampler}, unfinished)
        unfinished.replace(path)

    def resume(self, path: Path) -> Any:
        """Goes on from a checkpoint, and returns the sampler's state."""
        state = torch.load(path, weights_only=False)
        for name, part in {"model": self.model, "mean": self.mean, "adam": self.adam}.items():
            part.load_state_dict(state[name])
        self.momenta, self.step = state["momenta"], state["step"]
        return state["sampler"]
