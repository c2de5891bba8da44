"""One turn of the trained step, as src/estimate/trained carries it out.

Two Wiener filters give first guesses at the sharp differences. The edge network makes them μ, and says which to
trust. One least-squares step moves the kernel, and the path network cleans it.
"""

from contextlib import nullcontext
from functools import cache
from typing import NamedTuple

import torch
from nn.device import short_floats
from nn.network import squashed, u_net
from torch import Tensor, nn
from torch.fft import irfft2, rfft2
from torch.nn import functional

from .spectra import about_origin, centroids, power, roughness, spectrum

# Each Wiener filter is damped by a constant, and by a factor on the Laplacian's spectrum: one bold, one careful.
WIENER = ((0.002, 0.0015), (0.03, 0.015))
# The least-squares step is taken twice, damped by these shares of the edges' energy.
DAMPINGS = (0.04, 0.35)
# The side of the window of lags in which that step is solved.
LAGS = 64
SURROUNDINGS = 6.0
TOE = 0.0025


class View(NamedTuple):
    """A crop's differences, across and down: in linear light with its noise evened out, and as they are stored."""

    linear: Tensor
    stored: Tensor
    shade: Tensor
    flaws: Tensor


class Outcome(NamedTuple):
    kernel: Tensor
    mean: Tensor
    # The log odds that the blur took place in linear light.
    light: Tensor
    # The logarithm of the divergence that is expected between the kernel and the true one.
    doubt: Tensor
    # The mean place of the edges that were trusted, down and across, from the crop's middle.
    focus: Tensor


@cache
def fade(side: int, start: int, length: int) -> Tensor:
    """0 up to `start` pixels from a square's border, and 1 from `length` further in."""
    steps = torch.arange(side)
    ramp = ((torch.minimum(steps, steps.flip(0)) - start) / length).clamp(0, 1)
    return ramp[:, None] * ramp


@cache
def bell(side: int, sigma: float) -> Tensor:
    line = torch.exp(-0.5 * ((torch.arange(side) - side // 2) / sigma) ** 2)
    return line[:, None] * line


def to_linear(stored: Tensor) -> Tensor:
    return torch.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)


def differences(plane: Tensor) -> Tensor:
    return torch.cat([plane.roll(-1, -1) - plane, plane.roll(-1, -2) - plane], 1)


def viewed(blurred: Tensor, flaws: Tensor, sharp: Tensor) -> tuple[View, View]:
    """Both pictures, on the scales of the blurred one."""
    side, light = blurred.shape[-1], to_linear(blurred)
    taps = bell(5 * int(SURROUNDINGS) + 1, SURROUNDINGS)
    brightness = irfft2(rfft2((light + TOE).sqrt()) * spectrum(taps / taps.sum(), side))
    stored = 2 * fade(side, 1, 5) * differences(blurred)
    unit = 1 / (stored.square().mean((1, 2, 3), keepdim=True).sqrt() + 0.01)
    gain = unit * fade(side, 1, 5)
    return (
        View(differences(light) * (gain / brightness), unit * stored, blurred, flaws),
        View(differences(to_linear(sharp)) * (gain / brightness), 2 * gain * differences(sharp), sharp, flaws),
    )


class Turn(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.edges = u_net(10, (24, 32, 64), 8, pooled=True)
        self.path = u_net(8, (32, 48, 64), 6, pooled=True)

    def forward(self, view: View, start: Tensor) -> Outcome:
        side = view.linear.shape[-1]
        blur = spectrum(start, side)
        matched, gains = rfft2(view.linear) * blur.conj(), power(blur)
        bold, careful = (irfft2(matched * ((1 + a) / (gains + a + b * roughness(side)))) for a, b in WIENER)
        unevened = view.stored - view.linear
        slopes = squashed(torch.cat([view.linear, unevened, 0.7 * bold, careful], 1))
        with short_floats() if self.training else nullcontext():
            outputs = self.edges(torch.cat([slopes, 3 * (view.shade - 0.4), 2 * view.flaws], 1)).float()
        added, to_careful, to_bold, trust, weight, to_stored, light = outputs.split([2, 1, 1, 1, 1, 1, 1], 1)

        mean = careful * (1 + to_careful) + (bold - careful) * to_bold + 2 * added
        trusted = mean * torch.sigmoid(2 * trust + 1)
        edges = rfft2(trusted)
        residual = view.linear + unevened * to_stored - irfft2(edges * blur)
        residual = rfft2(residual * (torch.sigmoid(2 * weight + 1) * fade(side, 3, 6)))
        both = edges.conj()
        sums = torch.stack([(both * edges).sum(1), (both * residual).sum(1)], 1)
        kernel, doubt = self.cleaned(start, *about_origin(sums, LAGS).split(1, 1))
        energy = trusted.detach().square().sum(1) + 1e-9
        focus = centroids(energy / energy.sum((1, 2), keepdim=True))
        return Outcome(kernel, mean, 4 * light.mean((1, 2, 3)), doubt, focus)

    def cleaned(self, start: Tensor, autocorrelation: Tensor, gradient: Tensor) -> tuple[Tensor, Tensor]:
        """The next kernel and its doubt, from the normal equations."""
        window, first = start.shape[-1], (LAGS - start.shape[-1]) // 2
        energy = autocorrelation[..., LAGS // 2, None, LAGS // 2, None] + 1.0
        taper = fade(LAGS + 1, 0, 8)[:-1, :-1] / energy
        autocorrelation = autocorrelation * taper * bell(LAGS, LAGS / 4)
        curvature, slope = spectrum(autocorrelation, LAGS).real.relu(), spectrum(gradient * taper, LAGS)
        inverses = [1 / (curvature + damping) for damping in DAMPINGS]
        solved = torch.cat([slope * inverses[0], slope * inverses[1], curvature * inverses[0] + 0j], 1)
        long, short, resolution = about_origin(solved, window).split(1, 1)

        unit = 1 / (start + short).amax((2, 3), keepdim=True).detach().clamp_min(1e-3)
        start, long, short = unit * start, unit * long, unit * short
        near = autocorrelation[..., first : first + window, first : first + window]
        planes = squashed(torch.cat([3 * start, 3 * (start + long), 6 * short, 6 * long, 8 * resolution, 4 * near], 1))
        facts = torch.cat([0.4 * (energy.detach().log() - 8), 0.7 * (unit.log() - 3)], 1)
        outputs = self.path(torch.cat([planes, facts.expand(-1, -1, window, window)], 1))
        added, kept, to_start, to_long, to_short, doubt = outputs.split(1, 1)

        height = start * (1 + to_start) + long * (0.5 + to_long) + short * (0.5 + to_short) + 0.5 * added - 0.03
        kernel = functional.softplus(height, beta=20) * torch.sigmoid(3 * kept + 1) + 1e-9
        return kernel / kernel.sum((2, 3), keepdim=True), 4 * doubt.mean((1, 2, 3))
