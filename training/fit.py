"""Fits the network to the samples that the crate has made, and writes its weights and the test's reference."""

import argparse
import copy
import math
from pathlib import Path

import numpy as np
import torch
from network import HINTS, PLANES, TRUTH, Network
from torch import Tensor

SIDE = 176
CROP = 96
BATCH = 8
# One sample in so many is kept out of training, to report on.
HELD_OUT = 50
MUON_RATE = 0.01
ADAM_RATE = 0.002
# From red, green and blue to the opponent colours.
OPPONENT = torch.tensor([[1.0, 1.0, 1.0], [1.0, 0.0, -1.0], [1.0, -2.0, 1.0]])
OPPONENT /= OPPONENT.norm(dim=1, keepdim=True)
REFERENCE_SIZE = (24, 40)


class Samples:
    def __init__(self, path: Path) -> None:
        layout = np.dtype([("hints", "<f4", HINTS), ("planes", "<f2", (PLANES, SIDE, SIDE))])
        self.all = np.memmap(path, layout, "r")
        self.held_out = np.flatnonzero(np.arange(len(self.all)) // 2 % HELD_OUT == 0)
        self.used = np.setdiff1d(np.arange(len(self.all)), self.held_out)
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


def orthogonalised(matrix: Tensor) -> Tensor:
    """Muon's direction: the Newton-Schulz iteration brings every singular value near 1."""
    tall = matrix.shape[0] > matrix.shape[1]
    wide = (matrix.T if tall else matrix) / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = wide @ wide.T
        wide = 3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide
    return wide.T if tall else wide


@torch.no_grad()
def gain(network: Network, samples: Samples) -> float:
    """In dB, over the samples that are held out."""
    gains = []
    for index in samples.held_out:
        planes = torch.from_numpy(samples.all["planes"][index : index + 1].astype(np.float32))
        result = network(planes, torch.from_numpy(samples.all["hints"][index : index + 1].copy()))
        before, after = (errors(value, planes[:, TRUTH]).square().mean() + 1e-5 for value in (planes[:, :3], result))
        gains.append(10 * math.log10(before / after))
    return float(np.mean(gains))


def fit(network: Network, samples: Samples, steps: int, rate: float, weights: Path, bfloat16: bool) -> None:
    outer = ("hints", "stem", "head")
    inner = [value for name, value in network.named_parameters() if value.dim() == 4 and not name.startswith(outer)]
    rest = [value for value in network.parameters() if all(value is not other for other in inner)]
    momenta = [torch.zeros_like(value) for value in inner]
    adam = torch.optim.Adam(rest, betas=(0.9, 0.99))
    average = copy.deepcopy(network)
    for step in range(1, steps + 1):
        share = rate * min(step / 200, 1 - (step - 1) / steps)
        planes, hints = samples.batch()
        network.zero_grad()
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            result = network(planes, hints)
        torch.autograd.backward(loss(errors(result, planes[:, TRUTH])))
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        adam.param_groups[0]["lr"] = ADAM_RATE * share
        adam.step()
        with torch.no_grad():
            for value, momentum in zip(inner, momenta, strict=True):
                assert value.grad is not None
                ahead = torch.lerp(value.grad, momentum.lerp_(value.grad, 0.05), 0.95)
                value.mul_(1 - 0.02 * MUON_RATE * share)
                value.sub_(orthogonalised(ahead.flatten(1)).reshape(value.shape), alpha=MUON_RATE * share)
            for mean, value in zip(average.parameters(), network.parameters(), strict=True):
                mean.lerp_(value, max(0.003, 5 / (step + 4)))
        if step % 1000 == 0 or step == steps:
            weights.write_bytes(average.stored())
            print(f"step {step}: {gain(average, samples):+.3f} dB on samples held out", flush=True)


@torch.no_grad()
def reference(network: Network) -> bytes:
    """A drawn sample and the network's answer to it, as floats: four hints, eleven planes, three planes."""
    generator = torch.Generator().manual_seed(1)
    planes = 0.03 * torch.randn(1, PLANES, *REFERENCE_SIZE, generator=generator)
    planes[:, 0:9:3] += 0.4 + 0.6 * (torch.arange(REFERENCE_SIZE[1]) % 13 < 6)
    hints = torch.tensor([[0.012, 0.03, 1.0, 6.0]])
    parts = [hints, planes[:, : TRUTH.start], network(planes, hints)]
    return np.concatenate([part.numpy().ravel() for part in parts]).astype("<f4").tobytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--steps", type=int, default=26_000)
    parser.add_argument("--resume", type=Path, help="weights to go on from")
    parser.add_argument("--rate", type=float, default=1.0, help="a factor on the learning rates")
    parser.add_argument("--bfloat16", action="store_true", help="a third quicker on a CPU that has this format")
    args = parser.parse_args()
    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    network = Network()
    if args.resume:
        network.load(args.resume.read_bytes())
    for parameter in network.parameters():
        if parameter.dim() == 4:
            parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
    fit(network, Samples(args.samples), args.steps, args.rate, args.weights, args.bfloat16)
    network.load(args.weights.read_bytes())
    args.reference.write_bytes(reference(network))


if __name__ == "__main__":
    main()
