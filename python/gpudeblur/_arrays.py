"""Arrays of any layout and type, to and from the ones that the library takes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

TYPES: dict[type, type] = {np.uint8: np.uint8, np.uint16: np.uint16, np.float32: np.float32, np.float64: np.float32}
# Doubles whose peak lies further than this many octaves from 1 are brought into the range of float32.
MOST_OCTAVES: int = 64


class Image:
    """An array, seen as rows, columns and channels."""

    def __init__(self, image: ArrayLike, channel_axis: int | None) -> None:
        given = np.asarray(image)
        if given.dtype.type not in TYPES:
            raise TypeError(f"an image must be uint8, uint16, float32 or float64, not {given.dtype}")
        if given.ndim == 2:
            pixels = given[..., np.newaxis]
        elif given.ndim == 3 and channel_axis is not None:
            pixels = np.moveaxis(given, channel_axis, -1)
        else:
            raise ValueError(f"an image has two dimensions, or three with a channel_axis; this is {given.shape}")
        if given.size == 0:
            raise ValueError(f"an image of shape {given.shape} has no pixels")
        if pixels.shape[2] > 4:
            raise ValueError(
                f"an image of shape {given.shape} has {pixels.shape[2]} channels on channel_axis={channel_axis}; "
                "1 to 4 are taken"
            )
        self.pixels: NDArray[Any] = pixels
        self.channel_axis: int | None = channel_axis if given.ndim == 3 else None

    @property
    def colours(self) -> slice:
        """The channels that are not alpha."""
        return slice(1 if self.pixels.shape[2] < 3 else 3)

    def exponent(self) -> int:
        """The power of two by which the colours are divided on their way to the library."""
        if self.pixels.dtype.type is not np.float64:
            return 0
        colours = self.pixels[..., self.colours]
        _, exponent = math.frexp(max(colours.max(), -colours.min()))
        return exponent if abs(exponent) > MOST_OCTAVES else 0

    def samples(self, exponent: int) -> NDArray[Any]:
        pixels = self._scaled(self.pixels, -exponent)
        return np.require(pixels, TYPES[pixels.dtype.type], ["C_CONTIGUOUS", "ALIGNED"])

    def like(self, result: bytearray, samples: NDArray[Any], exponent: int) -> NDArray[Any]:
        """The library's `result` of these `samples`, in this array's shape and type."""
        narrow = np.frombuffer(result, samples.dtype).reshape(samples.shape)
        pixels = self._scaled(narrow.astype(self.pixels.dtype, copy=False), exponent)
        if pixels.dtype.type is np.float64:
            # What was left alone keeps all its digits.
            np.copyto(pixels, self.pixels, where=narrow == samples)
        return pixels[..., 0] if self.channel_axis is None else np.moveaxis(pixels, -1, self.channel_axis)

    def _scaled(self, pixels: NDArray[Any], exponent: int) -> NDArray[Any]:
        if exponent != 0:
            pixels = pixels.copy()
            pixels[..., self.colours] = np.ldexp(pixels[..., self.colours], exponent)
        return pixels


def taps(psf: ArrayLike) -> NDArray[np.float32]:
    values = np.asarray(psf)
    if values.dtype.kind not in "buif":
        raise TypeError(f"psf must hold real numbers, not {values.dtype}")
    if values.ndim < 2 or values.shape[2:] not in [(), (3,)] or values.size == 0:
        raise ValueError(f"psf must have rows and columns, and may have three colours; its shape is {values.shape}")
    if values.dtype.type is np.float64:
        values = Image(values, -1).samples(Image(values, -1).exponent()).reshape(values.shape)
    return np.require(values, np.float32, ["C_CONTIGUOUS", "ALIGNED"])


def shares(mask: ArrayLike) -> NDArray[Any]:
    """A mask as a grey picture."""
    values = np.asarray(mask)
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"mask must have the image's rows and columns, and no channels; its shape is {values.shape}")
    # Whole numbers that are all 0 or 1 are meant as no and yes, not as black and nearly black.
    if values.dtype.kind in "buif" and values.min() >= 0 and values.max() <= 1:
        values = values.astype(np.float32)
    elif values.dtype.type not in (np.uint8, np.uint16):
        raise ValueError("mask must be bool, uint8, uint16, or numbers from 0 to 1")
    return Image(values, None).samples(0)
