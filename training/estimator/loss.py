"""How far a turn's outcome is from the truth. A blind estimate is free to shift, so the truth is laid on it first."""

from typing import NamedTuple

import torch
from nn.network import squashed
from torch import Tensor
from torch.fft import irfft2, rfft2
from torch.nn import functional

from .spectra import about_origin, best_shifts, centroids, shifter, spectrum, squared_frequency
from .turn import Outcome, View

SIDE = 64
# Taps well below this are all alike to the divergence.
FAINT = 2e-4
REVERSE = 0.4
# The pixels at a crop's border that the loss on μ leaves out.
BORDER = 8


class Terms(NamedTuple):
    divergence: Tensor
    sine: Tensor
    centroid: Tensor
    edges: Tensor
    light: Tensor
    doubt: Tensor


def kernel_errors(kernel: Tensor, truth: Tensor, wary: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The Kullback-Leibler divergence, the squared sine of the angle, and the squared distance of the centroids.

    A restoration's own error would reward a kernel for shrinking when in doubt. The divergence does not, and minds
    faint tails. So does the centroid, by which each cell of a grid is placed. But a tail that is made up does more harm
    than one that is missed, so a `wary` loss takes a part of the divergence the other way round.
    """
    soft = torch.exp(-6 * squared_frequency(SIDE))
    found, true = spectrum(kernel, SIDE) * soft, spectrum(truth, SIDE) * soft
    shifts = best_shifts(true, found)
    true = true * shifter(shifts, SIDE)
    p, q = about_origin(true, SIDE).relu(), about_origin(found, SIDE).relu()
    ratio, reverse = ((p + FAINT) / (q + FAINT)).log(), REVERSE * wary
    missed, made_up = (p + FAINT) * ratio + q - p, p - q - (q + FAINT) * ratio
    divergence = torch.lerp(missed.sum((1, 2, 3)), made_up.sum((1, 2, 3)), reverse)
    sine = 1 - (p * q).sum((1, 2, 3)).square() / (p.square().sum((1, 2, 3)) * q.square().sum((1, 2, 3)))
    return divergence, sine, (centroids(kernel[:, 0]) - shifts).square().sum(1)


def terms(outcome: Outcome, start: Tensor, truth: Tensor, sharp: View, linear: Tensor, wary: Tensor) -> Terms:
    """Logarithms, so that easy and hard cases count alike; floors, so that the easiest do not count for more."""
    with torch.no_grad():
        wanted = torch.where(linear.view(-1, 1, 1, 1) > 0, sharp.linear, sharp.stored)
        shifts = best_shifts(spectrum(start, SIDE), spectrum(truth, SIDE))
        wanted = squashed(0.5 * irfft2(rfft2(wanted) * shifter(shifts, wanted.shape[-1])))
    misses = (squashed(0.5 * outcome.mean) - wanted)[..., BORDER:-BORDER, BORDER:-BORDER]
    divergence, sine, astray = kernel_errors(outcome.kernel, truth, wary)
    return Terms(
        divergence=(divergence + 0.08).log().mean(),
        sine=0.5 * (sine + 0.02).log().mean(),
        centroid=0.15 * (astray + 0.3).log().mean(),
        edges=1.5 * (misses.square().mean((1, 2, 3)) + 0.01).log().mean(),
        light=(0.25 + 0.35 * wary) * functional.binary_cross_entropy_with_logits(outcome.light, linear),
        doubt=0.2 * functional.smooth_l1_loss(outcome.doubt, (divergence.detach() + 0.05).log(), beta=0.5),
    )
