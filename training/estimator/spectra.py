"""Windows of taps, their spectra, and shifts between them. A window's middle is the pixel of half its side."""

from functools import cache

import torch
from torch import Tensor
from torch.fft import fftfreq, irfft2, rfft2, rfftfreq
from torch.nn import functional


def spectrum(taps: Tensor, side: int) -> Tensor:
    window = taps.shape[-1]
    padded = functional.pad(taps, (0, side - window, 0, side - window))
    return rfft2(padded.roll((-(window // 2), -(window // 2)), (-2, -1)))


def about_origin(transformed: Tensor, window: int) -> Tensor:
    """The window round the origin of a square whose spectrum is given."""
    side = transformed.shape[-2]
    square: Tensor = irfft2(transformed, (side, side))
    return square.roll((window // 2, window // 2), (-2, -1))[..., :window, :window]


def centroids(taps: Tensor) -> Tensor:
    """Down and across, from the middle, for a batch of windows that each sum to 1."""
    places = torch.arange(taps.shape[-1]) - taps.shape[-1] // 2
    return torch.stack([(taps.sum(axis) * places).sum(1) for axis in (2, 1)], 1)


def power(transformed: Tensor) -> Tensor:
    return (transformed * transformed.conj()).real


@cache
def squared_frequency(side: int) -> Tensor:
    """In cycles for each pixel."""
    result: Tensor = fftfreq(side)[:, None] ** 2 + rfftfreq(side) ** 2
    return result


@cache
def roughness(side: int) -> Tensor:
    """The spectrum of the Laplacian."""
    return 4 - 2 * torch.cos(2 * torch.pi * fftfreq(side))[:, None] - 2 * torch.cos(2 * torch.pi * rfftfreq(side))


def shifter(shifts: Tensor, side: int) -> Tensor:
    """The spectra that move each of a batch by its shift, down and across."""
    turns = (shifts[:, axis, None] * frequencies for axis, frequencies in enumerate((fftfreq(side), rfftfreq(side))))
    down, across = (torch.polar(torch.ones_like(turn), -2 * torch.pi * turn) for turn in turns)
    return down[:, None, :, None] * across[:, None, None, :]


@torch.no_grad()
def best_shifts(moved: Tensor, fixed: Tensor) -> Tensor:
    """The shifts that lay kernels best on others. Both are given as spectra."""
    side = moved.shape[-2]
    overlap = about_origin(fixed * moved.conj() * torch.exp(-30 * squared_frequency(side)), side)[:, 0]
    batch, best = torch.arange(len(overlap)), overlap.flatten(1).argmax(1)
    y, x = best // side, best % side
    before = torch.stack([overlap[batch, (y - 1) % side, x], overlap[batch, y, (x - 1) % side]], 1)
    after = torch.stack([overlap[batch, (y + 1) % side, x], overlap[batch, y, (x + 1) % side]], 1)
    vertex = (after - before) / (2 * (2 * overlap[batch, y, x, None] - before - after) + 1e-12)
    return torch.stack([y, x], 1) - side // 2 + vertex.clamp(-0.5, 0.5)
