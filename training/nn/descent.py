"""Gradient descent: Muon for the inner layers, Adam for the rest, a running mean of the weights, and checkpoints."""

import copy
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import torch
from torch import Tensor, nn

from .device import is_card, short_floats
from .network import Network
from .records import TAKE_IN_EVERY

MUON_RATE = 0.008
ADAM_RATE = 0.0015
# A factor on both from earlier weights. The full rates undo more than an hour on a CPU wins back.
GOING_ON = 0.4
MOMENTUM = 0.93
# For each unit of Muon's rate.
WEIGHT_DECAY = 0.025
LARGEST_GRADIENT = 2.0
WARM_UP = 150
# The rates are level, and then fall in a line over this share of the steps.
COOL_DOWN = 0.6
# The mean of the weights reaches back about this many steps.
MEMORY = 300


def orthogonalised(matrices: Tensor) -> Tensor:
    """Muon's direction: the Newton-Schulz iteration brings every singular value near 1."""
    tall = matrices.shape[1] > matrices.shape[2]
    wide = (matrices.mT if tall else matrices) / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    with short_floats():
        for _ in range(5):
            gram = wide @ wide.mT
            wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), wide, beta=3.4445)
    return (wide.mT if tall else wide).float()


@dataclass
class Span:
    """How long to fit: so many steps, or so many seconds if those end sooner; and whether from earlier weights."""

    steps: int
    seconds: float = math.inf
    goes_on: bool = False


class Descent:
    """Fits `model`. `mean` is the model to keep."""

    def __init__(self, model: nn.Module, span: Span, rate: float = 1.0) -> None:
        self.model, self.span = model.to(memory_format=torch.channels_last), span
        self.rate, self.step, self.progress = rate * (GOING_ON if span.goes_on else 1), 0, 0.0
        self.mean = copy.deepcopy(model)
        inner = [weight for part in model.modules() if isinstance(part, Network) for weight in part.inner_weights()]
        alike = defaultdict(list)
        for weight in inner:
            alike[weight.shape].append(weight)
        self.groups = list(alike.values())
        self.momenta = [torch.zeros(len(group), len(group[0]), group[0][0].numel()) for group in self.groups]
        rest = [value for value in model.parameters() if all(value is not weight for weight in inner)]
        # Tensors, so that a recorded step sees them change.
        self.share, self.forgetting = torch.zeros(()), torch.zeros(())
        self.adam = torch.optim.Adam(rest, torch.zeros(()), (0.9, 0.99), fused=True, capturable=is_card())

    def steps(self) -> Iterator[int]:
        """Sets the rates for each step in turn."""
        start, before = time.monotonic(), self.progress
        while self.progress < 1:
            self.step += 1
            self.share.fill_(self.rate * min(self.step / WARM_UP, 1, (1 - self.progress) / COOL_DOWN))
            self.forgetting.fill_(max(1 / MEMORY, 5 / (self.step + 4)))
            self.progress = max(self.step / self.span.steps, before + (time.monotonic() - start) / self.span.seconds)
            yield self.step

    def run(
        self, step: Callable[[], None], take_in: Callable[[], None], period: int, checkpoint: Path
    ) -> Iterator[int]:
        """Takes every step. It saves a checkpoint and pauses every so many, and at the end."""
        for done in self.steps():
            step()
            if done % TAKE_IN_EVERY == 0:
                take_in()
            if done % period == 0 or self.progress >= 1:
                self.save(checkpoint)
                yield done

    def descend(self, loss: Tensor) -> None:
        """One step. A gradient that is not finite counts as 0."""
        values = list(self.model.parameters())
        gradients = torch.cat([gradient.flatten() for gradient in torch.autograd.grad(loss, values)])
        gradients = (gradients * (LARGEST_GRADIENT / gradients.norm()).clamp(max=1)).nan_to_num(0, 0, 0)
        with torch.no_grad():
            for value, gradient in zip(values, gradients.split([value.numel() for value in values]), strict=True):
                value.grad = gradient.view(value.shape)
            for value in self.adam.param_groups[0]["params"]:
                # The fused step needs both in one layout.
                value.grad = value.grad if value.ndim == 1 else torch.empty_like(value).copy_(value.grad)
            self.adam.param_groups[0]["lr"].copy_(ADAM_RATE * self.share)
            self.adam.step()
            kept = 1 - WEIGHT_DECAY * MUON_RATE * self.share
            for group, momentum in zip(self.groups, self.momenta, strict=True):
                gradients = torch.stack([weight.grad.flatten(1) for weight in group])
                directions = orthogonalised(gradients.lerp_(momentum.lerp_(gradients, 1 - MOMENTUM), MOMENTUM))
                directions *= MUON_RATE * max(1, momentum.shape[1] / momentum.shape[2]) ** 0.5 * self.share
                torch._foreach_mul_(group, kept)
                for weight, direction in zip(group, directions, strict=True):
                    weight.sub_(direction.view(weight.shape))
            means = list(self.mean.parameters())
            changes = torch._foreach_sub([*values], [*means])
            torch._foreach_mul_(changes, self.forgetting)
            torch._foreach_add_([*means], changes)

    def save(self, path: Path) -> None:
        """All that it takes to go on after a break."""
        parts = {"model": self.model, "mean": self.mean, "adam": self.adam}
        state = {name: part.state_dict() for name, part in parts.items()}
        unfinished = path.with_suffix(".part")
        torch.save({**state, "momenta": self.momenta, "step": self.step, "progress": self.progress}, unfinished)
        unfinished.replace(path)

    def resume(self, path: Path, earlier: dict[Path, Network]) -> None:
        """Goes on from a checkpoint, with batches that it has not seen; or else, if asked, from `earlier` weights."""
        if path.exists():
            state = torch.load(path, torch.get_default_device())
            for name, part in {"model": self.model, "mean": self.mean, "adam": self.adam}.items():
                part.load_state_dict(state[name])
            self.momenta, self.step, self.progress = state["momenta"], state["step"], state["progress"]
            torch.manual_seed(self.step)
        elif self.span.goes_on:
            for file, network in earlier.items():
                network.load(file)
