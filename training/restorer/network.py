"""The restoration's network, as src/restore/network.rs carries it out."""

import torch
from nn.network import squashed, u_net
from torch import Tensor, nn
from torch.nn import functional

# The planes of a sample, in opponent colours: see src/probe/training/sample.rs.
SHARP, PHOTO, FIRST = slice(0, 3), slice(3, 6), slice(6, 9)
MISFIT, DETAIL, TRUTH = slice(9, 10), slice(10, 11), slice(11, 14)
PLANES = 14
FEATURES = 11
HINTS = 4
CORRECTION = 0.05


def features(planes: Tensor, hints: Tensor) -> Tensor:
    """`hints` holds the noise, the kernel's norm, 1 for linear light, and the passes of total variation."""
    noise, norm, linear, passes = hints.view(-1, HINTS, 1, 1).split(1, 1)
    told = torch.cat([torch.log(noise / 0.01), 0.5 * torch.log(norm / 0.02), 2 * linear - 1, passes / 8 - 1], 1)
    sharp = planes[:, SHARP]
    grey = torch.tensor([0.8, 0.0, 0.0]).view(1, 3, 1, 1)
    parts = [
        2 * (sharp - grey),
        6 * (planes[:, PHOTO] - sharp),
        12 * (planes[:, FIRST] - sharp),
        planes[:, MISFIT] * (0.5 / noise),
        12 * planes[:, DETAIL],
    ]
    return torch.cat([squashed(torch.cat(parts, 1)), told.expand(-1, -1, *planes.shape[2:])], 1)


class Restorer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.network = u_net(FEATURES + HINTS, (24, 32, 64), 6, pooled=False)

    def forward(self, planes: Tensor, hints: Tensor) -> Tensor:
        correction, to_photo, to_first, to_detail = self.network(features(planes, hints)).split([3, 1, 1, 1], 1)
        sharp = planes[:, SHARP]
        result: Tensor = sharp + CORRECTION * correction
        result = result + to_photo * (planes[:, PHOTO] - sharp) + to_first * (planes[:, FIRST] - sharp)
        return result + functional.pad(to_detail * planes[:, DETAIL], (0, 0, 0, 0, 0, 2))
