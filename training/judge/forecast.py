"""The judge's first network, as src/judge/forecast.rs carries it out."""

from typing import NamedTuple

import torch
from nn.network import Layer, Network, block, squashed
from torch import Tensor, nn
from torch.nn import functional

PLACE = 8
UNIT = 25.0
CLIPPED = 0.985
FADE = (0.2, 0.55)
# Errors far under this are not seen.
FLOOR = 1e-4
# A place is crisp to the degree that the photo keeps from the first to the second of these shares of its detail.
CRISP = (0.25, 0.5)
# The side, in places, of a square that a subject would fill.
SUBJECT = 8
WIDTHS = (16, 32, 48, 64)
OUTPUTS = 6


class Places(NamedTuple):
    """The errors and the detail are logarithms, and `crisp` is log odds."""

    before: Tensor
    after: Tensor
    faded: Tensor
    share: Tensor
    detail: Tensor
    crisp: Tensor


def slopes(plane: Tensor) -> Tensor:
    down, across = (((torch.minimum(at, at.flip(0)) - 1) / 5).clamp(0, 1) for at in map(torch.arange, plane.shape[2:]))
    return torch.cat([plane.roll(-1, 3) - plane, plane.roll(-1, 2) - plane], 1) * (2 * down[:, None] * across)


class Forecast(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        layers: list[Layer] = []
        for level, (above, width) in enumerate(zip((10, *WIDTHS), WIDTHS, strict=False), 1):
            layers += [Layer("descend", level - 1, level, "set", above, width), *block(level, 5, width)]
        self.network = Network([*layers, *block(4, 5, WIDTHS[-1]), Layer("ascend", 4, 0, "set", WIDTHS[-1], OUTPUTS)])

    def forward(self, pictures: Tensor) -> Places:
        """`pictures` holds a photo and its restoration, as bytes."""
        photo, result = (pictures / 255).split(1, 1)
        own, new, flaws = slopes(photo), slopes(result), (photo >= CLIPPED).float()
        changes = torch.cat([own, new - own, 0.7 * new, result - photo, (result >= CLIPPED).float() - flaws], 1)
        said = self.network(torch.cat([squashed(UNIT * changes), 3 * (photo - 0.4), 2 * flaws], 1)).float()
        before, after, faded, share, detail, crisp = said.unbind(1)
        start = 2 * before - 7
        return Places(start, start + after, start + faded, (2 * share + 1).sigmoid(), 2 * detail - 7, 2 * crisp - 2)


def error_under(share: Tensor, errors: Tensor) -> Tensor:
    before, after, product = errors.unbind(1)[:3]
    return (1 - share) ** 2 * before + share**2 * after + 2 * share * (1 - share) * product + FLOOR


def fade(share: Tensor) -> Tensor:
    return ((share - FADE[0]) / (FADE[1] - FADE[0])).clamp(0, 1)


def loss(said: Places, errors: Tensor) -> Tensor:
    before, after, _, detail, kept = (errors + FLOOR).unbind(1)
    wanted = torch.stack([before, after, error_under(fade(said.share.detach()), errors), detail], 1)
    found = torch.stack([said.before, said.after, said.faded, said.detail], 1).clamp(max=3).exp()
    crisp = ((kept - CRISP[0]) / (CRISP[1] - CRISP[0])).clamp(0, 1)
    total = 2 * functional.binary_cross_entropy_with_logits(said.crisp, crisp)
    # Sums over many places must be right too, which the logarithms of single ones do not ensure.
    for side in (2, before.shape[1]):
        misses = (functional.avg_pool2d(found, side) / functional.avg_pool2d(wanted, side)).log()
        for weight, miss in ((0.3, misses[:, ::3]), (1.5, misses[:, 1:3] - misses[:, :1])):
            total = total + weight * functional.smooth_l1_loss(miss, torch.zeros_like(miss), beta=0.3)
        total = total + functional.avg_pool2d(error_under(said.share, errors), side).log().mean()
    return total


def summary(said: Places) -> Tensor:
    """Of all the places of each picture."""
    subject = functional.avg_pool2d(said.crisp.sigmoid(), SUBJECT, SUBJECT // 2).amax((1, 2))
    said = Places(*(values.flatten(1) for values in said))
    logarithms = (said.before, said.after, said.faded, said.detail)
    before, after, faded, detail = (values.clamp(-12, 2).exp() for values in logarithms)
    share, crisp = said.share, said.crisp.sigmoid()
    all_before, all_detail = before.mean(-1), detail.mean(-1)
    terms = [
        (all_before / faded.mean(-1)).log(),
        (all_before / after.mean(-1)).log(),
        (before / faded).log().mean(-1),
        (before / after).log().mean(-1),
        ((after - before).relu().mean(-1) / all_before + 0.01).log(),
        share.mean(-1),
        (share * before).mean(-1) / all_before,
        all_before.log(),
        (all_before / all_detail).log(),
        ((before / detail).log() * detail).mean(-1) / all_detail,
        (crisp.mean(-1) + 0.003).log(),
        ((crisp * detail).mean(-1) / all_detail + 0.003).log(),
        subject,
    ]
    return torch.stack(terms, -1)
