"""Cases that climb their pyramids, so that each turn is trained on the kernel that the last one left."""

from dataclasses import dataclass, replace

import numpy as np

from .shots import NODES, SIDES, WINDOW, Floats, Place, Shots

SIZE = 256
# A case ends where its kernel would reach further than this, and starts from a point only where it reaches less.
FURTHEST = WINDOW / 2 + 1
FURTHEST_FROM_A_POINT = 7.0
# Between turns, taps under this share of the peak are dropped.
FAINT = 0.004
PLACES = np.arange(WINDOW, dtype=np.float32) - WINDOW // 2
POINT = np.outer(PLACES == 0, PLACES == 0).astype(np.float32)


@dataclass
class Case:
    place: Place
    kernel: Floats
    # Those that it has left on this level.
    turns: int


def normalised(kernel: Floats) -> Floats:
    result: Floats = kernel / kernel.sum()
    return result


def recentred(kernel: Floats, zoom: float) -> Floats:
    """Magnified about its centroid. At its own size it moves by whole pixels, and so stays as thin as it was."""
    middles = [kernel.sum(axis) @ PLACES / kernel.sum() for axis in (1, 0)]
    sources = [PLACES / zoom + (round(middle) if zoom == 1 else middle) for middle in middles]
    down, across = (np.maximum(1 - np.abs(source[:, None] - PLACES), 0) for source in sources)
    moved: Floats = (down @ kernel @ across.T + 1e-12).astype(np.float32)
    return normalised(moved)


def softened(kernel: Floats, sigma: float) -> Floats:
    bell = np.exp(-0.5 * ((PLACES[:, None] - PLACES) / sigma) ** 2)
    return normalised(bell @ kernel @ bell)


def smeared(kernel: Floats, random: np.random.Generator) -> Floats:
    """With a share of its weight drawn out along a line, as a scene's own lines leave it. Those are mostly upright."""
    angle = random.integers(2) * np.pi / 2 + random.normal() * random.choice([0.05, 1.0])
    steps = np.arange(1, random.integers(4, 20)) - random.integers(2) * random.integers(8)
    shifts = np.rint(steps[:, None] * [np.sin(angle), np.cos(angle)]).astype(np.int64)
    line = np.mean([np.roll(kernel, shift, (0, 1)) for shift in shifts], 0)
    return normalised(kernel + random.uniform(0.1, 1.2) * line)


class Pool:
    """`helped` is the share of new cases that start from a spoilt true kernel, on any level.

    A pool that is `wary` also has what a grid meets most: blurs too slight for their level, starts that are too long,
    and crops with little in them. A network that begins on those learns to find nothing.
    """

    def __init__(self, shots: Shots, chosen: list[int], seed: int, helped: float, wary: bool) -> None:
        self.shots, self.chosen, self.helped, self.wary = shots, chosen, helped, wary
        self.random = np.random.default_rng(seed)
        self.cases = [self.fresh() for _ in range(SIZE)]

    def anywhere(self) -> Place:
        shot = self.chosen[self.random.integers(len(self.chosen))]
        return Place(shot, int(self.random.integers(len(NODES) ** 2)), int(self.random.integers(8)), len(SIDES) - 1)

    def levels(self, place: Place, furthest: float) -> list[int]:
        """Those on which the kernel reaches no further, or else the coarsest."""
        fits = [level for level in range(len(SIDES)) if self.shots.reach_at(replace(place, level=level)) <= furthest]
        return fits or [len(SIDES) - 1]

    def fresh(self) -> Case:
        place, kind = self.anywhere(), self.random.random()
        if kind < self.helped:
            place.level = int(self.random.choice(self.levels(place, FURTHEST)[:3]))
            return Case(place, self.spoilt(place), 2)
        if self.wary and self.random.random() < 0.6:
            place = min([place, self.anywhere()], key=self.shots.reach_at)
        else:
            place.level = int(self.random.choice(self.levels(place, FURTHEST_FROM_A_POINT)[:3]))
        return Case(place, self.shots.kernel(self.anywhere()) if kind > 0.97 else POINT, 2)

    def spoilt(self, place: Place) -> Floats:
        """What a cell may be handed by its neighbours: their path, uneven, soft, of another size, with a stray part."""
        random = self.random
        kernel = self.shots.kernel(replace(place, node=int(random.integers(len(NODES) ** 2))))
        waves = np.cos(random.uniform(0, 0.6, (2, 4, 1)) * PLACES + random.uniform(0, 2 * np.pi, (2, 4, 1)))
        kernel = kernel * np.exp(random.random() * waves[0].T @ waves[1]).astype(np.float32)
        kernel = recentred(softened(kernel, random.uniform(0.2, 1.3)), 1.1 - 0.35 * random.random())
        if self.wary and random.random() < 0.25:
            kernel = smeared(kernel, random)
        return recentred(kernel + 0.6 * random.random() ** 4 * self.shots.kernel(self.anywhere()), 1)

    def crop(self, case: Case, side: int) -> Floats:
        tries = 1 if self.wary and self.random.random() < 0.25 else 3
        return self.shots.crop(case.place, side, tries, self.random)

    def draw(self, side: int, count: int) -> list[int]:
        """Cases whose levels have room for a crop of this side."""
        roomy = [index for index, case in enumerate(self.cases) if SIDES[case.place.level] >= side]
        return [int(index) for index in self.random.choice(roomy, min(count, len(roomy)), replace=False)]

    def advance(self, index: int, kernel: Floats) -> None:
        case, zoom = self.cases[index], 1.0
        case.turns -= 1
        if not case.turns:
            case.place, zoom = replace(case.place, level=case.place.level - 1), 2**0.5
            case.turns = int(self.random.integers(1, 3)) + (case.place.level == 0)
        if case.place.level < 0 or self.shots.reach_at(case.place) > FURTHEST or not np.isfinite(kernel).all():
            self.cases[index] = self.fresh()
        else:
            case.kernel = recentred(kernel * (kernel > FAINT * kernel.max()), zoom)
