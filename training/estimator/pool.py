"""Cases that climb their pyramids, so that each turn is trained on the kernel that the last one left."""

import torch
from torch import Tensor

from .shots import NODES, SIDES, WINDOW, Places, Shots
from .spectra import centroids

# A case ends where its kernel would reach further than this, and starts from a point only where it reaches less.
FURTHEST = WINDOW / 2 + 1
FURTHEST_FROM_A_POINT = 7.0
# Between turns, taps under this share of the peak are dropped.
FAINT = 0.004


def taps() -> Tensor:
    return torch.arange(WINDOW) - float(WINDOW // 2)


def either(condition: Tensor, one: Tensor, other: Tensor) -> Tensor:
    return torch.where(condition.view(-1, *[1] * (other.ndim - 1)), one, other)


def normalised(kernels: Tensor) -> Tensor:
    return kernels / kernels.sum((1, 2), keepdim=True)


def recentred(kernels: Tensor, zooms: Tensor) -> Tensor:
    """Magnified about their centroids. At its own size one moves by whole pixels, and so stays as thin as it was."""
    middles = centroids(normalised(kernels))
    sources = taps() / zooms[:, None, None] + either(zooms == 1, middles.round(), middles)[..., None]
    down, across = (1 - (sources[..., None] - taps()).abs()).relu().unbind(1)
    return normalised(down @ kernels @ across.mT + 1e-12)


def softened(kernels: Tensor, sigmas: Tensor) -> Tensor:
    bell = torch.exp(-0.5 * ((taps()[:, None] - taps()) / sigmas[:, None, None]) ** 2)
    return normalised(bell @ kernels @ bell)


def smeared(kernels: Tensor) -> Tensor:
    """With a share of their weight drawn out along a line, as a scene's own lines leave it: mostly upright."""
    turned, tilted, length, start, share = torch.rand(5, len(kernels), 1, 1)
    angle = turned.round() * torch.pi / 2 + torch.randn_like(turned) * torch.where(tilted < 0.5, 0.05, 1.0)
    along = taps()[:, None] * angle.sin() + taps() * angle.cos() + 8 * (2 * start - 1).relu()
    across = taps()[:, None] * angle.cos() - taps() * angle.sin()
    line = normalised((1 - across.abs()).relu() * (along > 0) * (along < 3 + 15 * length) + 1e-12)
    both = torch.fft.rfft2(kernels) * torch.fft.rfft2(torch.fft.ifftshift(line, (1, 2)))
    return normalised(kernels + (0.1 + 1.1 * share) * torch.fft.irfft2(both).relu())


class Pool:
    """`helped` is the share of new cases that start from a spoilt true kernel, on any level.

    A pool that is `wary` also has what a grid meets most: blurs too slight for their level, starts that are too long,
    and crops with little in them. A network that begins on those learns to find nothing.
    """

    def __init__(self, shots: Shots, size: int, held_out: bool, helped: float, wary: bool) -> None:
        self.shots, self.held_out = shots, held_out
        self.helped, self.wary = torch.tensor(helped), torch.tensor(float(wary))
        self.chosen, self.count = torch.zeros(len(shots.bytes), dtype=torch.long), torch.tensor(0)
        self.take_in_new_shots()
        self.places, self.kernels = self.fresh(size)
        # Those that each has left on its level.
        self.turns = torch.full((size,), 2)

    def take_in_new_shots(self) -> None:
        chosen = self.shots.chosen(self.held_out)
        self.chosen[: len(chosen)] = chosen
        self.count.fill_(len(chosen))

    def anywhere(self, count: int) -> Places:
        lots = torch.randint(1 << 30, (3, count))
        coarsest = torch.full((count,), len(SIDES) - 1)
        return Places(self.chosen[lots[0] % self.count], lots[1] % NODES**2, lots[2] % 8, coarsest)

    def fresh(self, count: int) -> tuple[Places, Tensor]:
        shots, places, others = self.shots, self.anywhere(count), self.anywhere(count)
        kind, slight, lot = torch.rand(3, count)
        is_helped, reaches = kind < self.helped, shots.reaches(places)
        # One of the three finest levels on which the kernel fits, or else the coarsest.
        fitting = (reaches <= torch.where(is_helped, FURTHEST, FURTHEST_FROM_A_POINT)[:, None]).sum(1).clamp(min=1)
        levelled = places._replace(level=len(SIDES) - fitting + (lot * fitting.clamp(max=3)).long())
        is_shorter, is_slight = shots.reaches(others)[:, 0] < reaches[:, 0], ~is_helped & (slight < 0.6 * self.wary)
        columns = zip(others, places, levelled, strict=True)
        places = Places(*(either(is_slight, either(is_shorter, a, b), c) for a, b, c in columns))
        point = ((taps()[:, None] == 0) & (taps() == 0)).float().expand(count, -1, -1)
        stray = shots.kernels(self.anywhere(count))
        return places, either(is_helped, self.spoilt(places, stray), either(kind > 0.97, stray, point))

    def spoilt(self, places: Places, stray: Tensor) -> Tensor:
        """What a cell may be handed by its neighbours: their path, uneven, soft, of another size, with a stray part."""
        kernels = self.shots.kernels(places._replace(node=torch.randint_like(places.node, NODES**2)))
        uneven, soft, smaller, smear, share = torch.rand(5, len(kernels))
        paces, phases = torch.rand(2, 2, len(kernels), 4, 1)
        down, across = torch.cos(0.6 * paces * taps() + 2 * torch.pi * phases)
        kernels = kernels * torch.exp(uneven[:, None, None] * down.mT @ across)
        kernels = recentred(softened(kernels, 0.2 + 1.1 * soft), 1.1 - 0.35 * smaller)
        kernels = either(smear < 0.25 * self.wary, smeared(kernels), kernels)
        return recentred(kernels + 0.6 * share[:, None, None] ** 4 * stray, torch.ones_like(share))

    def draw(self, side: int, count: int) -> tuple[Tensor, Places, Tensor]:
        """Cases whose levels have room for a crop of this side, with their places and their crops' corners."""
        keys = torch.rand(len(self.turns)) + (self.shots.sides[self.places.level] >= side)
        chosen = keys.topk(count).indices
        places = Places(*(column[chosen] for column in self.places))
        return chosen, places, self.shots.corners(places, side, torch.rand(count) > 0.25 * self.wary)

    def advance(self, chosen: Tensor, kernels: Tensor) -> None:
        places, turns = Places(*(column[chosen] for column in self.places)), self.turns[chosen] - 1
        climbs = turns == 0
        level = places.level - climbs.long()
        turns = torch.where(climbs, torch.randint_like(turns, 1, 3) + (level == 0), turns)
        kernels = kernels * (kernels > FAINT * kernels.amax((1, 2), keepdim=True))
        kernels = recentred(kernels, torch.where(climbs, 2**0.5, 1.0))
        reach = self.shots.reaches(places).gather(1, level.clamp(min=0)[:, None])[:, 0]
        ends = (level < 0) | (reach > FURTHEST) | ~kernels.sum((1, 2)).isfinite()
        new_places, new_kernels = self.fresh(len(chosen))
        columns = (*self.places, self.kernels, self.turns)
        news, olds = (*new_places, new_kernels, torch.full_like(turns, 2)), (*places[:3], level, kernels, turns)
        for column, new, old in zip(columns, news, olds, strict=True):
            column.index_copy_(0, chosen, either(ends, new, old))
