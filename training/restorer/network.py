"""The restoration's network, as src/restore/network.rs carries it out."""

import torch
from nn.network import squashed, u_net
from torch import Tensor, nn

# The planes of a sample, in opponent colours: see src/probe/training/sample.rs.
SHARP, PHOTO, FIRST = slice(0, 3), slice(3, 6), slice(6, 9)
MISFIT, DETAIL = slice(9, 10), slice(10, 11)
STRONG, SLIGHT, TRUTH = slice(11, 14), slice(14, 15), slice(15, 18)
PLANES = 18
FEATURES = 15
HINTS = 5
CORRECTION = 0.05
MIDDLE_GREY = 0.8


def told(hints: Tensor) -> Tensor:
    """`hints` holds the noise, the kernel's norm, 1 for linear light, the steps of ADMM, and the uncertainty."""
    noise, norm, linear, steps, uncertainty = hints.view(-1, HINTS, 1, 1).split(1, 1)
    parts = [(noise / 0.01).log(), 0.5 * (norm / 0.02).log(), 2 * linear - 1, steps / 8 - 1, 3 * uncertainty.sqrt() - 1]
    return torch.cat(parts, 1)


class Restorer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.network = u_net(FEATURES + HINTS, (24, 32, 64, 64), 12, pooled=False, deeper=(2, 3))

    def forward(self, planes: Tensor, hints: Tensor) -> Tensor:
        sharp, detail = planes[:, SHARP], planes[:, DETAIL]
        photo, first, strong = (planes[:, other] - sharp for other in (PHOTO, FIRST, STRONG))
        slight = planes[:, SLIGHT] - sharp[:, :1]
        misfit = planes[:, MISFIT] * (0.5 / hints[:, 0].view(-1, 1, 1, 1))
        own = 2 * torch.cat([sharp[:, :1] - MIDDLE_GREY, sharp[:, 1:]], 1)
        seen = squashed(torch.cat([own, 6 * photo, 12 * first, misfit, 12 * detail, 12 * strong, 24 * slight], 1))
        said = self.network(torch.cat([seen, told(hints).expand(-1, -1, *planes.shape[2:])], 1)).float()
        correction, to_detail, brightness_gates, colour_gates = said.split([3, 1, 4, 4], 1)
        brightness = torch.cat([photo[:, :1], first[:, :1], strong[:, :1], slight], 1)
        colour = torch.stack([photo[:, 1:], first[:, 1:], strong[:, 1:], -sharp[:, 1:]], 1)
        moves = [
            (brightness_gates * brightness).sum(1, keepdim=True) + to_detail * detail,
            (colour_gates[:, :, None] * colour).sum(1),
        ]
        result: Tensor = sharp + CORRECTION * correction + torch.cat(moves, 1)
        return result
